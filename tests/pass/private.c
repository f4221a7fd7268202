// Locals and work space need no check; a store to them needs a guard unless its index is bounded,
// or can be cut to the size of a small local.
// RUN: %ir | body bounded.specloop.loop.speculative | FileCheck %s --check-prefix=BOUNDED
// RUN: %ir | body wild.specloop.loop.speculative | FileCheck %s --check-prefix=NARROW
// RUN: %ir | body large.specloop.loop.speculative | FileCheck %s --check-prefix=GUARDED
// RUN: %ir | body scratch.specloop.loop.speculative | FileCheck %s --check-prefix=GUARDED
// RUN: %ir | body kept.specloop.loop.speculative | FileCheck %s --check-prefix=KEPT

// BOUNDED: define
// BOUNDED-NOT: @specloop_abi_{{load|store|astray}}
// NARROW-NOT: @specloop_abi_{{load|store|astray}}
// NARROW: shl i64 %{{.*}}, 56
// NARROW-NOT: @specloop_abi_{{load|store|astray}}
// GUARDED-NOT: @specloop_abi_{{load|store|resolve}}
// GUARDED: @specloop_abi_astray
// GUARDED-NOT: @specloop_abi_{{load|store|resolve}}
// KEPT: @specloop_abi_resolve({{.*}}@calloc
#include <stdlib.h>

int bounded(const long *in, int n) {
    int sum = 0;
#pragma specloop
    for (int i = 0; i < n; i++) {
        int seen[16] = {0};
        seen[in[i] & 15] = i;
        sum += seen[i & 15];
    }
    return sum;
}

int wild(const long *in, int n) {
    int sum = 0;
#pragma specloop
    for (int i = 0; i < n; i++) {
        int seen[16] = {0};
        seen[in[i]] = i;
        sum += seen[i & 15];
    }
    return sum;
}

int large(const long *in, int n) {
    int sum = 0;
#pragma specloop
    for (int i = 0; i < n; i++) {
        int seen[200000];
        seen[i & 15] = 0;
        seen[in[i]] = i;
        sum += seen[i & 15];
    }
    return sum;
}

int scratch(const long *in, int n) {
    int sum = 0;
#pragma specloop
    for (int i = 0; i < n; i++) {
        int *seen = calloc(n, sizeof *seen);
        seen[in[i]] = i;
        sum += seen[i];
        free(seen);
    }
    return sum;
}

void kept(int **out, int n) {
#pragma specloop
    for (int i = 0; i < n; i++)
        out[i] = calloc(n, sizeof(int));
}
