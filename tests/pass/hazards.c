// A doomed chunk may break any assumption, and may never end.
// RUN: %ir | body f.specloop.loop.speculative | FileCheck %s
// RUN: %ir | body depth.specloop.speculative | FileCheck %s --check-prefix=CALLEE
// RUN: %ir | body f.specloop.loop.speculative | FileCheck %s --check-prefix=BARE
// RUN: %ir | body sample.specloop.loop.speculative | FileCheck %s --check-prefix=VOLATILE

// CHECK-DAG: @specloop_abi_poll
// CHECK-DAG: @specloop_abi_serialize
// CHECK-DAG: @specloop_abi_resolve({{.*}}@outside
// CHECK-DAG: @depth.specloop.speculative
// CALLEE: @specloop_abi_promote
// CALLEE: @specloop_abi_astray
// BARE: define
// BARE-NOT: @llvm.assume
// VOLATILE: @specloop_abi_serialize
void outside(void);
volatile int port;

struct tree {
    struct tree *left, *right;
    int kind;
};

__attribute__((noinline)) static int depth(const struct tree *tree) {
    switch (tree->kind) {
    case 0:
        return 0;
    case 1:
        return depth(tree->left) * 3 + depth(tree->right) / 2;
    case 2:
        return depth(tree->right) / 5;
    default:
        __builtin_unreachable();
    }
}

void f(int *next, struct tree *trees, int n) {
#pragma specloop
    for (int i = 0; i < n; i++) {
        int at = i;
        __builtin_assume(next[i] >= 0);
        for (int round = 0; round < next[i]; round++)
            while (next[at] % 8)
                at = next[at];
        next[i] = depth(&trees[at]);
        if (at == 7)
            port = 1;
        if (at == 9)
            outside();
    }
}

struct registers {
    int words[32];
};

void sample(volatile struct registers *device, int *out, int n) {
#pragma specloop
    for (int i = 0; i < n; i++) {
        struct registers copy = *device;
        out[i] = copy.words[i % 32];
    }
}
