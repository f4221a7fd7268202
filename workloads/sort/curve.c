#include "sort/curve.h"

#include <pthread.h>

static sg_curve_tables tables;

/* An index is the state, then for each axis from the last to the first its bits of `levels`
 * levels. */
SG_INLINE void fill_table(struct sg_curve_entry *table, unsigned dim, unsigned levels) {
    enum { MOST_STATES = 24, MOST_CORNERS = 8 };
    unsigned bits = dim * levels, states = dim << dim;
    unsigned places[MOST_STATES][MOST_CORNERS], next[MOST_STATES][MOST_CORNERS];
    for (unsigned state = 0; state < states; state++)
        for (unsigned corner = 0; corner < 1U << dim; corner++) {
            next[state][corner] = state;
            places[state][corner] = sg_curve_step(dim, &next[state][corner], corner);
        }
    for (unsigned cell = 0; cell < 1U << bits; cell++) {
        unsigned corners[4] = {0};
        for (unsigned level = 0; level < levels; level++)
            for (unsigned axis = 0; axis < dim; axis++)
                corners[level] |= (cell >> (axis * levels + level) & 1) << axis;
        for (unsigned first = 0; first < states; first++) {
            unsigned state = first, digits = 0;
#pragma GCC unroll 4
            for (unsigned level = levels; level > 0; level--) {
                digits = digits << dim | places[state][corners[level - 1]];
                state = next[state][corners[level - 1]];
            }
            table[first << bits | cell].bits = (uint16_t)(state << bits | digits);
        }
    }
}

static void fill_tables(void) {
    fill_table(tables.plane, 2, 4);
    fill_table(tables.space, 3, 3);
}

const sg_curve_tables *sg_prepare_curves(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_tables);
    return &tables;
}
