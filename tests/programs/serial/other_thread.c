/* Under a mutex, the loop trades data with a thread that knows nothing of it. The mutex checks
 * that the thread which locked it, before the loop too, is the one that unlocks it.
 *
 * ALWAYS: parallel and serializations > 0 */
#define _GNU_SOURCE
#include "support.h"

#include <pthread.h>

pthread_mutex_t lock = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
uint64_t question, answer;

static void *respond(void *unused) {
    pthread_mutex_lock(&lock);
    for (int round = 0; round < N / 50; round++) {
        while (!question)
            pthread_cond_wait(&changed, &lock);
        answer = hash(question);
        question = 0;
        pthread_cond_signal(&changed);
    }
    pthread_mutex_unlock(&lock);
    return unused;
}

int main(void) {
    pthread_t thread, self = pthread_self();
    pthread_mutex_lock(&lock);
    pthread_create(&thread, NULL, respond, NULL);
#pragma specloop
    for (int i = 0; i < trips; i++) {
        out[i] = work(answer + i);
        if (i % 50 == 21) {
            question = out[i] | 1;
            pthread_cond_signal(&changed);
            while (question)
                if (pthread_cond_wait(&changed, &lock))
                    abort();
            out[i] += pthread_equal(self, pthread_self());
        }
    }
    printf("%d\n", pthread_mutex_unlock(&lock));
    pthread_join(thread, NULL);
    SHOW(out);
}
