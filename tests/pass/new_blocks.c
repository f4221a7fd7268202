// realloc and calloc write only their own block, which no pointer from before the loop leads to.
// RUN: %ir | body collect.specloop.loop.speculative | FileCheck %s --check-prefix=FREE
// RUN: %ir | body through_fields.specloop.loop.speculative | FileCheck %s --check-prefix=FREE
// RUN: %ir | body reads_moved.specloop.loop.speculative | FileCheck %s --check-prefix=CHECKED

// FREE: define
// FREE-NOT: {{@specloop_abi_load|@specloop_abi_surprise}}
// CHECKED: @specloop_abi_load
#include <stdlib.h>

static void *grow(void *block, size_t size) {
    return realloc(block, size);
}

long *collect(const double *in, int n) {
    long *found = NULL;
    size_t count = 0, room = 0;
#pragma specloop
    for (int i = 0; i < n; i++)
        if (in[i] > 0) {
            if (count == room)
                found = grow(found, (room = 2 * room + 1) * sizeof *found);
            found[count++] = i;
        }
    return found;
}

struct node {
    struct node *next;
    double *weights;
    char *flags;
};

void through_fields(struct node *node) {
#pragma specloop
    for (; node; node = node->next)
        node->flags = calloc((size_t)node->weights[0], 1);
}

int reads_moved(double *weights, int n) {
    int sum = 0;
#pragma specloop
    for (int i = 0; i < n; i++) {
        weights = grow(weights, (i + 1) * sizeof *weights);
        sum += (int)weights[0];
    }
    free(weights);
    return sum;
}
