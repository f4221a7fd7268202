/* Volatile and atomic accesses happen once each and in order, and mix with plain reads.
 *
 * ALWAYS: parallel and serializations > 0
 * SHOWS: overlapped */
#include "support.h"

#include <stdatomic.h>

volatile uint64_t device;
atomic_ulong tickets;
uint64_t plain;

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        out[i] = work(plain + i);
        if (i % 120 == 10)
            device = device * 3 + out[i];
        if (i % 120 == 50)
            out[i] += atomic_fetch_add(&tickets, i) + device;
        if (i % 120 == 90)
            __atomic_exchange_n(&plain, out[i], __ATOMIC_RELAXED);
    }
    printf("%lx %lx\n", device, atomic_load(&tickets));
    SHOW(out);
}
