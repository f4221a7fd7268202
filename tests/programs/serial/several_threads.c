/* Four threads enter the same marked loop at once, each with data and thread-local variables of
 * its own.
 *
 * SHOWS: speculative_iterations > 0 and iterations == 2400 */
#include "support.h"

#include <pthread.h>

enum { THREADS = 4 };
uint64_t rows[THREADS][N / 4];
_Thread_local uint64_t salt;
pthread_barrier_t start;

static void *stir(void *argument) {
    uint64_t *row = argument;
    salt = row[0];
    pthread_barrier_wait(&start);
    for (int round = 0; round < 4; round++) {
#pragma specloop
        for (int i = 0; i < trips / 4; i++)
            row[i] = work(row[i * 7 % (N / 4)] + salt + i);
    }
    return NULL;
}

int main(void) {
    pthread_t threads[THREADS];
    pthread_barrier_init(&start, NULL, THREADS);
    for (int t = 0; t < THREADS; t++) {
        rows[t][0] = t;
        pthread_create(&threads[t], NULL, stir, rows[t]);
    }
    for (int t = 0; t < THREADS; t++)
        pthread_join(threads[t], NULL);
    SHOW(rows);
}
