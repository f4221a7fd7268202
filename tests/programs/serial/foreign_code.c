/* Code from another compiler writes shared data that later iterations have already read, reads
 * what this iteration wrote, writes a local, and calls back.
 *
 * FOREIGN: library.c
 * ALWAYS: parallel and serializations > 0
 * SHOWS: overlapped */
#include "support.h"

#include "parts/library.h"

uint64_t salt;

static uint64_t set_salt(uint64_t value) {
    return salt = value;
}

void (*indirect)(int) = library_stir;

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t local = work(library_table[0] + library_table[1] + salt + i);
        if (i % 100 == 10) {
            library_table[0] = local;
            library_stir(0);
        }
        if (i % 100 == 35)
            indirect(1);
        if (i % 100 == 60)
            library_store(&local, library_apply(set_salt, local));
        out[i] = local + library_table[0];
    }
    SHOW(out);
}
