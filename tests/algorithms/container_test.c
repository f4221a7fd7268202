/* Threads add cells, pass them to each other and remove them. Every cell carries a stamp in all its
 * words, so one that is handed out twice, or freed under its user, shows. */
#include "base/random.h"
#include "parallel/container.h"
#include "parallel/tasks.h"
#include "unit.h"

enum { THREADS = 8, STEPS = 200000, SHELF = 64, WORDS = 8 };

typedef struct stress {
    sg_container container;
    atomic_uint shelf[SHELF]; /* cells that any thread may take; 0 if none, else the cell plus 1 */
    atomic_ullong added, removed, stamps, torn, refused;
    sg_pool pools[THREADS];
} stress;

static uint32_t stamp_of(const sg_mesh *mesh, uint32_t cell) {
    const uint32_t *words = sg_vertices(mesh, 3, cell);
    for (uint32_t i = 1; i < WORDS; i++)
        if (words[i] != words[0] + i * cell)
            return 0;
    return words[0];
}

static void work(void *context, size_t thread) {
    stress *run = context;
    const sg_mesh *mesh = run->container.mesh;
    uint64_t random = thread;
    for (uint32_t step = 0; step < STEPS; step++) {
        uint32_t cell = sg_container_add(&run->container, 3, &run->pools[thread]);
        if (cell == SG_NO_CELL) {
            run->refused++;
            return;
        }
        uint32_t stamp = 1 + step * THREADS + (uint32_t)thread;
        run->torn += !sg_is_unused(sg_vertices(mesh, 3, cell));
        for (uint32_t i = 0; i < WORDS; i++)
            sg_vertices(mesh, 3, cell)[i] = stamp + i * cell;
        run->added++;
        run->stamps += stamp;
        if (sg_random_below(&random, 4) == 0)
            continue;
        uint32_t taken = atomic_exchange(&run->shelf[sg_random_below(&random, SHELF)], cell + 1);
        if (taken--) {
            run->torn += stamp_of(mesh, taken) == 0;
            run->stamps -= stamp_of(mesh, taken);
            run->removed++;
            sg_container_remove(&run->container, 3, &run->pools[thread], taken);
        }
    }
}

static void run_threads(stress *run, size_t room) {
    assert_int_equal(sg_mesh_add_cells(run->container.mesh, room, NULL), SPECGEOM_OK);
    struct tasks *pool = sg_tasks_start(THREADS);
    sg_tasks_for(pool, THREADS, work, run);
    sg_tasks_stop(pool);
    assert_int_equal(run->torn, 0);

    uint64_t count = 0, stamps = 0;
    for (uint32_t cell = 0; (cell = sg_container_next(&run->container, cell)) != SG_NO_CELL;
         cell++) {
        count++;
        stamps += stamp_of(run->container.mesh, cell);
    }
    assert_int_equal(count, run->added - run->removed);
    assert_int_equal(stamps, run->stamps);
}

static void keeps_every_cell_and_wastes_few(void **state) {
    (void)state;
    sg_mesh mesh = {.dim = 3};
    stress run = {0};
    sg_container_start(&run.container, &mesh);
    run_threads(&run, THREADS * STEPS);
    assert_int_equal(run.added, THREADS * STEPS);
    assert_true(run.removed > run.added / 2);

    sg_container_finish(&run.container);
    double largest_block = sqrt(32.0 * (double)mesh.cell_count);
    assert_true((double)(mesh.cell_count - (run.added - run.removed)) <=
                THREADS * largest_block + SHELF);
    sg_mesh_free(&mesh);
}

static void goes_on_after_it_was_full(void **state) {
    (void)state;
    sg_mesh mesh = {.dim = 3};
    stress run = {0};
    sg_container_start(&run.container, &mesh);
    run_threads(&run, 5000);
    assert_int_equal(run.refused, THREADS);
    run_threads(&run, THREADS * STEPS);
    assert_int_equal(run.refused, THREADS);
    sg_mesh_free(&mesh);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(keeps_every_cell_and_wastes_few),
                                       cmocka_unit_test(goes_on_after_it_was_full)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
