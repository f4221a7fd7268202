// An inner loop over data that may be written is checked once, outside, and still vectorises.
// RUN: %ir | body f.specloop.loop.speculative | FileCheck %s

// CHECK-DAG: @specloop_abi_snapshot
// CHECK-DAG: add <{{[0-9]+}} x i32>
void f(int *out, const int *in, const int *where, int n) {
#pragma specloop
    for (int i = 0; i < n; i++) {
        int sum = 0;
        for (int j = 0; j < n; j++)
            sum += in[j] ^ i;
        out[where[i]] = sum;
    }
}
