#include "mpi/triangulate.h"

#include "api/call.h"
#include "base/error.h"
#include "mpi/cut.h"
#include "mpi/halo.h"
#include "mpi/hubs.h"
#include "mpi/stats.h"

typedef struct job {
    team all;
    input *source;
    const specgeom_options *options;
    view own;
    point_list anchors;
} job;

/* Those points that span each rank's own, on every rank. */
static point_list gather_spans(const job *run) {
    struct span {
        row_point corners[POINT_MAX_DIM + 1];
        size_t count;
    } own = {0}, *spans = cli_allocate(run->all.size, sizeof *spans);
    point_list corners = {0};
    view_span(&run->own, &corners);
    for (; own.count < corners.count; own.count++)
        own.corners[own.count] = corners.items[own.count];
    MPI_Allgather(&own, sizeof own, MPI_BYTE, spans, sizeof own, MPI_BYTE, run->all.comm);
    corners.count = 0;
    for (int rank = 0; rank < run->all.size; rank++)
        for (size_t i = 0; i < spans[rank].count; i++)
            *points_extend(&corners, 1) = spans[rank].corners[i];
    free(spans);
    return corners;
}

/* Flat input must fail now: merging would bring all of it to every rank first. */
static void find_anchors(job *run) {
    const input *source = run->source;
    point_list corners = gather_spans(run);
    view spans = view_create(source->dim, &corners, run->options);
    view_span(&spans, &run->anchors);
    if (team_lead()) {
        specgeom_error error;
        specgeom_status status = source->rows <= (uint64_t)source->dim
                                     ? sg_too_few_points(&error, source->dim, source->rows)
                                     : sg_mesh_seed(&spans.mesh, NULL, &error);
        cli_require_triangulation(status, &error, source->path, source->rows);
    }
    team_follow();
    view_free(&spans);
}

/* Every rank comes here once, before any merge. */
static void base_case(job *run) {
    stats_enter(PHASE_TRIANGULATE);
    stats_add(TALLY_POINTS, run->source->points.count);
    run->own = view_create(run->source->dim, &run->source->points, run->options);
    find_anchors(run);
    hubs_allow(run->all, &run->own);
    view_triangulate(&run->own);
}

static void merge_sides(job *run, team group) {
    stats_enter(PHASE_EXCHANGE);
    struct border_box *boxes = cli_allocate(group.size, sizeof *boxes);
    MPI_Allgather(&run->own.box, sizeof *boxes, MPI_BYTE, boxes, sizeof *boxes, MPI_BYTE,
                  group.comm);
    point_list halo = halo_exchange(group, &run->own, boxes, &run->anchors);
    free(boxes);
    stats_enter(PHASE_MERGE);
    view_merge(&run->own, &halo);
}

static void divide_and_conquer(job *run, team group) {
    if (group.size == 1) {
        base_case(run);
        return;
    }
    cut_points(group, run->source->dim, &run->source->points);
    team side = team_side(group);
    divide_and_conquer(run, side);
    team_free(&side);
    merge_sides(run, group);
}

view triangulate(team all, input *source, const specgeom_options *options) {
    job run = {.all = all, .source = source, .options = options};
    int entered = sg_enter_loops(options);
    stats_enter(PHASE_CUT);
    divide_and_conquer(&run, all);
    hubs_settle(all, &run.own);
    sg_leave_loops(entered);
    points_free(&run.anchors);
    return run.own;
}
