/* Assembly that writes shared memory behind the compiler's back.
 *
 * ALWAYS: parallel and serializations > 0
 * SHOWS: overlapped */
#include "support.h"

uint64_t salt;

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        out[i] = work(salt + i);
        if (i % 60 == 30) {
#ifdef __x86_64__
            __asm__ volatile("addq %1, (%0)" : : "r"(&salt), "r"(out[i]) : "memory", "cc");
#else
            salt += out[i];
            __asm__ volatile("nop" : : : "memory");
#endif
        }
    }
    SHOW(out);
}
