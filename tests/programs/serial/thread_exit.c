/* pthread_exit in the loop ends the thread that entered it, and the next loop still works.
 *
 * SHOWS: overlapped */
#include "support.h"

#include <pthread.h>

static void *fill(void *stop) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        out[i] = work(out[i] + i);
        if (&out[i] == stop)
            pthread_exit(stop);
    }
    return NULL;
}

int main(void) {
    for (int stop = 20; stop < 24; stop++) {
        pthread_t thread;
        void *result;
        pthread_create(&thread, NULL, fill, &out[stop]);
        pthread_join(thread, &result);
        printf("%td\n", (uint64_t *)result - out);
    }
    fill(NULL);
    SHOW(out);
}
