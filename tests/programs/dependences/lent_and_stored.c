/* A callee that promises not to keep a local's address stores it for the time of the call.
 *
 * SHOWS: overlapped */
#include "support.h"

struct job {
    uint64_t *results[2];
    int index;
};

__attribute__((noinline)) void perform(const struct job *job) {
    *job->results[job->index % 2] = hash(job->index);
}

__attribute__((noinline)) static void fill(__attribute__((noescape)) uint64_t *result, int i) {
    perform(&(struct job){{result, result}, i});
}

int main(void) {
    uint64_t result = 0;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        fill(&result, i);
        out[i] = work(result);
    }
    SHOW(out);
}
