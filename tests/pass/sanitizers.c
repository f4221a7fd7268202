// A doomed chunk may read anywhere, which a sanitizer must not report as the program's fault.
// RUN: %ir -fsanitize=address | body gather.specloop.loop.speculative | FileCheck %s --check-prefix=QUIET
// RUN: %ir -fsanitize=address | body pick.specloop.speculative | FileCheck %s --check-prefix=QUIET
// RUN: %ir -fsanitize=address | body pick | FileCheck %s --check-prefix=WATCHED

// QUIET: define
// QUIET-NOT: @__asan_report
// WATCHED: @__asan_report
__attribute__((noinline)) double pick(const double *in, int at) {
    return in[at];
}

void gather(int *links, const double *in, int n) {
#pragma specloop
    for (int i = 1; i < n; i++)
        links[i] = (int)pick(in, links[i / 2]);
}
