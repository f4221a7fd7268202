#include "mpi/hubs.h"

#include "divide/table.h"
#include "mpi/stats.h"

enum {
    LEAST_LOAD = 64, /* an ordinary vertex has 6 cells in 2D, and 27 in 3D */
    LEAST_ROOM = 256
};

void hubs_allow(team all, view *own) {
    size_t quarter_share = team_sum(all, own->own_count) / all.size / 4;
    own->hub_room = quarter_share / all.size > LEAST_ROOM ? quarter_share / all.size : LEAST_ROOM;
}

static size_t count_busy(const view *own, const uint32_t *vertices, const size_t *loads,
                         size_t count, size_t least) {
    size_t busy = 0;
    for (size_t i = 0; i < count; i++)
        busy += loads[i] >= least && !view_is_hub(own, vertices[i]);
    return busy;
}

bool hubs_promote(view *own, const uint32_t *vertices, const size_t *loads, size_t count) {
    size_t least = LEAST_LOAD, busy;
    while ((busy = count_busy(own, vertices, loads, count, least)) > own->hub_room)
        least += least / 4;
    if (busy == 0)
        return false;
    if (!own->is_hub)
        own->is_hub = array_zeroed(own->own_count + 1, sizeof(bool));
    for (size_t i = 0; i < count; i++)
        own->is_hub[vertices[i]] |= loads[i] >= least;
    own->hub_room -= busy;
    stats_add(TALLY_HUBS, busy);
    return true;
}

/* Those of all ranks, in the same order on each. */
static point_list gather_hubs(team all, const view *own) {
    size_t count = 0;
    for (uint32_t vertex = 1; own->is_hub && vertex <= own->own_count; vertex++)
        count += own->is_hub[vertex];
    size_t place = team_sum_before(all, count), total = team_sum(all, count);
    if (total == 0)
        return (point_list){0};
    point_list hubs = {array_zeroed(total, sizeof(row_point)), total, total};
    for (uint32_t vertex = 1; count && vertex <= own->own_count; vertex++)
        if (own->is_hub[vertex])
            hubs.items[place++] = view_point(own, vertex);
    team_overlay(all, hubs.items, total * sizeof(row_point));
    return hubs;
}

static void mark_hubs(view *own, const point_list *hubs) {
    struct merge_table rows = row_table_create(1, hubs->count);
    for (size_t i = 0; i < hubs->count; i++)
        merge_table_add(&rows, &hubs->items[i].row);
    free(own->is_hub);
    own->is_hub = array_zeroed(own->mesh.vertex_count, sizeof(bool));
    for (size_t vertex = 1; vertex < own->mesh.vertex_count; vertex++)
        own->is_hub[vertex] = merge_table_find(&rows, &own->rows[vertex]) >= 0;
    merge_table_free(&rows);
}

/* Appends the own points that are a hub's neighbours, and no hubs themselves. */
static void add_neighbors(const view *own, point_list *list) {
    const sg_mesh *mesh = &own->mesh;
    int dim = (int)mesh->dim;
    uint64_t *added = array_zeroed(own->own_count / 64 + 1, sizeof *added);
    for (uint32_t cell = 0; cell < mesh->cell_count; cell++) {
        const uint32_t *vertices = sg_vertices(mesh, dim, cell);
        bool has_hub = false;
        for (int k = 0; k <= dim && !sg_is_unused(vertices); k++)
            has_hub |= own->is_hub[vertices[k]];
        for (int k = 0; k <= dim && has_hub; k++)
            if (view_owns(own, vertices[k]) && !own->is_hub[vertices[k]] &&
                border_first_visit(added, vertices[k]))
                *points_extend(list, 1) = view_point(own, vertices[k]);
    }
    free(added);
}

/* The rows of a simplex of points that begin with the hubs; false if it has any other point. */
static bool name_simplex(const point_list *hubs, const specgeom_indices *simplices, size_t simplex,
                         int64_t *rows) {
    for (int k = 0; k < simplices->width; k++) {
        size_t corner = (size_t)simplices->data[simplex * simplices->width + k];
        if (corner >= hubs->count)
            return false;
        rows[k] = hubs->items[corner].row;
    }
    return true;
}

/* A simplex of the hubs' own triangulation is one of the result unless a point is in its sphere.
 * Then a neighbour of a hub is there too, so each rank tries the neighbours that it owns. */
static bool *find_survivors(team all, const view *own, const point_list *hubs,
                            const struct merge_table *candidates) {
    point_list trial = {0};
    points_append(&trial, hubs);
    add_neighbors(own, &trial);
    specgeom_indices simplices = view_trial((int)own->mesh.dim, &trial, &own->options);
    bool *survives = array_zeroed(candidates->count, sizeof(bool));
    int64_t rows[POINT_MAX_DIM + 1];
    for (size_t i = 0; i < simplices.count; i++)
        if (name_simplex(hubs, &simplices, i, rows))
            survives[merge_table_find(candidates, rows)] = true;
    specgeom_indices_free(&simplices);
    MPI_Allreduce(MPI_IN_PLACE, survives, (int)candidates->count, MPI_C_BOOL, MPI_LAND, all.comm);
    return survives;
}

static void share_simplices(team all, view *own, const point_list *hubs) {
    point_list trial = {0};
    points_append(&trial, hubs);
    specgeom_indices simplices = view_trial((int)own->mesh.dim, &trial, &own->options);
    if (simplices.count == 0)
        return;
    size_t width = (size_t)simplices.width;
    struct merge_table candidates = row_table_create(simplices.width, simplices.count);
    int64_t rows[POINT_MAX_DIM + 1];
    for (size_t i = 0; i < simplices.count; i++)
        if (name_simplex(hubs, &simplices, i, rows))
            merge_table_add(&candidates, rows);
    specgeom_indices_free(&simplices);

    bool *survives = find_survivors(all, own, hubs, &candidates);
    own->hub_simplices = cli_allocate(candidates.count / all.size + 1, width * sizeof *rows);
    for (size_t i = all.rank; i < candidates.count; i += all.size)
        if (survives[i])
            memcpy(own->hub_simplices + own->hub_simplex_count++ * width,
                   candidates.vertices + i * width, width * sizeof *rows);
    free(survives);
    merge_table_free(&candidates);
}

void hubs_settle(team all, view *own) {
    stats_enter(PHASE_EXCHANGE);
    point_list hubs = gather_hubs(all, own);
    if (hubs.count == 0)
        return;
    stats_enter(PHASE_SIEVE);
    mark_hubs(own, &hubs);
    share_simplices(all, own, &hubs);
    points_free(&hubs);
}
