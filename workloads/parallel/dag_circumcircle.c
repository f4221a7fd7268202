/* The circum-circle method (Kohout, Kolingerova and Zara, section 3.4). No triangle is locked. An
 * insertion changes only triangles whose circle holds its point, so each thread puts its point in a
 * pool, and keeps away from triangles whose circle holds another's.
 *
 * The paper tests flip by flip, and breaks a deadlock by dropping a flip, which can leave a wrong
 * triangle. Here a thread tests its whole cavity and the ring around it before the first change, so
 * it can always step back, and nothing is ever wrong.
 *
 * 1. A thread publishes its point before it reads the pool. Of two insertions that overlap in time,
 *    at least one therefore tests for the other.
 * 2. The test passes only if the cavities neither overlap nor touch, which is symmetric. A ring
 *    triangle may be shared: each side changes only its own link in it.
 * 3. After a failed test the thread with the higher number withdraws its point, until the other's
 *    has left the pool. Were it to return sooner, many rivals might never all be away at once.
 * 4. The test reads triangles that others may be changing. A triangle's version is odd while it
 *    changes, and a copy counts only if the version was even and the same before and after.
 * 5. Whatever cannot be decided like this, duplicates included, is repaired afterwards by inserting
 *    the point sequentially. */
#include "parallel/dag_methods.h"
#include "parallel/racy.h"

/* The first points all share their triangles, so they go in sequentially. */
enum { BOOTSTRAP = 1024, VERSION_WORD = 7, MAX_CAVITY = 256, MAX_THREADS = 256 };

typedef struct team {
    sg_dag *dag;
    size_t begin, end, threads;
    _Alignas(64) atomic_size_t next_lane;
    struct {
        _Alignas(64) atomic_uint vertex; /* the ghost if none */
    } pool[MAX_THREADS];
    atomic_uint_least64_t
        put_off[SG_DAG_STRETCH / 64]; /* a bit for each vertex left to the repair */
} team;

typedef enum verdict { FREE, TRY_AGAIN, WITHDRAW, PUT_OFF } verdict;

typedef struct attempt {
    const sg_mesh *mesh;
    size_t thread, threads;
    uint32_t points[MAX_THREADS]; /* the pool, as it was read */
    uint32_t cavity[MAX_CAVITY + 2];
    size_t count;
    size_t rival; /* the thread whose point failed the test */
} attempt;

/* A mesh of one cell, for the predicates. */
typedef struct copy {
    _Alignas(32) uint32_t words[8];
    sg_mesh mesh;
} copy;

static bool copy_cell(const sg_mesh *mesh, uint32_t cell, copy *out) {
    const uint32_t *words = sg_vertices(mesh, 2, cell);
    uint32_t version = __atomic_load_n(&words[VERSION_WORD], __ATOMIC_ACQUIRE);
    for (int i = 0; i < VERSION_WORD; i++)
        out->words[i] = sg_racy_load(&words[i]);
    atomic_thread_fence(memory_order_acquire); /* pairs with the fence in insert_cavity() */
    out->mesh.cells = out->words;
    out->mesh.coordinates = mesh->coordinates;
    return version % 2 == 0 && version == __atomic_load_n(&words[VERSION_WORD], __ATOMIC_RELAXED);
}

static bool has_corner_at(const copy *cell, uint32_t vertex) {
    return sg_equal_vertex(&cell->mesh, 2, 0, sg_point(&cell->mesh, 2, vertex)) != SG_GHOST;
}

static bool circle_holds(const copy *cell, uint32_t vertex) {
    return sg_conflict(&cell->mesh, 2, 0, sg_point(&cell->mesh, 2, vertex), NULL) == SG_CONFLICT;
}

/* The paper's geometric test. A triangle with another thread's point as a corner is its work. */
static verdict test_pool(attempt *own, const copy *cell) {
    for (size_t other = 0; other < own->threads; other++) {
        uint32_t vertex = own->points[other];
        if (other != own->thread && vertex != SG_GHOST &&
            (has_corner_at(cell, vertex) || circle_holds(cell, vertex))) {
            own->rival = other;
            return other < own->thread ? WITHDRAW : TRY_AGAIN;
        }
    }
    return FREE;
}

/* Adds the cell to the cavity if it belongs there, and goes on beyond its other edges. A cavity has
 * no inner vertex, so this meets no cell of it twice. `back` is the link by which we came. */
static verdict explore(attempt *own, uint32_t link, uint32_t back) {
    uint32_t cell = sg_link_cell(2, link), entry = sg_link_face(2, link);
    uint32_t vertex = own->points[own->thread];
    copy seen;
    if (!copy_cell(own->mesh, cell, &seen) || (own->count && seen.words[4 + entry] != back))
        return TRY_AGAIN;
    verdict result = test_pool(own, &seen);
    if (result != FREE)
        return result;
    if (has_corner_at(&seen, vertex) || own->count == MAX_CAVITY)
        return PUT_OFF;
    if (!circle_holds(&seen, vertex))
        return own->count ? FREE : PUT_OFF;
    own->cavity[own->count++] = cell;
    for (uint32_t face = 0; face < 3; face++)
        __builtin_prefetch(sg_vertices(own->mesh, 2, sg_link_cell(2, seen.words[4 + face])));
    for (uint32_t face = 0; face < 3 && result == FREE; face++)
        if (face != entry)
            result = explore(own, seen.words[4 + face], sg_link(2, cell, face));
    return result;
}

static void advance_versions(const attempt *own) {
    for (size_t i = 0; i < own->count; i++) {
        uint32_t *version = &sg_vertices(own->mesh, 2, own->cavity[i])[VERSION_WORD];
        __atomic_store_n(version, *version + 1, __ATOMIC_RELEASE);
    }
}

static void insert_cavity(sg_dag *dag, attempt *own, uint32_t vertex) {
    own->cavity[own->count++] = sg_dag_spare_cell(vertex);
    own->cavity[own->count++] = sg_dag_spare_cell(vertex) + 1;
    advance_versions(own);
    atomic_thread_fence(memory_order_release); /* pairs with the fence in copy_cell() */
    /* A walk from a cell of the cavity never leaves it. */
    sg_dag_insert_at(dag, own->cavity[0], vertex);
    advance_versions(own);
}

static void withdraw(team *run, const attempt *own) {
    atomic_store(&run->pool[own->thread].vertex, SG_GHOST);
    for (unsigned steps = 0; atomic_load(&run->pool[own->rival].vertex) == own->points[own->rival];)
        sg_tasks_pause(&steps);
}

static void insert_vertex(team *run, attempt *own, uint32_t vertex) {
    enum { NO_FACE = 3 };
    atomic_uint *published = &run->pool[own->thread].vertex;
    uint32_t node = SG_DAG_ROOT;
    verdict result;
    for (unsigned steps = 0;; sg_tasks_pause(&steps)) {
        uint32_t cell = sg_dag_locate(run->dag, &node, vertex);
        atomic_store(published, vertex);
        for (size_t other = 0; other < own->threads; other++)
            own->points[other] = atomic_load(&run->pool[other].vertex);
        own->count = 0;
        result = explore(own, sg_link(2, cell, NO_FACE), 0);
        if (result == FREE || result == PUT_OFF)
            break;
        if (result == WITHDRAW)
            withdraw(run, own);
    }
    if (result == FREE)
        insert_cavity(run->dag, own, vertex);
    else
        atomic_fetch_or(&run->put_off[(vertex - run->begin) / 64],
                        UINT64_C(1) << (vertex - run->begin) % 64);
    atomic_store_explicit(published, SG_GHOST, memory_order_release);
}

/* A thread takes a whole lane's vertices at a time, so that it has the lane's nodes to itself. */
static void work(void *context, size_t thread) {
    team *run = context;
    attempt own = {.mesh = run->dag->mesh, .thread = thread, .threads = run->threads};
    for (size_t lane; (lane = atomic_fetch_add(&run->next_lane, 1)) < SG_DAG_LANES;)
        for (size_t vertex = run->begin + lane; vertex < run->end; vertex += SG_DAG_LANES)
            insert_vertex(run, &own, (uint32_t)vertex);
}

static void insert_range(void *pool, sg_dag *dag, size_t begin, size_t end) {
    for (; begin < end && begin <= BOOTSTRAP; begin++)
        sg_dag_insert(dag, SG_DAG_ROOT, (uint32_t)begin);
    team run = {.dag = dag, .begin = begin, .end = end, .threads = (size_t)sg_tasks_threads(pool)};
    sg_tasks_for(pool, run.threads, work, &run);
    for (size_t i = 0; begin + i < end; i++)
        if (atomic_load_explicit(&run.put_off[i / 64], memory_order_relaxed) >> i % 64 & 1)
            sg_dag_insert(dag, SG_DAG_ROOT, (uint32_t)(begin + i));
}

specgeom_status sg_build_dag_circumcircle(sg_mesh *mesh, const specgeom_options *options,
                                          specgeom_error *error) {
    return sg_dag_build_on_pool(mesh, insert_range, options, error);
}
