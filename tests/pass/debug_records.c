// A loop that carries nothing starts with a debug record, which the chunk's counter must precede.
// RUN: specloop-cc -O2 -g -S -emit-llvm -Xclang -disable-llvm-passes -o - %s | opt -load-pass-plugin %plugin -passes=specloop,verify -S | FileCheck %s

// CHECK: @specloop_abi_step
int take(int);

void drain(void) {
#pragma specloop
    do {
        int batch = 8;
        take(batch);
    } while (take(0));
}
