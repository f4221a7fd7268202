/* `restrict` holds for one call: a later call, which stores nothing, reads what an earlier stored.
 *
 * SHOWS: parallel */
#include "support.h"

double cells[2];
double *record = cells;

static inline void observe(double *restrict latest, const double *restrict seen, double sum,
                           int i) {
    out[i] = (uint64_t)(int64_t)*seen;
    if (i % 50 == 0)
        *latest = sum;
}

int main(void) {
    double sum = 0, *latest = record;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        sum += (double)(work(i) % 1000);
        observe(latest, &cells[i % 2 == 0], sum, i);
    }
    SHOW(out);
}
