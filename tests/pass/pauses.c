// A body pauses at an iteration's end for anything but an errand (8): it would not be resumed.
// RUN: %ir | body f.specloop.loop.speculative | FileCheck %s

// CHECK: [[ATTENTION:%[^ ]+]] = load volatile i64
// CHECK: and i64 [[ATTENTION]], -9
void f(int *out, int n) {
#pragma specloop
    for (int i = 0; i < n; i++)
        out[i] = i * i;
}
