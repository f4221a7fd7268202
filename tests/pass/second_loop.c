// Handing a pointer to the runtime for one loop does not cost the next loop its proofs. A copy of an
// inner loop gets the outer one's carried pointers from memory, and must do without them.
// RUN: %ir | body indexed.specloop.loop.speculative | FileCheck %s --check-prefix=FREE
// RUN: %ir | body walked.specloop.loop.speculative | FileCheck %s --check-prefix=FREE
// RUN: %ir | body nested.specloop.loop.speculative | FileCheck %s --check-prefix=CHECKED

// FREE-NOT: @specloop_abi_load
// FREE: define
// FREE-NOT: @specloop_abi_load
// FREE: define
// FREE-NOT: @specloop_abi_load

// CHECKED: define
// CHECKED: @specloop_abi_load
// CHECKED: define
// CHECKED: @specloop_abi_load
// CHECKED: define
// CHECKED: @specloop_abi_load

void indexed(int *restrict out, const int *in, int n) {
#pragma specloop
    for (int i = 0; i < n; i++)
        out[i] = in[i] * i;
#pragma specloop
    for (int i = 0; i < n; i++)
        out[in[i]] = i;
}

void walked(int *restrict out, const int *in, int n) {
    int *next = out;
#pragma specloop
    for (int i = 0; i < n; i++) {
        *next = in[i] / 3;
        next += in[i] & 1;
    }
#pragma specloop
    for (int i = 0; i < n; i++)
        out[in[i]] = i;
}

void nested(int *restrict even, int *restrict odd, int n) {
    int *now = even, *later = odd;
#pragma specloop
    for (int round = 0; round < n; round++) {
#pragma specloop
        for (int i = 0; i < n; i++)
            now[i * i % n] = even[i] + 3 * odd[i] + 1;
        int *done = now;
        now = later;
        later = done;
    }
}
