/* The batch method (Kohout, Kolingerova and Zara, section 3.3). Searching threads locate points as
 * far as the DAG goes, and queue the nodes. One specialised thread finishes each location, and
 * alone changes the triangulation. It searches too whenever it would have to wait.
 *
 * 1. Batch b uses entry b % QUEUE_BATCHES, and is claimed only once batch b - QUEUE_BATCHES is in.
 * 2. The store to `ready` releases an entry to the specialised thread, and the store to `inserted`
 *    releases it to the next searcher.
 * 3. Batches are inserted in order, so the result is the sequential loop's. */
#include "parallel/dag_methods.h"

/* The paper's best queue holds 1024 points. */
enum { BATCH_POINTS = 32, QUEUE_BATCHES = 1024 / BATCH_POINTS };

typedef struct entry {
    _Alignas(64) atomic_size_t ready; /* the batch's number plus 1 */
    uint32_t nodes[BATCH_POINTS], cells[BATCH_POINTS];
} entry;

typedef struct queue {
    sg_dag *dag;
    size_t begin, end, batches;
    _Alignas(64) atomic_size_t claimed;
    _Alignas(64) atomic_size_t inserted;
    entry entries[QUEUE_BATCHES];
} queue;

static size_t batch_size(const queue *run, size_t batch) {
    size_t left = run->end - run->begin - batch * BATCH_POINTS;
    return left < BATCH_POINTS ? left : BATCH_POINTS;
}

/* False if the queue is full, or there is nothing left to search. */
static bool search_batch(queue *run) {
    size_t batch = atomic_load(&run->claimed);
    if (batch == run->batches || batch >= atomic_load(&run->inserted) + QUEUE_BATCHES)
        return false;
    if (!atomic_compare_exchange_strong(&run->claimed, &batch, batch + 1))
        return true;
    entry *found = &run->entries[batch % QUEUE_BATCHES];
    for (size_t i = 0; i < batch_size(run, batch); i++) {
        uint32_t node = SG_DAG_ROOT, vertex = (uint32_t)(run->begin + batch * BATCH_POINTS + i);
        found->cells[i] = sg_dag_locate(run->dag, &node, vertex);
        found->nodes[i] = node;
    }
    atomic_store_explicit(&found->ready, batch + 1, memory_order_release);
    return true;
}

static void insert_batches(queue *run) {
    for (size_t batch = 0; batch < run->batches; batch++) {
        const entry *found = &run->entries[batch % QUEUE_BATCHES];
        unsigned steps = 0;
        while (atomic_load_explicit(&found->ready, memory_order_acquire) != batch + 1)
            if (!search_batch(run))
                sg_tasks_pause(&steps);
        size_t size = batch_size(run, batch);
        for (size_t i = 0; i < size; i++) {
            __builtin_prefetch(&run->dag->nodes[found->nodes[i]]);
            __builtin_prefetch(sg_vertices(run->dag->mesh, 2, found->cells[i]));
        }
        for (size_t i = 0; i < size; i++)
            sg_dag_insert(run->dag, found->nodes[i],
                          (uint32_t)(run->begin + batch * BATCH_POINTS + i));
        atomic_store_explicit(&run->inserted, batch + 1, memory_order_release);
    }
}

static void play_role(void *context, size_t thread) {
    queue *run = context;
    if (thread == 0)
        insert_batches(run);
    for (unsigned steps = 0; atomic_load(&run->claimed) < run->batches;)
        if (search_batch(run))
            steps = 0;
        else
            sg_tasks_pause(&steps);
}

static void insert_range(void *pool, sg_dag *dag, size_t begin, size_t end) {
    queue run = {.dag = dag,
                 .begin = begin,
                 .end = end,
                 .batches = (end - begin + BATCH_POINTS - 1) / BATCH_POINTS};
    sg_tasks_for(pool, (size_t)sg_tasks_threads(pool), play_role, &run);
}

specgeom_status sg_build_dag_batch(sg_mesh *mesh, const specgeom_options *options,
                                   specgeom_error *error) {
    return sg_dag_build_on_pool(mesh, insert_range, options, error);
}
