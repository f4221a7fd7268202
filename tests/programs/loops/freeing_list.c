/* A walk that frees each node behind it, so looking ahead or back must not touch freed memory.
 *
 * SHOWS: overlapped */
#include "support.h"

struct node {
    struct node *next;
    int index;
};

int main(void) {
    struct node *node = NULL;
    for (int i = 0; i < trips; i++) {
        struct node *added = malloc(sizeof *added);
        *added = (struct node){node, i};
        node = added;
    }
#pragma specloop
    while (node) {
        struct node *next = node->next;
        out[node->index] = work(node->index);
        free(node);
        node = next;
    }
    SHOW(out);
}
