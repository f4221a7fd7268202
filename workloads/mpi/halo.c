/* Boxes say little about points on a surface, so a rank may be offered all that the other side has.
 * It takes them in batches, and when they become many, sieves out those that cannot matter: a point
 * that has no own neighbour in the triangulation of some points has none in that of all. */
#include "mpi/halo.h"

#include "mpi/route.h"
#include "mpi/stats.h"

enum { LEAST_BATCH = 2048 };

typedef struct exchange {
    team group;
    const view *own;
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
    memcpy(points_extend(&trial, run->halo.count), run->halo.items,
           run->halo.count * sizeof(row_point));
    add_route(run, run->routes.border.first, run->routes.border.count, &trial);
    for (size_t i = 0; i < run->anchors->count; i++)
        *points_extend(&trial, 1) = run->anchors->items[i];
    int dim = (int)run->own->mesh.dim;
    double *coordinates = points_coordinates(&trial, dim);
    specgeom_points plain = {coordinates, trial.count, dim};
    points_free(&trial);

    specgeom_triangulation *triangulation;
    specgeom_indices simplices;
    specgeom_error error;
    view_require(specgeom_delaunay(&plain, &run->own->options, &triangulation, &error), &error);
    free(coordinates);
    view_require(specgeom_simplices(triangulation, &simplices, &error), &error);
    specgeom_triangulation_free(triangulation);
    return simplices;
}

static void sieve(exchange *run) {
    stats_enter(PHASE_SIEVE);
    size_t count = run->halo.count, own_end = count + run->routes.border.count;
    specgeom_indices simplices = triangulate_trial(run);
    bool *adjacent = memset(cli_allocate(count, sizeof(bool)), 0, count * sizeof(bool));
    for (size_t i = 0; i < simplices.count; i++) {
        const int32_t *corners = simplices.data + i * simplices.width;
        bool has_own = false;
        for (int k = 0; k < simplices.width; k++)
            has_own |= (size_t)corners[k] >= count && (size_t)corners[k] < own_end;
        for (int k = 0; has_own && k < simplices.width; k++)
            if ((size_t)corners[k] < count)
                adjacent[corners[k]] = true;
    }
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

point_list halo_exchange(team group, const view *own, const struct border_box *boxes,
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
