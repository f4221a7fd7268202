/* Callees in another file built with specloop-cc, which write shared memory and call back.
 *
 * WITH: library.c
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

#include "parts/library.h"

static uint64_t twice(uint64_t x) {
    return hash(hash(x));
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t local;
        library_store(&local, work(i));
        library_store(&out[i], library_apply(twice, local));
        library_table[i] += out[i];
        library_stir(i);
    }
    SHOW(out);
    SHOW(library_table);
}
