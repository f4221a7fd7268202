/* specgeom_intersect_boxes(). */
#include "api/call.h"
#include "api/search.h"
#include "base/error.h"
#include "boxes/search.h"

static specgeom_status check_sets(const specgeom_boxes *first, const specgeom_boxes *second,
                                  specgeom_error *error) {
    specgeom_status status = sg_check_boxes(first, second ? "first set's box" : "box", error);
    if (status || !second)
        return status;
    if ((status = sg_check_boxes(second, "second set's box", error))) {
        if (error && error->index >= 0)
            error->index += (int64_t)first->count;
        return status;
    }
    if (first->dim != second->dim)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1,
                       "the first boxes are %dD, but the second are %dD", first->dim, second->dim);
    if (first->count + second->count >= INT32_MAX)
        return sg_fail(error, SPECGEOM_TOO_LARGE, -1,
                       "%zu boxes are more than 32-bit indices can number",
                       first->count + second->count);
    return SPECGEOM_OK;
}

static specgeom_status run(struct box_search *search, const specgeom_options *options,
                           specgeom_indices *pairs, specgeom_error *error) {
    if (!sg_box_search_plan(search))
        return sg_out_of_memory(error);
    sg_pair_parts_start(&search->parts, search->slabs, sg_result_limit(options));
    if (options->parallel == SPECGEOM_TASKS) {
        struct tasks *pool = sg_tasks_start(specgeom_threads(options));
        if (!pool)
            return sg_out_of_memory(error);
        sg_box_search_tasks(pool, search);
        sg_tasks_stop(pool);
    } else {
        int entered = sg_enter_loops(options);
        PICK_LOOPS(sg_box_search, options->parallel)(search);
        sg_leave_loops(entered);
    }
    return sg_join_pairs(&search->parts, sg_box_search_slab_none, search, pairs, error);
}

specgeom_status specgeom_intersect_boxes(const specgeom_boxes *first, const specgeom_boxes *second,
                                         specgeom_boundary boundary, const specgeom_options *given,
                                         specgeom_indices *pairs, specgeom_error *error) {
    specgeom_options options;
    specgeom_status status;
    if ((status = sg_clear_result(pairs, error)) ||
        (status = sg_read_search_options(given, "box intersection", &options, error)) ||
        (status = check_sets(first, second, error)))
        return status;
    if (boundary != SPECGEOM_CLOSED && boundary != SPECGEOM_OPEN)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1,
                       "there is no kind of boundary number %d", (int)boundary);
    struct box_search search = {
        .sets = {.rows = {first->bounds, second ? second->bounds : NULL},
                 .first_count = (int32_t)first->count,
                 .count = (int32_t)(first->count + (second ? second->count : 0)),
                 .two = second != NULL,
                 .open = boundary == SPECGEOM_OPEN,
                 .dim = first->dim}};
    status = run(&search, &options, pairs, error);
    sg_box_search_free(&search);
    return status;
}
