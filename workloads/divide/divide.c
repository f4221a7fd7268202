/* The recursion of divide and conquer, and its sequential mode. */
#include "divide/divide.h"

#include "mesh/build.h"

/* Gives the leaf its first simplex, unless it is flat. sg_mesh_seed() numbers its cells from 0, so
 * it works in a mesh of its own. */
static specgeom_status seed_leaf(sg_mesh *mesh, const uint32_t *order, sg_piece *leaf,
                                 specgeom_error *error) {
    _Alignas(64) uint32_t words[(SG_MAX_DIM + 2) * 16] = {0};
    int dim = (int)mesh->dim;
    sg_mesh seed = *mesh;
    seed.vertex_count = leaf->count + 1;
    seed.cell_count = 0;
    seed.cell_region = (sg_region){words, sizeof words};
    specgeom_status status = leaf->count ? sg_mesh_seed(&seed, order, error) : SPECGEOM_FLAT;
    if (status)
        return status == SPECGEOM_FLAT ? SPECGEOM_OK : status;
    leaf->cell = (uint32_t)mesh->cell_count;
    if ((status = sg_mesh_add_cells(mesh, seed.cell_count, error)))
        return status;
    for (uint32_t cell = 0; cell < seed.cell_count; cell++)
        for (int i = 0; i <= dim; i++) {
            sg_vertices(mesh, dim, leaf->cell + cell)[i] = sg_vertices(&seed, dim, cell)[i];
            sg_links(mesh, dim, leaf->cell + cell)[i] =
                sg_links(&seed, dim, cell)[i] + sg_link(dim, leaf->cell, 0);
        }
    free(leaf->flat.vertices);
    leaf->flat = (sg_subset){NULL, 0};
    return SPECGEOM_OK;
}

/* Each leaf is a lane of the Bowyer-Watson loop, and lanes share no cell. */
static specgeom_status triangulate_leaves(sg_mesh *mesh, const uint32_t *order, sg_piece *leaves,
                                          size_t count, const sg_divide_mode *mode,
                                          const specgeom_options *options, specgeom_error *error) {
    sg_lane lanes[SG_MAX_LEAVES];
    specgeom_status status = SPECGEOM_OK;
    for (size_t i = 0, rank = 0; i < count && !status; rank += leaves[i++].count) {
        status = seed_leaf(mesh, order + rank, &leaves[i], error);
        lanes[i] =
            (sg_lane){.pool.hint = leaves[i].cell, .end = (uint32_t)(rank + leaves[i].count)};
        lanes[i].next = leaves[i].flat.count ? lanes[i].end : (uint32_t)rank;
    }
    if (!status)
        status =
            sg_run_lanes(mesh, order, lanes, count, mode->sweep, mode->context, options, error);
    for (size_t i = 0; i < count && !status; i++)
        leaves[i].cell = lanes[i].pool.hint;
    return status;
}

specgeom_status sg_divide(sg_mesh *mesh, const sg_subset *subsets, size_t count, size_t leaves,
                          const sg_divide_mode *mode, const specgeom_options *options,
                          sg_piece *wholes, specgeom_error *error) {
    size_t points = 0, each = leaves / count;
    for (size_t i = 0; i < count; i++)
        points += subsets[i].count;
    sg_piece *pieces = calloc(2 * leaves, sizeof *pieces);
    if (!pieces)
        return sg_out_of_memory(error);
    uint32_t *order = sg_allocate(points, sizeof *order);
    bool enough = order != NULL;
    for (size_t i = 0, rank = 0; i < count && enough; rank += subsets[i++].count)
        enough =
            sg_cut_leaves(mesh, subsets[i], each, mode, pieces + leaves + i * each, order + rank);
    sg_expect_cells(mesh, points);
    specgeom_status status =
        enough ? triangulate_leaves(mesh, order, pieces + leaves, leaves, mode, options, error)
               : sg_out_of_memory(error);
    free(order);
    for (size_t first = leaves / 2; first >= count && !status; first /= 2)
        status = sg_merge_level(mesh, pieces, first, mode, error);
    for (size_t i = 0; i < count && !status; i++) {
        wholes[i] = pieces[count + i];
        pieces[count + i].flat.vertices = NULL;
    }
    for (size_t i = count; i < 2 * leaves; i++)
        free(pieces[i].flat.vertices);
    free(pieces);
    return status;
}

specgeom_status sg_divide_mesh(sg_mesh *mesh, const sg_divide_mode *mode,
                               const specgeom_options *options, specgeom_error *error) {
    sg_subset all = {sg_allocate(mesh->vertex_count, sizeof(uint32_t)), mesh->vertex_count - 1};
    if (!all.vertices)
        return sg_out_of_memory(error);
    for (uint32_t i = 0; i < all.count; i++)
        all.vertices[i] = i + 1;
    sg_piece whole = {0};
    size_t leaves = mode->leaves(mode->context, all.count);
    specgeom_status status = sg_divide(mesh, &all, 1, leaves, mode, options, &whole, error);
    free(all.vertices);
    free(whole.flat.vertices);
    /* Seeding flat points fails, and says what they span. */
    return whole.flat.count ? sg_mesh_seed(mesh, NULL, error) : status;
}

/* Enough to keep the chunks of a window in different leaves, and few, since every cut has a border.
 * They never depend on the threads, so neither does the order of the simplices. */
static size_t sequential_leaves(void *unused, size_t points) {
    enum { LEAST_CUT = 2048, FEW = 4, MORE = 8, LEAF_POINTS = 1 << 18 };
    (void)unused;
    size_t leaves = points < LEAST_CUT ? 1 : points < LEAF_POINTS ? FEW : MORE;
    while (leaves < SG_MAX_LEAVES && points / leaves > LEAF_POINTS)
        leaves *= 2;
    return leaves;
}

static void in_turn(void *unused, size_t count, void (*body)(void *, size_t), void *argument) {
    (void)unused;
    for (size_t i = 0; i < count; i++)
        body(argument, i);
}

sg_divide_mode sg_sequential_divide(specgeom_parallel *parallel) {
    return (sg_divide_mode){.leaves = sequential_leaves,
                            .sweep = sg_sweep_in_order,
                            .find_borders = PICK_LOOPS(sg_find_borders, *parallel),
                            .for_each = in_turn,
                            .context = parallel,
                            .parallel = *parallel};
}

specgeom_status sg_build_divide(sg_mesh *mesh, const specgeom_options *options,
                                specgeom_error *error) {
    specgeom_parallel parallel = options->parallel;
    sg_divide_mode mode = sg_sequential_divide(&parallel);
    return sg_divide_mesh(mesh, &mode, options, error);
}
