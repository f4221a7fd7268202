/* container CELLS THREADS container|malloc: prints the seconds that the threads take to add so many
 * cells together, with one removal for every five additions (Batista et al. 2010, section 3.4). */
#include "parallel/container.h"
#include "parallel/tasks.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { WORDS = 8, REMOVE_EVERY = 5 };

typedef struct job {
    sg_container container;
    size_t share;
    bool use_malloc;
    atomic_bool failed;
    void *_Atomic kept; /* keeps malloc's cells reachable, so that none is optimised away */
} job;

static void work(void *context, size_t thread) {
    job *run = context;
    sg_pool pool = {0};
    uint32_t previous = 0, *last = NULL;
    for (size_t i = 0; i < run->share; i++) {
        uint32_t cell = run->use_malloc ? 0 : sg_container_add(&run->container, 3, &pool);
        uint32_t *words = run->use_malloc      ? malloc(WORDS * sizeof *words)
                          : cell == SG_NO_CELL ? NULL
                                               : sg_vertices(run->container.mesh, 3, cell);
        if (!words) {
            run->failed = true;
            break;
        }
        for (int word = 0; word < WORDS; word++)
            words[word] = (uint32_t)(thread + i + 1);
        bool remove = i % REMOVE_EVERY == REMOVE_EVERY - 1;
        if (remove && run->use_malloc)
            free(last);
        else if (remove)
            sg_container_remove(&run->container, 3, &pool, previous);
        else
            memcpy(words + 2, (const void *)&last, sizeof last);
        previous = cell;
        last = words;
    }
    run->kept = last;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

int main(int argc, char **argv) {
    size_t cells = argc == 4 ? strtoul(argv[1], NULL, 10) : 0;
    size_t threads = argc == 4 ? strtoul(argv[2], NULL, 10) : 0;
    if (!cells || threads < 1 || threads > 256) {
        fprintf(stderr, "usage: %s CELLS THREADS container|malloc\n", argv[0]);
        return 2;
    }
    sg_mesh mesh = {.dim = 3};
    job run = {.share = cells / threads, .use_malloc = strcmp(argv[3], "malloc") == 0};
    struct tasks *pool = sg_tasks_start((int)threads);
    double start = now();
    sg_container_start(&run.container, &mesh);
    size_t room = cells + threads * (size_t)(64 + 6 * sqrt((double)cells));
    run.failed = !pool || sg_mesh_add_cells(&mesh, room, NULL);
    if (!run.failed)
        sg_tasks_for(pool, threads, work, &run);
    if (run.failed)
        fprintf(stderr, "out of memory\n");
    else
        printf("%.6f\n", now() - start);
    sg_tasks_stop(pool);
    sg_mesh_free(&mesh);
    return run.failed;
}
