#include "library.h"

uint64_t library_table[1000];

void library_store(uint64_t *to, uint64_t value) {
    *to = value;
}

void library_stir(int index) {
    library_table[index] = library_table[index] * 31 + index + 1;
}

uint64_t library_apply(uint64_t (*function)(uint64_t), uint64_t argument) {
    return function(argument) + 1;
}

uint64_t *library_thread_local(void) {
    static _Thread_local uint64_t value;
    return &value;
}
