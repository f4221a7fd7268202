#include "api/call.h"

#include "base/error.h"

#include <math.h>
#include <specloop.h>
#include <string.h>

enum { MAX_THREADS = 256 };

specgeom_status sg_read_options(const specgeom_options *given, specgeom_options *options,
                                specgeom_error *error) {
    const size_t first_version = offsetof(specgeom_options, progress_context) + sizeof(void *);
    *options = specgeom_default_options();
    if (!given)
        return SPECGEOM_OK;
    if (given->size < first_version)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1,
                       "options.size is not set; start from specgeom_default_options()");
    for (size_t i = sizeof *options; i < given->size; i++)
        if (((const char *)given)[i])
            return sg_fail(error, SPECGEOM_UNSUPPORTED, -1,
                           "an option needs a later libspecgeom than %s", specgeom_version());
    memcpy(options, given, given->size < sizeof *options ? given->size : sizeof *options);
    options->size = sizeof *options;
    if (!specgeom_algorithm_name(options->algorithm))
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1, "there is no algorithm number %d",
                       (int)options->algorithm);
    if (!specgeom_parallel_name(options->parallel))
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1, "there is no parallel mode number %d",
                       (int)options->parallel);
    if (options->threads < 0 || options->threads > MAX_THREADS)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1,
                       "the number of threads must be 1 to %d, not %d", MAX_THREADS,
                       options->threads);
    return SPECGEOM_OK;
}

/* An exponent of all ones carries into the sign bit. Without a branch, the scan vectorises. */
static int all_finite(const double *values, size_t count) {
    uint64_t carries = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, &values[i], sizeof bits);
        carries |= (bits & INT64_MAX) + ((uint64_t)1 << 52);
    }
    return !(carries >> 63);
}

specgeom_status sg_check_rows(const char *what, const double *rows, size_t count, int dim,
                              specgeom_error *error) {
    if (!rows && count)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1, "the %s are NULL", what);
    if (dim < 1)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1,
                       "the dimension must be at least 1, not %d", dim);
    if (count >= INT32_MAX)
        return sg_fail(error, SPECGEOM_TOO_LARGE, -1,
                       "%zu %s are more than 32-bit indices can number", count, what);
    return SPECGEOM_OK;
}

specgeom_status sg_check_point_array(const specgeom_points *points, specgeom_error *error) {
    if (!points)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1, "the points are NULL");
    return sg_check_rows("points", points->coordinates, points->count, points->dim, error);
}

specgeom_status sg_check_points(const specgeom_points *points, specgeom_error *error) {
    specgeom_status status = sg_check_point_array(points, error);
    if (status)
        return status;
    size_t dim = points->dim, bad = 0;
    if (all_finite(points->coordinates, points->count * dim))
        return SPECGEOM_OK;
    while (isfinite(points->coordinates[bad]))
        bad++;
    return sg_fail(error, SPECGEOM_BAD_INPUT, (int64_t)(bad / dim),
                   "point %zu has a coordinate that is %s", bad / dim,
                   isnan(points->coordinates[bad]) ? "not a number" : "infinite");
}

specgeom_status sg_clear_result(specgeom_indices *result, specgeom_error *error) {
    if (!result)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1, "the place for the result is NULL");
    *result = (specgeom_indices){NULL, 0, 0};
    return SPECGEOM_OK;
}

int sg_enter_loops(const specgeom_options *options) {
    int previous = specloop_set_threads(options->threads);
    if (!options->threads)
        specloop_set_threads(previous);
    return previous;
}

void sg_leave_loops(int entered) {
    specloop_set_threads(entered);
}

int specgeom_threads(const specgeom_options *options) {
    if (options && options->parallel == SPECGEOM_NONE)
        return 1;
    return options && options->threads > 0 ? options->threads : specloop_threads();
}
