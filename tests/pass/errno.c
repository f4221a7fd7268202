// A sanitizer's look at errno's address does not count as keeping it.
// RUN: %ir -fsanitize=undefined -Werror | FileCheck %s
// RUN: %ir -fsanitize=undefined -Werror -O0 | FileCheck %s

// CHECK: @specloop_abi_step
#include <errno.h>
#include <stdlib.h>

int parse(char **texts, long *numbers, int n) {
    errno = 0;
#pragma specloop
    for (int i = 0; i < n; i++)
        numbers[i] = strtol(texts[i], NULL, 10);
    return errno;
}
