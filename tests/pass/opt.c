// The pass runs under opt, alone or within a pipeline, on what the front end has marked.
// RUN: %ir -Xclang -disable-llvm-passes | FileCheck %s --check-prefix=MARKED
// RUN: %ir -Xclang -disable-llvm-passes | opt -load-pass-plugin %plugin -passes=specloop -S | FileCheck %s
// RUN: %ir -Xclang -disable-llvm-passes | opt -load-pass-plugin %plugin -O2 -S | FileCheck %s

// MARKED: @__specloop_enter
// MARKED: @__specloop_iteration
// CHECK-NOT: call {{.*}}@__specloop_
// CHECK: call i32 @specloop_abi_step
// CHECK-NOT: call {{.*}}@__specloop_
// CHECK: define {{.*}}@f.specloop.loop.speculative
void f(int *out, int n) {
#pragma specloop
    for (int i = 0; i < n; i++)
        out[i] = i * i;
}
