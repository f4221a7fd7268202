#include "api/search.h"

#include "api/call.h"
#include "base/error.h"
#include "base/memory.h"

#include <math.h>

specgeom_status sg_read_search_options(const specgeom_options *given, const char *what,
                                       specgeom_options *options, specgeom_error *error) {
    specgeom_status status = sg_read_options(given, options, error);
    if (status || options->parallel == SPECGEOM_SPECULATIVE || options->parallel == SPECGEOM_NONE ||
        options->parallel == SPECGEOM_TASKS)
        return status;
    return sg_fail(error, SPECGEOM_UNSUPPORTED, -1,
                   "%s has no parallel mode %s; it has speculative, none and tasks", what,
                   specgeom_parallel_name(options->parallel));
}

specgeom_status sg_check_boxes(const specgeom_boxes *boxes, const char *name,
                               specgeom_error *error) {
    if (!boxes)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1, "the boxes are NULL");
    specgeom_status status = sg_check_rows("boxes", boxes->bounds, boxes->count, boxes->dim, error);
    if (status)
        return status;
    size_t dim = boxes->dim;
    for (size_t row = 0; row < boxes->count; row++)
        for (size_t axis = 0; axis < dim; axis++) {
            double low = boxes->bounds[2 * row * dim + axis];
            double high = boxes->bounds[(2 * row + 1) * dim + axis];
            if (low <= high)
                continue;
            if (isnan(low) || isnan(high))
                return sg_fail(error, SPECGEOM_BAD_INPUT, (int64_t)row,
                               "the %s in row %zu has a bound that is not a number", name, row);
            return sg_fail(error, SPECGEOM_BAD_INPUT, (int64_t)row,
                           "the %s in row %zu (from 0) has its low %.17g above its high %.17g on "
                           "axis %zu; a row is all lows, then all highs",
                           name, row, low, high, axis + 1);
        }
    return SPECGEOM_OK;
}

size_t sg_result_limit(const specgeom_options *options) {
    return options->memory_limit ? options->memory_limit : sg_machine_memory();
}

specgeom_status sg_join_pairs(struct pair_parts *parts, void (*find)(void *, size_t), void *context,
                              specgeom_indices *result, specgeom_error *error) {
    if (sg_pair_parts_join(parts, find, context, result))
        return SPECGEOM_OK;
    specgeom_indices_free(result);
    return sg_fail(error, SPECGEOM_NO_MEMORY, -1,
                   "out of memory: the pairs do not fit; the limit leaves room for %zu",
                   parts->limit);
}
