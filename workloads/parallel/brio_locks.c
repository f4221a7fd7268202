/* Bulk insertion in 3D as in Batista et al. (2010, section 6.3): a sequential bootstrap, then
 * concurrent insertions under priority locks, with interleaving and work stealing.
 *
 * The paper inserts all later points along one curve. Here each round of the BRIO is divided among
 * the threads in that way, so the insertions are as cheap as those of the sequential loop.
 *
 * When the container is full, or a part's start has been removed, all threads pause. The caller
 * mends that while the mesh is at rest, and they go on where they were. */
#include "mesh/build.h"
#include "parallel/container.h"
#include "parallel/locked_insert.h"
#include "sort/rounds.h"

/* The paper's tuning: 100 points a thread to bootstrap, 2 parts a thread, chunks of 100. */
enum { BOOTSTRAP_PER_THREAD = 100, PARTS = 2, CHUNK = 100, STRETCH = 1 << 20 };

/* Places in the order. The owner takes chunks from the front of `open`, and thieves its back. */
typedef struct part {
    _Alignas(64) atomic_uint_least64_t open; /* the next place, and above it the end */
    uint32_t next, end;                      /* the chunk that the owner has taken */
    uint32_t hint;
} part;

typedef struct worker {
    part parts[PARTS];
    sg_pool pool;
    sg_locker locker;
} worker;

typedef struct team {
    sg_container container;
    sg_region locks;
    sg_strategy strategy;
    const uint32_t *order;
    worker *workers;
    size_t threads, active;
    _Alignas(64) atomic_bool paused;
    atomic_bool full, out_of_memory;
} team;

static uint64_t places(size_t next, size_t end) {
    return (uint64_t)end << 32 | next;
}

static bool has_work(part *own) {
    if (own->next < own->end)
        return true;
    uint64_t open = atomic_load(&own->open);
    size_t next, end, taken;
    do {
        next = (uint32_t)open;
        end = open >> 32;
        taken = end - next < CHUNK ? end : next + CHUNK;
    } while (next < end && !atomic_compare_exchange_weak(&own->open, &open, places(taken, end)));
    own->next = (uint32_t)next;
    own->end = (uint32_t)taken;
    return next < end;
}

/* Moves half of the victim's open places to an empty part. */
static bool steal_half(part *victim, part *thief) {
    uint64_t open = atomic_load(&victim->open);
    size_t next, end, middle;
    do {
        next = (uint32_t)open;
        end = open >> 32;
        middle = next + (end - next) / 2;
        if (end - next < CHUNK)
            return false;
    } while (!atomic_compare_exchange_weak(&victim->open, &open, places(next, middle)));
    atomic_store(&thief->open, places(middle, end));
    return true;
}

/* Steals for every part, so that interleaving works afterwards too. */
static bool steal(const team *run, size_t thread) {
    bool stolen = false;
    for (size_t distance = 1; distance < run->active && !stolen; distance++)
        for (int i = 0; i < PARTS; i++)
            stolen |= steal_half(&run->workers[(thread + distance) % run->active].parts[i],
                                 &run->workers[thread].parts[i]);
    return stolen;
}

static void pause_for(team *run, atomic_bool *reason) {
    atomic_store(reason, true);
    atomic_store(&run->paused, true);
}

static void work(void *context, size_t thread) {
    team *run = context;
    worker *self = &run->workers[thread];
    sg_locked_insert *insert = sg_pick_locked_insert(run->strategy);
    unsigned turn = 0, idle = 0, steps = 0;
    while (!atomic_load_explicit(&run->paused, memory_order_relaxed)) {
        part *own = &self->parts[turn % PARTS];
        if (!has_work(own)) {
            turn++;
            if (++idle >= PARTS && !steal(run, thread))
                return;
            idle %= PARTS;
            continue;
        }
        bool lost;
        idle = 0;
        self->pool.hint = own->hint;
        sg_outcome outcome = insert(&self->locker, &self->pool, run->order[own->next], &lost);
        own->hint = self->pool.hint;
        if (outcome == SG_DONE) {
            own->next++;
            steps = 0;
        } else if (outcome == SG_NO_SCRATCH) {
            pause_for(run, &run->out_of_memory);
        } else if (outcome == SG_NEEDS_CELLS) {
            if (!sg_container_supply(&run->container, &self->pool))
                pause_for(run, &run->full);
        } else if (lost) {
            atomic_store(&run->paused, true);
        } else {
            turn++;
            sg_tasks_pause(&steps);
        }
    }
}

/* Rounds grow eightfold, so one that is too early for all threads takes as many as it can. */
static void deal(team *run, size_t begin, size_t end) {
    size_t room = begin < BOOTSTRAP_PER_THREAD ? 1 : begin / BOOTSTRAP_PER_THREAD;
    run->active = room < run->threads ? room : run->threads;
    size_t count = run->active * PARTS;
    for (size_t i = 0; i < count; i++) {
        part *own = &run->workers[i / PARTS].parts[i % PARTS];
        atomic_store(&own->open, places(begin + (end - begin) * i / count,
                                        begin + (end - begin) * (i + 1) / count));
        own->hint = SG_NO_CELL;
    }
}

/* Gives a new start to each part that has none; `last` is the last place that was dealt. */
static void aim(team *run, size_t last) {
    const sg_mesh *mesh = run->container.mesh;
    for (size_t i = 0; i < run->active * PARTS; i++) {
        part *own = &run->workers[i / PARTS].parts[i % PARTS];
        size_t place = own->next < own->end ? own->next : (uint32_t)atomic_load(&own->open);
        const double *point = sg_point(mesh, 3, run->order[place < last ? place : last]);
        if (own->hint == SG_NO_CELL || sg_is_unused(sg_vertices(mesh, 3, own->hint)))
            own->hint = sg_walk(mesh, 3, sg_mesh_jump(mesh, point), point, NULL);
    }
}

static specgeom_status make_room(team *run, size_t cells, specgeom_error *error) {
    sg_mesh *mesh = run->container.mesh;
    specgeom_status status = sg_mesh_add_cells(mesh, cells, error);
    size_t bytes = run->strategy == SG_CELL     ? mesh->cell_count
                   : run->strategy == SG_SHARED ? mesh->vertex_count * sizeof(uint64_t)
                                                : mesh->vertex_count;
    if (!status && !sg_region_reserve(&run->locks, bytes))
        status = sg_out_of_memory(error);
    for (size_t i = 0; i < run->threads; i++)
        run->workers[i].locker.locks = run->locks.base;
    return status;
}

static specgeom_status insert_stretch(team *run, struct tasks *pool, size_t begin, size_t end,
                                      specgeom_error *error) {
    enum { CELLS_PER_POINT = 7, LEAST_ROOM = 4096 };
    const sg_mesh *mesh = run->container.mesh;
    specgeom_status status = SPECGEOM_OK;
    deal(run, begin, end);
    aim(run, end - 1);
    for (size_t room = CELLS_PER_POINT * (end - begin);; room = mesh->cell_count / 4) {
        if (atomic_exchange(&run->full, false) || !atomic_load(&run->paused))
            status = make_room(run, room + LEAST_ROOM, error);
        if (status)
            return status;
        atomic_store(&run->paused, false);
        sg_tasks_for(pool, run->active, work, run);
        if (atomic_load(&run->out_of_memory))
            return sg_out_of_memory(error);
        if (!atomic_load(&run->paused))
            break;
        aim(run, end - 1);
    }
    sg_container_finish(&run->container);
    return SPECGEOM_OK;
}

static specgeom_status insert_rounds(team *run, struct tasks *pool, const sg_rounds *rounds,
                                     const specgeom_options *options, specgeom_error *error) {
    specgeom_status status = SPECGEOM_OK;
    size_t total = rounds->ends[rounds->count - 1];
    for (size_t round = 0, begin = 0; begin < total && !status;) {
        size_t end =
            rounds->ends[round] < begin + STRETCH ? rounds->ends[round++] : begin + STRETCH;
        if (begin < end && !(status = insert_stretch(run, pool, begin, end, error)))
            status = sg_report_progress(options, end, total, error);
        begin = end;
    }
    return status;
}

static sg_strategy strategy_of(specgeom_parallel parallel) {
    return parallel == SPECGEOM_CELL_LOCKS              ? SG_CELL
           : parallel == SPECGEOM_VERTEX_LOCKS          ? SG_SIMPLE
           : parallel == SPECGEOM_IMPROVED_VERTEX_LOCKS ? SG_IMPROVED
                                                        : SG_SHARED;
}

specgeom_status sg_build_brio_locks(sg_mesh *mesh, const specgeom_options *options,
                                    specgeom_error *error) {
    team run = {.strategy = strategy_of(options->parallel)};
    int most = run.strategy == SG_SHARED ? SG_MAX_SHARED_THREADS : SG_MAX_EXCLUSIVE_THREADS;
    struct tasks *pool =
        sg_tasks_start(specgeom_threads(options) < most ? specgeom_threads(options) : most);
    uint32_t *order = sg_allocate(mesh->vertex_count, sizeof *order);
    run.order = order;
    run.threads = pool ? (size_t)sg_tasks_threads(pool) : 0;
    run.workers = sg_allocate(run.threads, sizeof *run.workers);
    specgeom_status status = pool && order && run.workers ? SPECGEOM_OK : sg_out_of_memory(error);
    if (!status) {
        for (size_t i = 0; i < run.threads; i++)
            run.workers[i] = (worker){.locker = {.mesh = mesh, .thread = i}};
        sg_rounds rounds = sg_draw_rounds(1, mesh->vertex_count - 1, order);
        sg_expect_cells(mesh, mesh->vertex_count + mesh->vertex_count / 16);
        status = sg_mesh_seed(mesh, order, error);
        sg_container_start(&run.container, mesh);
        if (!status)
            status = insert_rounds(&run, pool, &rounds, options, error);
        for (size_t i = 0; i < run.threads; i++)
            free(run.workers[i].locker.held);
    }
    sg_region_free(&run.locks);
    sg_tasks_stop(pool);
    free(run.workers);
    free(order);
    return status;
}
