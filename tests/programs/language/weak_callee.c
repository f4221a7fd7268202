/* The callee that the compiler sees is weak, and the linker picks another.
 *
 * FOREIGN: library.c
 * ALWAYS: parallel */
#include "support.h"

#include "parts/library.h"

__attribute__((weak)) void library_store(uint64_t *to, uint64_t value) {
    *to = ~value;
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++)
        library_store(&out[i], work(i));
    SHOW(out);
}
