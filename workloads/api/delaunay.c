/* Building and extending a triangulation. */
#include "api/call.h"
#include "api/triangulation.h"
#include "base/random.h"
#include "mesh/build.h"
#include "sort/hilbert.h"

#include <stdlib.h>

typedef enum vertex_order { HILBERT, RANDOM } vertex_order;

typedef struct method {
    specgeom_algorithm algorithm;
    specgeom_parallel parallel;
    int min_dim, max_dim;
    vertex_order order;
    sg_builder *build;
} method;

static const method methods[] = {
    {SPECGEOM_BRIO, SPECGEOM_SPECULATIVE, 2, SG_MAX_DIM, HILBERT, sg_build_brio},
    {SPECGEOM_BRIO, SPECGEOM_NONE, 2, SG_MAX_DIM, HILBERT, sg_build_brio},
    {SPECGEOM_JUMP_WALK, SPECGEOM_SPECULATIVE, 2, 2, RANDOM, sg_build_jump_walk},
    {SPECGEOM_JUMP_WALK, SPECGEOM_NONE, 2, 2, RANDOM, sg_build_jump_walk},
    {SPECGEOM_BRIO, SPECGEOM_CELL_LOCKS, 3, 3, HILBERT, sg_build_brio_locks},
    {SPECGEOM_BRIO, SPECGEOM_VERTEX_LOCKS, 3, 3, HILBERT, sg_build_brio_locks},
    {SPECGEOM_BRIO, SPECGEOM_IMPROVED_VERTEX_LOCKS, 3, 3, HILBERT, sg_build_brio_locks},
    {SPECGEOM_BRIO, SPECGEOM_SHARED_VERTEX_LOCKS, 3, 3, HILBERT, sg_build_brio_locks},
    {SPECGEOM_DAG, SPECGEOM_SPECULATIVE, 2, 2, RANDOM, sg_build_dag},
    {SPECGEOM_DAG, SPECGEOM_NONE, 2, 2, RANDOM, sg_build_dag},
    {SPECGEOM_DAG, SPECGEOM_BATCH, 2, 2, RANDOM, sg_build_dag_batch},
    {SPECGEOM_DAG, SPECGEOM_CIRCUMCIRCLE, 2, 2, RANDOM, sg_build_dag_circumcircle},
    {SPECGEOM_DIVIDE, SPECGEOM_SPECULATIVE, 2, SG_MAX_DIM, HILBERT, sg_build_divide},
    {SPECGEOM_DIVIDE, SPECGEOM_NONE, 2, SG_MAX_DIM, HILBERT, sg_build_divide},
    {SPECGEOM_DIVIDE, SPECGEOM_TASKS, 2, SG_MAX_DIM, HILBERT, sg_build_divide_tasks},
};

static specgeom_status find_method(const specgeom_options *options, int dim, const method **found,
                                   specgeom_error *error) {
    const char *algorithm = specgeom_algorithm_name(options->algorithm);
    const char *parallel = specgeom_parallel_name(options->parallel);
    for (const method *m = methods; m < methods + sizeof methods / sizeof *methods; m++) {
        if (m->algorithm != options->algorithm || m->parallel != options->parallel)
            continue;
        *found = m;
        if (dim >= m->min_dim && dim <= m->max_dim)
            return SPECGEOM_OK;
        if (m->min_dim == m->max_dim)
            return sg_fail(error, SPECGEOM_UNSUPPORTED, -1,
                           "%s (%s) works in %dD, but the points are %dD", algorithm, parallel,
                           m->min_dim, dim);
        return sg_fail(error, SPECGEOM_UNSUPPORTED, -1,
                       "%s works in %d to %d dimensions, but the points have %d", algorithm,
                       m->min_dim, m->max_dim, dim);
    }
    return sg_fail(error, SPECGEOM_UNSUPPORTED, -1, "%s has no parallel mode %s", algorithm,
                   parallel);
}

static void shuffle(uint32_t *order, size_t count) {
    uint64_t random = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t place = sg_random_below(&random, i + 1);
        order[i] = order[place];
        order[place] = i;
    }
}

/* Leaves the mesh as it was if it fails. */
static specgeom_status add_points(sg_mesh *mesh, const specgeom_points *points, vertex_order order,
                                  const specgeom_options *options, specgeom_error *error) {
    specgeom_status status = sg_mesh_add_vertices(mesh, points->count, error);
    if (status)
        return status;
    uint32_t *origins = mesh->origins + (mesh->vertex_count - points->count);
    if (order == RANDOM) {
        shuffle(origins, points->count);
    } else if (!sg_hilbert_sort(points, options, origins)) {
        mesh->vertex_count -= points->count;
        return sg_out_of_memory(error);
    }
    sg_mesh_load_vertices(mesh, points);
    return SPECGEOM_OK;
}

specgeom_status specgeom_delaunay(const specgeom_points *points, const specgeom_options *given,
                                  specgeom_triangulation **triangulation, specgeom_error *error) {
    if (!triangulation)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1, "the place for the result is NULL");
    *triangulation = NULL;
    specgeom_options options;
    const method *chosen = NULL;
    specgeom_status status;
    if ((status = sg_read_options(given, &options, error)) ||
        (status = sg_check_points(points, error)) ||
        (status = find_method(&options, points->dim, &chosen, error)))
        return status;
    if (points->count <= (size_t)points->dim)
        return sg_too_few_points(error, points->dim, points->count);
    specgeom_triangulation *made = calloc(1, sizeof *made);
    if (!made)
        return sg_out_of_memory(error);
    pthread_mutex_init(&made->lock, NULL);
    made->options = options;
    made->options.progress = NULL;
    made->mesh.dim = points->dim;
    made->mesh.memory_limit = options.memory_limit;

    int entered = sg_enter_loops(&options);
    if (!(status = add_points(&made->mesh, points, chosen->order, &options, error)))
        status = chosen->build(&made->mesh, &options, error);
    sg_leave_loops(entered);
    if (status) {
        specgeom_triangulation_free(made);
        return status;
    }
    sg_mesh_settle_twins(&made->mesh, 1);
    *triangulation = made;
    return SPECGEOM_OK;
}

specgeom_status sg_check_triangulation(const specgeom_triangulation *triangulation,
                                       specgeom_error *error) {
    if (!triangulation)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1, "the triangulation is NULL");
    if (triangulation->broken)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1,
                       "an insertion stopped midway, so the triangulation can only be freed");
    return SPECGEOM_OK;
}

specgeom_status sg_check_more_points(const specgeom_triangulation *triangulation,
                                     const specgeom_points *points, specgeom_error *error) {
    if (points && points->dim != specgeom_dim(triangulation))
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1,
                       "the points are %dD, but the triangulation is %dD", points->dim,
                       specgeom_dim(triangulation));
    return sg_check_points(points, error);
}

specgeom_status specgeom_insert(specgeom_triangulation *triangulation,
                                const specgeom_points *points, const specgeom_options *given,
                                specgeom_error *error) {
    specgeom_options options;
    specgeom_status status;
    if ((status = sg_check_triangulation(triangulation, error)) ||
        (status = sg_read_options(given ? given : &triangulation->options, &options, error)) ||
        (status = sg_check_more_points(triangulation, points, error)) || !points->count)
        return status;
    sg_mesh *mesh = &triangulation->mesh;
    size_t first = mesh->vertex_count;
    if (options.memory_limit)
        mesh->memory_limit = options.memory_limit;
    if (options.parallel != SPECGEOM_NONE)
        options.parallel = SPECGEOM_SPECULATIVE;

    int entered = sg_enter_loops(&options);
    if (!(status = add_points(mesh, points, HILBERT, &options, error))) {
        status = sg_extend_brio(mesh, first, &options, error);
        triangulation->broken = status != SPECGEOM_OK;
        sg_mesh_settle_twins(mesh, first);
        free(triangulation->rows);
        triangulation->rows = NULL;
    }
    sg_leave_loops(entered);
    return status;
}

void specgeom_triangulation_free(specgeom_triangulation *triangulation) {
    if (!triangulation)
        return;
    sg_mesh_free(&triangulation->mesh);
    pthread_mutex_destroy(&triangulation->lock);
    free(triangulation->rows);
    free(triangulation);
}

int specgeom_dim(const specgeom_triangulation *triangulation) {
    return triangulation ? (int)triangulation->mesh.dim : 0;
}

size_t specgeom_point_count(const specgeom_triangulation *triangulation) {
    return triangulation ? triangulation->mesh.vertex_count - 1 : 0;
}

size_t specgeom_duplicate_count(const specgeom_triangulation *triangulation) {
    return triangulation ? triangulation->mesh.duplicate_count : 0;
}
