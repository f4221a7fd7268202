/* Assertions that hold cost no parallelism.
 *
 * ALWAYS: parallel and violations == 0 and serializations == 0
 * SHOWS: speculated */
#include "support.h"

#include <assert.h>

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        assert(out[i] == 0);
        out[i] = work(i);
        assert(out[i] != 0);
    }
    SHOW(out);
}
