/* specgeom_sort(). */
#include "api/call.h"
#include "api/search.h"
#include "base/error.h"
#include "base/memory.h"
#include "sort/hilbert.h"
#include "sort/rounds.h"

#include <stdlib.h>

static specgeom_status hilbert_to_brio(specgeom_indices *permutation, specgeom_error *error) {
    uint32_t *order = sg_allocate(permutation->count, sizeof *order);
    if (!order)
        return sg_out_of_memory(error);
    sg_draw_rounds(0, permutation->count, order);
    for (size_t i = 0; i < permutation->count; i++)
        order[i] = permutation->data[order[i]];
    free(permutation->data);
    permutation->data = (int32_t *)order;
    return SPECGEOM_OK;
}

specgeom_status specgeom_sort(const specgeom_points *points, specgeom_order order,
                              const specgeom_options *given, specgeom_indices *permutation,
                              specgeom_error *error) {
    specgeom_options options;
    specgeom_status status;
    if ((status = sg_clear_result(permutation, error)) ||
        (status = sg_read_search_options(given, "sorting", &options, error)) ||
        (status = sg_check_point_array(points, error)))
        return status;
    if (order != SPECGEOM_ORDER_HILBERT && order != SPECGEOM_ORDER_BRIO)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1, "there is no order number %d",
                       (int)order);
    if ((status = sg_allocate_indices(permutation, points->count, 1, error)))
        return status;

    int entered = sg_enter_loops(&options);
    bool sorted = sg_hilbert_sort(points, &options, (uint32_t *)permutation->data);
    sg_leave_loops(entered);
    if (!sorted && !(status = sg_check_points(points, error)))
        status = sg_out_of_memory(error);
    if (!status && order == SPECGEOM_ORDER_BRIO)
        status = hilbert_to_brio(permutation, error);
    if (status)
        specgeom_indices_free(permutation);
    return status;
}
