/* Reductions into globals, through a pointer, and in a callee.
 *
 * ALWAYS: parallel
 * SHOWS: speculated */
#include "support.h"

struct totals {
    unsigned odd;
    float weight;
};
unsigned long calls;
double mass;

__attribute__((noinline)) static void account(double amount) {
    calls++;
    mass += amount;
}

__attribute__((noinline)) void tally(struct totals *totals, int count) {
#pragma specloop
    for (int i = 0; i < count; i++) {
        uint64_t value = work(i);
        account(real(value));
        totals->odd += value & 1;
        totals->weight += (float)real(hash(value));
    }
}

int main(void) {
    struct totals totals = {1, 2};
    tally(&totals, trips);
    printf("%lu %a %u %a\n", calls, mass, totals.odd, totals.weight);
}
