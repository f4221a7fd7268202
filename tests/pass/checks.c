// Shared accesses get an inline check, and fields of one object share one.
// RUN: %ir | body f.specloop.loop.speculative | FileCheck %s
// RUN: %ir | body f.specloop.loop.in_place | FileCheck %s --check-prefix=PLAIN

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
