// The sequential copy of an outer marked loop gets its pointers from memory. The inner loop's clones
// there must still allow that they lead to the static arrays.
// RUN: %ir | body main.specloop.loop.speculative | FileCheck %s

// CHECK: define
// CHECK: @specloop_abi_load
// CHECK: define
// CHECK: @specloop_abi_load
// CHECK: define
// CHECK: @specloop_abi_load
static long even[100], odd[100];

int main(int count, char **arguments) {
    (void)arguments;
    long *now = even, *later = odd;
#pragma specloop
    for (int round = 0; round < count; round++) {
#pragma specloop
        for (int i = 0; i < count; i++)
            now[i * i % 100] = even[i] + 3 * odd[i] + 1;
        long *done = now;
        now = later;
        later = done;
    }
    return (int)even[0];
}
