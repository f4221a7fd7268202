// Shared accesses get an inline check, and fields of one object share one.
// RUN: %ir | body f.specloop.loop.speculative | FileCheck %s
// RUN: %ir | body f.specloop.loop.in_place | FileCheck %s --check-prefix=PLAIN
// RUN: %ir | body bounded.specloop.loop.speculative | FileCheck %s --check-prefix=ONE
// RUN: %ir | body unbounded.specloop.loop.speculative | FileCheck %s --check-prefix=TWO
// RUN: %ir | body chased.specloop.loop.speculative | FileCheck %s --check-prefix=TWO

struct cell {
    int a, unused, b;
};

// Bytes 0-3 and 8-11 make the mask 0xf0f.
// CHECK: @specloop_abi_load({{.*}}, i64 3855)
// CHECK-NOT: @specloop_abi_load
// CHECK: @specloop_abi_store({{.*}}, i64 3855)
// CHECK-NOT: @specloop_abi_{{load|store}}
// PLAIN: define
// PLAIN-NOT: @specloop_abi_
void f(struct cell *cells, int n) {
#pragma specloop
    for (int i = 0; i < n; i++) {
        struct cell *from = &cells[i * 7 % n], *to = &cells[i * 13 % n];
        int a = from->a, b = from->b;
        to->a = b;
        to->b = a + 1;
    }
}

// ONE: @specloop_abi_load
// ONE-NOT: @specloop_abi_load
void bounded(int (*links)[4], const long *keys, int n) {
#pragma specloop
    for (int i = 0; i < n; i++) {
        int *from = links[keys[i]];
        links[i][0] = from[keys[i] & 3] - from[(keys[i] >> 2) & 3];
    }
}

// An array's type does not bound a doomed chunk's index.
// TWO-COUNT-2: @specloop_abi_load
void unbounded(int (*links)[4], const long *keys, int n) {
#pragma specloop
    for (int i = 0; i < n; i++) {
        int *from = links[keys[i]];
        links[i][0] = from[keys[i] & 3] - from[keys[i] >> 2];
    }
}

// The second address is not known until the first load is done.
void chased(int (*links)[4], const long *keys, int n) {
#pragma specloop
    for (int i = 0; i < n; i++) {
        int *from = links[keys[i]];
        links[i][0] = from[from[0] & 3];
    }
}
