/* Asking a triangulation for its parts. Any number of threads may do so at once. */
#include "api/call.h"
#include "api/triangulation.h"
#include "base/error.h"
#include "mesh/extract.h"
#include "mesh/walk.h"
#include "sort/hilbert.h"

#include <stdlib.h>

static specgeom_status begin_query(const specgeom_triangulation *triangulation,
                                   specgeom_indices *result, specgeom_error *error) {
    specgeom_status status = sg_clear_result(result, error);
    return status ? status : sg_check_triangulation(triangulation, error);
}

static specgeom_status extract(const specgeom_triangulation *triangulation, sg_extractor *extractor,
                               specgeom_indices *result, specgeom_error *error) {
    specgeom_status status = begin_query(triangulation, result, error);
    return status ? status : extractor(&triangulation->mesh, result, error);
}

/* NULL if memory ran out. */
static const int32_t *simplex_rows(const specgeom_triangulation *triangulation) {
    specgeom_triangulation *cache = (specgeom_triangulation *)triangulation;
    pthread_mutex_lock(&cache->lock);
    if (!cache->rows)
        cache->rows = sg_number_simplices(&cache->mesh);
    const int32_t *rows = cache->rows;
    pthread_mutex_unlock(&cache->lock);
    return rows;
}

specgeom_status specgeom_simplices(const specgeom_triangulation *triangulation,
                                   specgeom_indices *simplices, specgeom_error *error) {
    return extract(triangulation, sg_extract_simplices, simplices, error);
}

specgeom_status specgeom_take_simplices(specgeom_triangulation *triangulation,
                                        specgeom_indices *simplices, specgeom_error *error) {
    specgeom_status status = begin_query(triangulation, simplices, error);
    if (!status)
        status = sg_drain_simplices(&triangulation->mesh, simplices, error);
    specgeom_triangulation_free(triangulation);
    return status;
}

specgeom_status specgeom_neighbors(const specgeom_triangulation *triangulation,
                                   specgeom_indices *neighbors, specgeom_error *error) {
    specgeom_status status = begin_query(triangulation, neighbors, error);
    if (status)
        return status;
    const int32_t *rows = simplex_rows(triangulation);
    return rows ? sg_extract_neighbors(&triangulation->mesh, rows, neighbors, error)
                : sg_out_of_memory(error);
}

specgeom_status specgeom_edges(const specgeom_triangulation *triangulation, specgeom_indices *edges,
                               specgeom_error *error) {
    return extract(triangulation, sg_extract_edges, edges, error);
}

specgeom_status specgeom_hull(const specgeom_triangulation *triangulation, specgeom_indices *facets,
                              specgeom_error *error) {
    return extract(triangulation, sg_extract_hull, facets, error);
}

specgeom_status specgeom_representatives(const specgeom_triangulation *triangulation,
                                         specgeom_indices *representatives, specgeom_error *error) {
    return extract(triangulation, sg_extract_representatives, representatives, error);
}

/* In curve order, each walk starts near its goal. */
SG_INLINE void locate_in_order(const sg_mesh *mesh, int dim, const specgeom_points *queries,
                               const uint32_t *order, const int32_t *rows, int32_t *found) {
    uint32_t cell = 0;
    for (size_t i = 0; i < queries->count; i++) {
        const double *point = queries->coordinates + (size_t)order[i] * dim;
        cell = sg_walk(mesh, dim, i ? cell : sg_mesh_jump(mesh, point), point, NULL);
        found[order[i]] = rows[cell];
    }
}

specgeom_status specgeom_locate(const specgeom_triangulation *triangulation,
                                const specgeom_points *queries, specgeom_indices *simplices,
                                specgeom_error *error) {
    specgeom_status status = begin_query(triangulation, simplices, error);
    if (status || (status = sg_check_more_points(triangulation, queries, error)))
        return status;
    const sg_mesh *mesh = &triangulation->mesh;
    const int32_t *rows = simplex_rows(triangulation);
    uint32_t *order = sg_allocate(queries->count, sizeof *order);
    if (!rows || !order || !sg_hilbert_sort_none(queries, order))
        status = sg_out_of_memory(error);
    else if (!(status = sg_allocate_indices(simplices, queries->count, 1, error)))
        locate_in_order(mesh, queries->dim, queries, order, rows, simplices->data);
    free(order);
    return status;
}
