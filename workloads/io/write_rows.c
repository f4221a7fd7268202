/* Formatting text takes about as long as triangulating, so several threads share it. Each takes
 * the next block of rows, formats it into its own buffer, and waits for its turn to write. */
#include "output.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

enum {
    BLOCK_BYTES = 1 << 21, /* reserved; rows fill a fraction of what they might */
    MOST_THREADS = 8       /* writing takes turns, so more would only wait */
};

typedef struct job {
    io_output *output;
    io_rows rows;
    size_t block_rows;
    pthread_mutex_t lock;
    pthread_cond_t turn;
    size_t taken, written; /* rows */
} job;

static void *work(void *context) {
    job *shared = context;
    const io_rows *rows = &shared->rows;
    char *buffer = malloc(shared->block_rows * rows->most_bytes);
    (void)pthread_mutex_lock(&shared->lock);
    while (buffer && shared->taken < rows->count && !shared->output->failure) {
        size_t first = shared->taken, left = rows->count - first;
        size_t end = shared->taken += left < shared->block_rows ? left : shared->block_rows;
        (void)pthread_mutex_unlock(&shared->lock);
        char *at = rows->format(buffer, first, end, rows->context);

        (void)pthread_mutex_lock(&shared->lock);
        while (shared->written != first)
            (void)pthread_cond_wait(&shared->turn, &shared->lock);
        io_put(shared->output, buffer, (size_t)(at - buffer));
        shared->written = end;
        (void)pthread_cond_broadcast(&shared->turn);
    }
    (void)pthread_mutex_unlock(&shared->lock);
    free(buffer);
    return NULL;
}

void io_put_rows(io_output *output, io_rows rows) {
    job shared = {.output = output,
                  .rows = rows,
                  .block_rows = BLOCK_BYTES / rows.most_bytes + 1,
                  .lock = PTHREAD_MUTEX_INITIALIZER,
                  .turn = PTHREAD_COND_INITIALIZER};
    pthread_t helpers[MOST_THREADS];
    int started = 0;
    while (started + 1 < output->threads && started + 1 < MOST_THREADS &&
           (size_t)(started + 1) * shared.block_rows < rows.count &&
           pthread_create(&helpers[started], NULL, work, &shared) == 0)
        started++;
    work(&shared);
    while (started > 0)
        (void)pthread_join(helpers[--started], NULL);
    if (shared.written < rows.count && !output->failure)
        output->failure = ENOMEM;
}
