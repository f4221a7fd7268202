/* An interpreter whose table holds the addresses of its own labels, which a copy of it must not
 * jump to.
 *
 * ALWAYS: parallel */
#include "support.h"

static uint64_t interpret(uint64_t program, uint64_t *cell) {
    static void *const operations[] = {&&add, &&store, &&stop};
    uint64_t value = 1;
    goto *operations[program % 2];
add:
    value += program;
    program /= 3;
    goto *operations[program ? program % 3 : 2];
store:
    *cell = *cell * 3 + value;
    program /= 3;
    goto *operations[program % 3];
stop:
    return value;
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++)
        out[i] ^= interpret(work(i), &out[i / 2]);
    SHOW(out);
}
