/* Blocks move under realloc. The loop never stores a float, yet reads floats that were moved,
 * through a field, an argument, a local and a carried pointer.
 *
 * SHOWS: overlapped */
#include "support.h"

struct list {
    float *items;
    int room;
} lists[N / 2];

__attribute__((noinline)) static uint64_t first(const float *items, int i) {
    return (uint64_t)items[i % 4];
}

__attribute__((noinline)) static uint64_t second(float *const *items, int i) {
    return (uint64_t)(*items)[(i + 1) % 4];
}

static float *start(int seed) {
    float *items = malloc(4 * sizeof *items);
    for (int k = 0; k < 4; k++)
        items[k] = (float)(hash(seed + k) % 1000);
    return items;
}

int main(void) {
    for (int i = 0; i < N / 2; i++)
        lists[i] = (struct list){start(i), 4};
#pragma specloop
    for (int i = 0; i < trips; i++) {
        struct list *list = &lists[work(i) % (N / 2)];
        list->room += 9;
        float *copy = realloc(list->items, list->room * sizeof(float));
        list->items = copy;
        out[i] = first(lists[hash(i) % (N / 2)].items, i) + 1000 * second(&copy, i);
    }
    SHOW(out);

    float *table = start(1);
#pragma specloop
    for (int i = 0; i < trips; i++) {
        if (i % 60 == 0) {
            float *grown = realloc(table, (4 + i) * sizeof *table);
            table = grown;
        }
        out[i] += work((uint64_t)table[i % 4]);
    }
    SHOW(out);
}
