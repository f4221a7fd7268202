/* A local array is written only through what a function returns, and read by its name.
 *
 * SHOWS: overlapped and violations > 0 */
#include "support.h"

__attribute__((noinline)) static uint64_t *element(uint64_t *array, int index) {
    return array + index;
}

int main(void) {
    uint64_t values[N] = {0};
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t earlier = i % 40 == 4 ? values[i - one] : 0;
        *element(values, i) = work(earlier + i) + delay(i, i % 40 == 3 ? 20 : 0);
    }
    SHOW(values);
}
