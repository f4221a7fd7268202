/* The rounds of a biased randomised insertion order, and what happens between sweeps of the marked
 * loop: cutting lanes, handing out cells, reporting progress. None of it depends on the threads. */
#include "base/pages.h"
#include "brio/spacing.h"
#include "mesh/build.h"
#include "sort/rounds.h"

#include <stdlib.h>

enum { ROUND_LANES = 128, SWEEP_POINTS = 1 << 20 };

typedef struct brio {
    sg_mesh *mesh;
    const specgeom_options *options;
    specgeom_error *error;
    sg_sweep sweep;
    sg_sweeper *sweeper;
    void *sweeper_context;
    size_t done, total;
    bool spaced;            /* its lanes share one triangulation */
    double cells_per_point; /* as the last sweep found it */
    sg_lane lanes[SG_MAX_LANES];
} brio;

/* About as many points as change 250 KB of cells. */
static size_t largest_block(size_t dim) {
    static const size_t points[] = {[2] = 4096, [3] = 1024, [4] = 32, [5] = 8, [6] = 2};
    return points[dim];
}

/* Blocks and lanes should be many, so that dozens can be in flight without meeting; and long, since
 * their borders miss the cache. A block has fewer neighbours in 2D. */
static void choose_lanes(sg_sweep *sweep, size_t points) {
    size_t dim = sweep->mesh->dim, most = largest_block(dim), least = most / 8 + 1, lanes = 1;
    size_t block = points / (dim == 2 ? 256 : 1024);
    block = block > most ? most : block < least ? least : block;
    while (lanes < ROUND_LANES && points >= 6 * lanes * block)
        lanes *= 2;
    size_t length = (points + lanes - 1) / lanes, turns = (length + block - 1) / block;
    sweep->lane_count = lanes;
    sweep->block_size = (length + turns - 1) / turns;
}

/* With the bits of their numbers reversed, lanes that are close in time are far apart in space. */
static size_t lane_of_stretch(size_t stretch, size_t lane_count) {
    size_t lane = 0;
    for (size_t bit = 1; bit < lane_count; bit *= 2)
        lane = 2 * lane + !!(stretch & bit);
    return lane;
}

static void cut_lanes(brio *run, size_t begin, size_t end) {
    const sg_mesh *mesh = run->mesh;
    int dim = (int)mesh->dim;
    choose_lanes(&run->sweep, end - begin);
    size_t count = run->sweep.lane_count;
    for (size_t stretch = 0; stretch < count; stretch++) {
        sg_lane *lane = &run->lanes[lane_of_stretch(stretch, count)];
        lane->next = (uint32_t)(begin + (end - begin) * stretch / count);
        lane->end = (uint32_t)(begin + (end - begin) * (stretch + 1) / count);
        const double *start = sg_point(mesh, dim, run->sweep.order[lane->next]);
        lane->pool.hint = sg_walk(mesh, dim, sg_mesh_jump(mesh, start), start, NULL);
    }
}

static size_t pool_size(const sg_pool *pool) {
    return pool->free_count + (size_t)(pool->end - pool->next);
}

/* Moves what is left of the range to the list. No hint names such a cell. */
static void close_range(const sg_mesh *mesh, sg_pool *pool) {
    while (pool->next < pool->end)
        sg_pool_give(mesh, (int)mesh->dim, pool, --pool->end, 0);
}

/* Gives the lane the cells that its next `points` are expected to take. */
static specgeom_status supply(brio *run, sg_lane *lane, size_t points) {
    sg_pool *pool = &lane->pool;
    size_t wanted = (size_t)(run->cells_per_point * (double)points);
    if (lane->outcome == SG_NEEDS_CELLS)
        wanted += 2 * (size_t)pool->needed;
    lane->outcome = SG_DONE;
    if (wanted <= pool_size(pool))
        return SPECGEOM_OK;
    close_range(run->mesh, pool);
    size_t first = run->mesh->cell_count;
    specgeom_status status = sg_mesh_add_cells(run->mesh, wanted - pool->free_count, run->error);
    pool->next = (uint32_t)first;
    pool->end = (uint32_t)run->mesh->cell_count;
    return status;
}

/* A sweep takes at most this many points, which keeps progress reports a second or so apart. */
static size_t sweep_turns(const brio *run) {
    double cells = run->cells_per_point > 8 ? run->cells_per_point : 8;
    size_t points = (size_t)(SWEEP_POINTS * 8 / cells), longest = 0;
    for (size_t i = 0; i < run->sweep.lane_count; i++)
        if (run->lanes[i].end - run->lanes[i].next > longest)
            longest = run->lanes[i].end - run->lanes[i].next;
    size_t most = 1 + points / (run->sweep.lane_count * run->sweep.block_size);
    size_t turns = (longest + run->sweep.block_size - 1) / run->sweep.block_size;
    return turns < most ? turns : most;
}

void sg_sweep_in_order(void *parallel, const sg_sweep *sweep) {
    PICK_LOOPS(sg_run_sweep, *(const specgeom_parallel *)parallel)(sweep);
}

/* Hand-parallel sweepers wait for no one, and take their faults as they come. */
static void touch_new_cells(const brio *run, uint32_t first) {
    specgeom_parallel parallel = run->options->parallel;
    int dim = (int)run->mesh->dim;
    size_t words = (run->mesh->cell_count - first) * 2 * sg_slots(dim);
    bool several_pages = words * sizeof(uint32_t) >= 4 * (size_t)SG_HUGE_PAGE;
    if (several_pages && (parallel == SPECGEOM_SPECULATIVE || parallel == SPECGEOM_NONE))
        PICK_LOOPS(sg_touch_pages, parallel)(sg_vertices(run->mesh, dim, first), words);
}

static bool insert_blocks(const brio *run) {
    sg_sweep sweep = run->sweep;
    uint8_t *sequence = NULL;
    if (run->spaced) {
        if (!(sweep.sequence = sequence = malloc(sweep.turns * sweep.lane_count)))
            return false;
        sweep.sequence_length = sg_space_blocks(&sweep, sequence);
    }
    run->sweeper(run->sweeper_context, &sweep);
    free(sequence);
    return true;
}

static specgeom_status run_sweep(brio *run) {
    sg_lane *lanes = run->lanes;
    size_t share = run->sweep.turns * run->sweep.block_size, inserted = 0;
    uint32_t old_cells = (uint32_t)run->mesh->cell_count;
    double taken = 0;
    for (size_t i = 0; i < run->sweep.lane_count; i++) {
        size_t left = lanes[i].end - lanes[i].next;
        specgeom_status status = supply(run, &lanes[i], left < share ? left : share);
        if (status)
            return status;
        inserted += left;
        taken += (double)pool_size(&lanes[i].pool);
    }
    touch_new_cells(run, old_cells);
    if (!insert_blocks(run))
        return sg_out_of_memory(run->error);
    for (size_t i = 0; i < run->sweep.lane_count; i++) {
        if (lanes[i].outcome == SG_NO_SCRATCH)
            return sg_out_of_memory(run->error);
        inserted -= lanes[i].end - lanes[i].next;
        taken -= (double)pool_size(&lanes[i].pool);
    }
    /* A triangle count is known beforehand; elsewhere a little too much saves another sweep. */
    if (inserted && run->mesh->dim > 2) {
        double weight = (double)inserted / ((double)inserted + (double)run->done / 8);
        double found = 1.015 * (taken > 0 ? taken : 0) / (double)inserted;
        run->cells_per_point += weight * (found - run->cells_per_point);
    }
    run->done += inserted;
    return sg_report_progress(run->options, run->done, run->total, run->error);
}

/* Without this, many small batches would leave more cells unused than they use. */
static void keep_spare_cells(brio *run) {
    sg_mesh *mesh = run->mesh;
    sg_pool *kept = &run->lanes[0].pool;
    for (size_t i = 0; i < SG_MAX_LANES; i++) {
        sg_pool *pool = &run->lanes[i].pool;
        close_range(mesh, pool);
        for (; pool != kept && pool->free_count; pool->free_count--) {
            uint32_t cell = pool->free;
            pool->free = sg_links(mesh, (int)mesh->dim, cell)[0];
            sg_pool_give(mesh, (int)mesh->dim, kept, cell, 0);
        }
    }
    mesh->spare_cell = kept->free;
    mesh->spare_count = kept->free_count;
}

static specgeom_status insert_rounds(brio *run, const sg_rounds *rounds) {
    specgeom_status status = SPECGEOM_OK;
    run->lanes[0].pool.free = (uint32_t)run->mesh->spare_cell;
    run->lanes[0].pool.free_count = (uint32_t)run->mesh->spare_count;
    for (size_t round = 0; round < rounds->count && !status; round++) {
        cut_lanes(run, round ? rounds->ends[round - 1] : 0, rounds->ends[round]);
        while (!status && (run->sweep.turns = sweep_turns(run)))
            status = run_sweep(run);
    }
    if (!status)
        keep_spare_cells(run);
    return status;
}

static void start_run(brio *run, sg_mesh *mesh, const uint32_t *order, sg_sweeper *sweeper,
                      void *context, const specgeom_options *options, specgeom_error *error) {
    *run = (brio){.mesh = mesh,
                  .options = options,
                  .error = error,
                  .sweep = {.mesh = mesh, .order = order, .lanes = run->lanes},
                  .sweeper = sweeper,
                  .sweeper_context = context,
                  .cells_per_point = mesh->dim == 2 ? 2 : 6};
}

specgeom_status sg_run_lanes(sg_mesh *mesh, const uint32_t *order, sg_lane *lanes, size_t count,
                             sg_sweeper *sweeper, void *context, const specgeom_options *options,
                             specgeom_error *error) {
    brio run;
    start_run(&run, mesh, order, sweeper, context, options, error);
    run.sweep.lane_count = count;
    run.sweep.block_size = largest_block(mesh->dim);
    for (size_t i = 0; i < count; i++) {
        run.lanes[i] = lanes[i];
        run.total += lanes[i].end - lanes[i].next;
    }
    specgeom_status status = SPECGEOM_OK;
    while (!status && (run.sweep.turns = sweep_turns(&run)))
        status = run_sweep(&run);
    for (size_t i = 0; i < count; i++)
        lanes[i] = run.lanes[i];
    return status;
}

specgeom_status sg_extend_brio(sg_mesh *mesh, size_t first, const specgeom_options *options,
                               specgeom_error *error) {
    size_t count = mesh->vertex_count - first;
    uint32_t *order = sg_allocate(count, sizeof *order);
    if (!order)
        return sg_out_of_memory(error);
    sg_rounds rounds = sg_draw_rounds((uint32_t)first, count, order);
    specgeom_parallel parallel = options->parallel;
    brio run;
    start_run(&run, mesh, order, sg_sweep_in_order, &parallel, options, error);
    run.total = count;
    run.spaced = true;
    specgeom_status status = mesh->cell_count ? SPECGEOM_OK : sg_mesh_seed(mesh, order, error);
    if (!status)
        status = insert_rounds(&run, &rounds);
    free(order);
    return status;
}

specgeom_status sg_build_brio(sg_mesh *mesh, const specgeom_options *options,
                              specgeom_error *error) {
    sg_expect_cells(mesh, mesh->vertex_count);
    return sg_extend_brio(mesh, 1, options, error);
}
