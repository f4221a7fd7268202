/* Boxes say little about points on a surface, so a rank may be offered all that the other side has.
 * It takes them in batches, and when they become many, sieves out those that cannot matter: a point
 * that has no own neighbour in the triangulation of some points has none in that of all. If
 * many remain, the own points that keep them become hubs. */
#include "mpi/halo.h"

#include "mpi/hubs.h"
#include "mpi/route.h"
#include "mpi/stats.h"

enum { LEAST_BATCH = 2048 };

typedef struct exchange {
    team group;
    view *own;
    const point_list *anchors;
    routes routes;
    size_t batch;    /* the most points in a message, and the most that wait for the sieve */
    point_list halo; /* those that passed the sieve come first */
    size_t passed;
    bool sieving;
} exchange;

static void add_route(const exchange *run, size_t first, size_t count, point_list *list) {
    row_point *added = points_extend(list, count);
    for (size_t i = 0; i < count; i++)
        added[i] = view_point(run->own, run->routes.vertices[first + i]);
}

/* Of the halo, the own border and the anchors, numbered in that order. Anchors come last so that a
 * point is used in preference to its copy among them. */
static specgeom_indices triangulate_trial(const exchange *run) {
    point_list trial = {0};
    points_append(&trial, &run->halo);
    add_route(run, run->routes.border.first, run->routes.border.count, &trial);
    points_append(&trial, run->anchors);
    return view_trial((int)run->own->mesh.dim, &trial, &run->own->options);
}

/* Marks the halo's points that have an own neighbour besides hubs, and returns their number. Counts
 * for each point of the border the cells that join it to the halo. */
static size_t find_adjacent(const exchange *run, const specgeom_indices *trial, bool *adjacent,
                            size_t *loads) {
    const uint32_t *border = run->routes.vertices + run->routes.border.first;
    size_t count = run->halo.count, own_count = run->routes.border.count, found = 0;
    memset(adjacent, 0, count * sizeof *adjacent);
    memset(loads, 0, own_count * sizeof *loads);
    for (size_t i = 0; i < trial->count; i++) {
        const int32_t *corners = trial->data + i * trial->width;
        bool has_halo = false, has_own = false;
        for (int k = 0; k < trial->width; k++)
            has_halo |= (size_t)corners[k] < count;
        for (int k = 0; has_halo && k < trial->width; k++) {
            size_t corner = (size_t)corners[k];
            if (corner < count || corner - count >= own_count)
                continue;
            loads[corner - count]++;
            has_own |= !view_is_hub(run->own, border[corner - count]);
        }
        for (int k = 0; has_own && k < trial->width; k++)
            if ((size_t)corners[k] < count && !adjacent[corners[k]]) {
                adjacent[corners[k]] = true;
                found++;
            }
    }
    return found;
}

static void sieve(exchange *run) {
    stats_enter(PHASE_SIEVE);
    size_t count = run->halo.count;
    route border = run->routes.border;
    specgeom_indices simplices = triangulate_trial(run);
    bool *adjacent = cli_allocate(count, sizeof *adjacent);
    size_t *loads = cli_allocate(border.count, sizeof *loads);
    if (find_adjacent(run, &simplices, adjacent, loads) > run->batch / 2 &&
        hubs_promote(run->own, run->routes.vertices + border.first, loads, border.count))
        find_adjacent(run, &simplices, adjacent, loads);
    free(loads);
    run->passed = 0;
    for (size_t i = 0; i < count; i++)
        if (adjacent[i])
            run->halo.items[run->passed++] = run->halo.items[i];
    run->halo.count = run->passed;
    run->sieving = true;
    free(adjacent);
    specgeom_indices_free(&simplices);
    stats_enter(PHASE_EXCHANGE);
}

static void swap_points(exchange *run, int partner, route out, size_t coming) {
    point_list message = {0};
    stats_add(TALLY_RECEIVED_POINTS, coming);
    while (out.count > 0 || coming > 0) {
        size_t sending = out.count < run->batch ? out.count : run->batch;
        size_t receiving = coming < run->batch ? coming : run->batch;
        if (run->halo.count - run->passed + receiving > run->batch)
            sieve(run);
        message.count = 0;
        add_route(run, out.first, sending, &message);
        team_transfer(run->group, partner, message.items, sending * sizeof(row_point), partner,
                      points_extend(&run->halo, receiving), receiving * sizeof(row_point));
        out = (route){out.first + sending, out.count - sending};
        coming -= receiving;
    }
    points_free(&message);
}

point_list halo_exchange(team group, view *own, const struct border_box *boxes,
                         const point_list *anchors) {
    int low_ranks = team_low_size(group.size), high_ranks = group.size - low_ranks;
    bool low = group.rank < low_ranks;
    int first_other = low ? low_ranks : 0, others = low ? high_ranks : low_ranks;
    stats_enter(PHASE_BORDER);
    exchange run = {.group = group, .own = own, .anchors = anchors};
    run.routes = routes_find(own, boxes + first_other, others);
    stats_add(TALLY_BORDER_POINTS, run.routes.border.count);

    stats_enter(PHASE_EXCHANGE);
    run.batch = team_sum(group, own->own_count) / group.size / 2;
    run.batch = run.batch > LEAST_BATCH ? run.batch : LEAST_BATCH;
    uint64_t *counts = cli_allocate(group.size, sizeof *counts);
    for (int rank = 0; rank < group.size; rank++)
        counts[rank] = (rank < low_ranks) == low ? 0 : run.routes.to[rank - first_other].count;
    team_swap_counts(group, counts);

    /* In each step, low rank i meets high rank i + step. Most pairs have nothing to say. */
    for (int step = 0; step < high_ranks; step++) {
        int other =
            (low ? group.rank + step : group.rank - low_ranks + high_ranks - step) % high_ranks;
        if (other < others)
            swap_points(&run, first_other + other, run.routes.to[other],
                        counts[first_other + other]);
    }
    /* Flat ranks send each other all that they have, and two lines can make n^2 simplices. */
    if ((run.sieving || own->piece.flat.count) && run.halo.count > 0)
        sieve(&run);
    free(counts);
    routes_free(&run.routes);
    return run.halo;
}
