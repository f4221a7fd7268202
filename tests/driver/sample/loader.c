/* Stands in for fill.c in a program that knows nothing of the runtime: loads it, and unloads it. */
#include "sample.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

uint64_t fill(uint64_t *cells, long count, long rounds) {
    void *library = dlopen("./libfill.so", RTLD_NOW);
    if (!library) {
        fprintf(stderr, "%s\n", dlerror());
        exit(1);
    }
    uint64_t (*loaded)(uint64_t *, long, long);
    *(void **)&loaded = dlsym(library, "fill");
    uint64_t sum = loaded(cells, count, rounds);
    dlclose(library);
    return sum;
}
