#include "mpi/result.h"

#include "base/random.h"
#include "divide/table.h"
#include "mpi/stats.h"

typedef struct facet {
    int64_t rows[POINT_MAX_DIM];
    int64_t simplex;
} facet;

SG_INLINE bool is_own_simplex(const view *own, int dim, const uint32_t *vertices) {
    bool inside = true;
    for (int k = 0; k <= dim; k++)
        inside &= view_owns(own, vertices[k]);
    if ((inside && !own->is_hub) || !sg_is_finite(dim, vertices))
        return inside;
    uint32_t lowest = SG_GHOST;
    for (int k = 0; k <= dim; k++)
        if (!view_is_hub(own, vertices[k]) &&
            (lowest == SG_GHOST || own->rows[vertices[k]] < own->rows[lowest]))
            lowest = vertices[k];
    return view_owns(own, lowest);
}

SG_INLINE size_t count_simplices(const view *own, int dim) {
    size_t count = 0;
    for (uint32_t cell = 0; cell < own->mesh.cell_count; cell++)
        count += is_own_simplex(own, dim, sg_vertices(&own->mesh, dim, cell));
    return count;
}

result result_number(team all, const view *own) {
    stats_enter(PHASE_EXTRACT);
    result part = {.own = own};
    part.count = own->mesh.dim == 2 ? count_simplices(own, 2) : count_simplices(own, 3);
    part.count += own->hub_simplex_count;
    stats_add(TALLY_SIMPLICES, part.count);
    stats_enter(PHASE_EXCHANGE);
    part.first = team_sum_before(all, part.count);
    part.total = team_sum(all, part.count);
    return part;
}

void result_free(result *part) {
    free(part->numbers);
    free(part->beyond);
}

SG_INLINE size_t copy_simplices(const view *own, int dim, uint32_t *next, int64_t *restrict rows,
                                size_t most) {
    size_t count = 0;
    uint32_t cell = *next;
    for (; cell < own->mesh.cell_count && count < most; cell++) {
        const uint32_t *vertices = sg_vertices(&own->mesh, dim, cell);
        if (!is_own_simplex(own, dim, vertices))
            continue;
        for (int k = 0; k <= dim; k++)
            *rows++ = own->rows[vertices[k]];
        count++;
    }
    *next = cell;
    return count;
}

size_t result_simplices(const result *part, result_cursor *cursor, int64_t *rows, size_t most) {
    const view *own = part->own;
    size_t width = own->mesh.dim + 1;
    size_t count = own->mesh.dim == 2 ? copy_simplices(own, 2, &cursor->cell, rows, most)
                                      : copy_simplices(own, 3, &cursor->cell, rows, most);
    for (; cursor->hub_simplex < own->hub_simplex_count && count < most; cursor->hub_simplex++)
        memcpy(rows + count++ * width, own->hub_simplices + cursor->hub_simplex * width,
               width * sizeof *rows);
    return count;
}

/* ---- Neighbours ------------------------------------------------------------------------------ */

static int32_t number_behind(const result *part, uint32_t cell, int face) {
    const sg_mesh *mesh = &part->own->mesh;
    int dim = (int)mesh->dim;
    return part->numbers[sg_link_cell(dim, sg_links(mesh, dim, cell)[face])];
}

static facet facet_of(int dim, uint64_t simplex, const int64_t *rows, int face) {
    facet made = {.simplex = (int64_t)simplex};
    for (int k = 0; k < dim; k++)
        made.rows[k] = rows[k + (k >= face)];
    return made;
}

/* The faces of this rank's simplices that have none of its cells behind them. */
static facet *open_facets(const result *part, size_t *count) {
    const view *own = part->own;
    int dim = (int)own->mesh.dim;
    size_t capacity = 0;
    facet *facets = array_reserve(NULL, &capacity, 0, sizeof *facets);
    for (uint32_t cell = 0; cell < own->mesh.cell_count; cell++)
        for (int face = 0; face <= dim && part->numbers[cell] >= 0; face++) {
            if (number_behind(part, cell, face) >= 0)
                continue;
            int64_t rows[POINT_MAX_DIM + 1];
            for (int k = 0; k <= dim; k++)
                rows[k] = own->rows[sg_vertices(&own->mesh, dim, cell)[k]];
            facets = array_reserve(facets, &capacity, *count + 1, sizeof *facets);
            facets[(*count)++] = facet_of(dim, part->first + part->numbers[cell], rows, face);
        }
    size_t hubs = own->hub_simplex_count;
    facets = array_reserve(facets, &capacity, *count + hubs * (dim + 1), sizeof *facets);
    for (size_t i = 0; i < hubs; i++)
        for (int face = 0; face <= dim; face++)
            facets[(*count)++] = facet_of(dim, part->first + part->count - hubs + i,
                                          own->hub_simplices + i * (dim + 1), face);
    return facets;
}

/* The rank where both simplices of a facet ask for each other. */
static int meeting_place(team all, int dim, const facet *open) {
    return (int)(sg_hash(merge_hash(open->rows, dim)) % all.size);
}

/* Returns the facets by meeting place, with the number for each rank and each facet's new place. */
static facet *sort_facets(team all, int dim, const facet *facets, size_t count, uint64_t *counts,
                          int64_t *places) {
    memset(counts, 0, all.size * sizeof *counts);
    for (size_t i = 0; i < count; i++)
        places[i] = (int64_t)counts[meeting_place(all, dim, &facets[i])]++;
    uint64_t *starts = cli_allocate(all.size, sizeof *starts);
    for (int rank = 0; rank < all.size; rank++)
        starts[rank] = rank ? starts[rank - 1] + counts[rank - 1] : 0;
    facet *sorted = cli_allocate(count, sizeof *sorted);
    for (size_t i = 0; i < count; i++)
        sorted[places[i] += (int64_t)starts[meeting_place(all, dim, &facets[i])]] = facets[i];
    free(starts);
    return sorted;
}

/* For each facet, the simplex of the other copy, or -1. */
static int64_t *pair_facets(int dim, const facet *facets, size_t count) {
    int64_t *answers = cli_allocate(count, sizeof *answers);
    size_t *added = cli_allocate(count, sizeof *added);
    struct merge_table table = row_table_create(dim, count);
    for (size_t i = 0; i < count; i++) {
        added[table.count] = i;
        int64_t known = merge_table_add(&table, facets[i].rows);
        answers[i] = known < 0 ? -1 : facets[added[known]].simplex;
        if (known >= 0)
            answers[added[known]] = facets[i].simplex;
    }
    merge_table_free(&table);
    free(added);
    return answers;
}

static void number_cells(result *part) {
    const sg_mesh *mesh = &part->own->mesh;
    int dim = (int)mesh->dim;
    part->numbers = cli_allocate(mesh->cell_count, sizeof *part->numbers);
    int32_t next = 0;
    for (uint32_t cell = 0; cell < mesh->cell_count; cell++)
        part->numbers[cell] =
            is_own_simplex(part->own, dim, sg_vertices(mesh, dim, cell)) ? next++ : -1;
}

void result_link(team all, result *part) {
    stats_enter(PHASE_EXTRACT);
    int dim = (int)part->own->mesh.dim;
    number_cells(part);
    size_t count = 0, asked, answered;
    facet *facets = open_facets(part, &count);
    uint64_t *counts = cli_allocate(all.size, sizeof *counts);
    int64_t *places = cli_allocate(count, sizeof *places);
    facet *sorted = sort_facets(all, dim, facets, count, counts, places);
    free(facets);

    stats_enter(PHASE_EXCHANGE);
    facets = team_exchange(all, sorted, sizeof *sorted, counts, &asked);
    free(sorted);
    int64_t *given = pair_facets(dim, facets, asked);
    free(facets);
    int64_t *answers = team_exchange(all, given, sizeof *given, counts, &answered);
    for (size_t i = 0; i < count; i++)
        places[i] = answers[places[i]];
    part->beyond = places;
    free(given);
    free(answers);
    free(counts);
}

size_t result_neighbors(const result *part, result_cursor *cursor, int64_t *rows, size_t most) {
    const sg_mesh *mesh = &part->own->mesh;
    size_t count = 0;
    for (; cursor->cell < mesh->cell_count && count < most; cursor->cell++) {
        if (part->numbers[cursor->cell] < 0)
            continue;
        for (int face = 0; face <= (int)mesh->dim; face++) {
            int32_t number = number_behind(part, cursor->cell, face);
            *rows++ = number >= 0 ? (int64_t)part->first + number : part->beyond[cursor->face++];
        }
        count++;
    }
    for (; cursor->hub_simplex < part->own->hub_simplex_count && count < most; count++) {
        for (int face = 0; face <= (int)mesh->dim; face++)
            *rows++ = part->beyond[cursor->face++];
        cursor->hub_simplex++;
    }
    return count;
}
