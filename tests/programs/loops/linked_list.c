/* Walks over a list in scattered order: one that stores into the nodes, and one that now and
 * then unlinks the next node.
 *
 * SHOWS 1: speculated
 * SHOWS 2: overlapped */
#include "support.h"

struct node {
    struct node *next;
    uint64_t value;
} nodes[N];

int main(void) {
    struct node *head = NULL;
    for (int i = 0; i < N; i++) {
        nodes[i * 7 % N] = (struct node){head, i};
        head = &nodes[i * 7 % N];
    }
#pragma specloop
    for (struct node *node = head; node; node = node->next)
        node->value = work(node->value);
#pragma specloop
    for (struct node *node = head; node; node = node->next) {
        out[node - nodes] = work(node->value);
        if (out[node - nodes] % 60 == 0 && node->next)
            node->next = node->next->next;
    }
    SHOW(out);
}
