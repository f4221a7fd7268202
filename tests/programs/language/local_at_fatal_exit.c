/* A function that never returns reaches a local of the last iteration through a global.
 *
 * ENDS: exit 3
 * SHOWS: overlapped */
#include "support.h"

struct task {
    uint64_t steps[8];
};
struct task *current;

__attribute__((noinline)) _Noreturn static void die(void) {
    volatile char message[4096];
    for (size_t i = 0; i < sizeof message; i++)
        message[i] = 0;
    for (int step = 0; step < 8; step++)
        printf("%llx\n", (unsigned long long)current->steps[step]);
    exit(3);
}

__attribute__((noinline)) static uint64_t perform(int i) {
    for (int step = 0; step < 8; step++)
        current->steps[step] = hash(i + step);
    return work(current->steps[i % 8]);
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        struct task task;
        current = &task;
        out[i] = perform(i);
        if (i == fatal)
            die();
    }
    SHOW(out);
}
