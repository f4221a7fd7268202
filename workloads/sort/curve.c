#include "sort/curve.h"

#include <pthread.h>

static sg_curve_tables tables;

/* An index is the state, then for each axis from the last to the first its bits of `levels`
 * levels. */
static void fill_table(uint16_t *table, unsigned dim, unsigned levels) {
    unsigned bits = dim * levels;
    for (unsigned index = 0; index < dim << dim << bits; index++) {
        unsigned state = index >> bits, digits = 0;
        for (unsigned level = levels; level--;) {
            unsigned corner = 0;
            for (unsigned axis = 0; axis < dim; axis++)
                corner |= (index >> (axis * levels + level) & 1) << axis;
            digits = digits << dim | sg_curve_step(dim, &state, corner);
        }
        table[index] = (uint16_t)(state << bits | digits);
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
