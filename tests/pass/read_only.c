// Data that no store of the loop can reach, by type or by object, is read without a check.
// RUN: %ir | body by_type.specloop.loop.speculative | FileCheck %s --check-prefix=FREE
// RUN: %ir | body by_object.specloop.loop.speculative | FileCheck %s --check-prefix=FREE
// RUN: %ir | body by_allocation.specloop.loop.speculative | FileCheck %s --check-prefix=FREE
// RUN: %ir | body may_alias.specloop.loop.speculative | FileCheck %s --check-prefix=CHECKED
// RUN: %ir | body callee_writes.specloop.loop.speculative | FileCheck %s --check-prefix=CHECKED
// RUN: %ir -fno-strict-aliasing | body by_type.specloop.loop.speculative | FileCheck %s --check-prefix=CHECKED

// FREE: define
// FREE-NOT: @specloop_abi_load
// CHECKED: @specloop_abi_load
#include <stdlib.h>

void by_type(int *out, const double *in, int n) {
#pragma specloop
    for (int i = 0; i < n; i++)
        out[i * i % n] = (int)in[i];
}

int source[100], target[100];

void by_object(void) {
#pragma specloop
    for (int i = 0; i < 100; i++)
        target[source[i]] = i;
}

static int *first, *second;

void allocate(int n) {
    first = calloc(n, sizeof *first);
    second = calloc(n, sizeof *second);
}

void by_allocation(int n) {
#pragma specloop
    for (int i = 0; i < n; i++)
        second[first[i]] = i;
}

void may_alias(int *out, const int *in, int n) {
#pragma specloop
    for (int i = 0; i < n; i++)
        out[in[i]] = i;
}

__attribute__((noinline)) static void scale(double *x, int i) {
    x[i] = i;
}

void callee_writes(int *out, const double *in, double *other, int n) {
#pragma specloop
    for (int i = 0; i < n; i++) {
        out[i] = (int)in[i];
        scale(other, i);
    }
}
