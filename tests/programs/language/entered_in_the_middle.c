/* An inner loop that is only entered in its middle is left alone, and does no harm to the loop
 * around it. Nor does one that has another copy, entered at its top, earlier in the function.
 *
 * WARNS: middle.c:28 runs sequentially: .* entered in its middle
 * ALWAYS 2: parallel
 * SHOWS 2: speculated
 * SHOWS 4: speculated */
#include "support.h"

__attribute__((always_inline)) static inline uint64_t stir(uint64_t value, int resumes) {
    if (resumes)
        goto resume;
#pragma specloop
    while (value % 8) {
        value ^= value >> 7;
    resume:
        value = hash(value);
    }
    return value;
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        goto start;
#pragma specloop
        while (value % 4) {
            value ^= value >> 5;
        start:
            value = hash(value);
        }
        out[i] = value;
    }
    SHOW(out);
    uint64_t salt = stir(one, 0);
#pragma specloop
    for (int i = 0; i < trips; i++)
        out[i] = stir(work(i) + salt, 1);
    SHOW(out);
}
