/* Memory from alloca outlives its iteration, though a variable-length array before it does not.
 *
 * WARNS: calls alloca */
#include "support.h"

#include <alloca.h>

int main(void) {
    uint64_t *previous = out;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t seed = previous[i % (2 * one)];
        {
            uint64_t steps[4 * one];
            for (int step = 0; step < 4 * one; step++)
                steps[step] = hash(i + step);
            out[i] = work(steps[seed % 4]);
        }
        previous = alloca(sizeof *previous * 2 * one);
        for (int k = 0; k < 2 * one; k++)
            previous[k] = out[i] + k;
    }
    SHOW(out);
}
