// Carried values: which are folded at commit, which are predicted, and which must be guessed.
// RUN: %ir | body integer.specloop.loop.speculative | FileCheck %s --check-prefix=PARTIAL
// RUN: %ir | body real.specloop.loop.speculative | FileCheck %s --check-prefix=LOGGED
// RUN: %ir | body real.specloop.replay | FileCheck %s --check-prefix=REPLAY
// RUN: %ir | body histogram.specloop.loop.speculative | FileCheck %s --check-prefix=MEMORY
// RUN: %ir | body list.specloop.scout | FileCheck %s --check-prefix=SCOUT
// RUN: %ir -Rpass-missed=specloop 2>&1 >/dev/null | FileCheck %s --check-prefix=REMARK

// PARTIAL: define
// PARTIAL-NOT: @specloop_abi_{{load|store|log_full|reduce}}
int integer(const int *in, int n) {
    int sum = 0;
#pragma specloop
    for (int i = 0; i < n; i++)
        sum += in[i];
    return sum;
}

// LOGGED: @real.specloop.replay
// LOGGED-NOT: fadd
// REPLAY: fadd double
double real(const double *in, int n) {
    double sum = 0;
#pragma specloop
    for (int i = 0; i < n; i++)
        sum += in[i];
    return sum;
}

// MEMORY: @specloop_abi_reduce
void histogram(int *bins, const long *in, int n) {
#pragma specloop
    for (int i = 0; i < n; i++)
        bins[in[i]]++;
}

struct node {
    struct node *next;
    double value;
};

// SCOUT: phi ptr
// SCOUT-NOT: fmul
void list(struct node *head) {
#pragma specloop
    for (struct node *node = head; node; node = node->next)
        node->value *= 3;
}

// REMARK-NOT: remark:
// REMARK: remark: in the loop at carried.c:[[@LINE+5]], later iterations need this value
// REMARK-NOT: remark:
void filter(int *out, const long *in, int n) {
    int count = 0;
#pragma specloop
    for (int i = 0; i < n; i++)
        if (in[i])
            out[count++] = i;
}
