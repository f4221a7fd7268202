#include "base/pairs.h"

#include "base/memory.h"

#include <string.h>

static void restart(struct pair_list *list, size_t limit) {
    free(list->pairs);
    *list = (struct pair_list){.limit = limit};
}

void sg_pair_list_append(struct pair_list *list, struct pair_list *more) {
    list->failed |= more->failed;
    for (size_t i = 0; i < more->count && !list->failed; i++)
        pair_list_add(list, more->pairs[i].first, more->pairs[i].second);
    restart(more, 0);
}

void sg_pair_parts_start(struct pair_parts *parts, size_t count, size_t bytes) {
    parts->count = count;
    parts->limit = bytes / 2 / sizeof(struct pair);
    for (size_t i = 0; i < count; i++)
        parts->lists[i] = (struct pair_list){.limit = parts->limit / count};
}

bool sg_pair_parts_join(struct pair_parts *parts, void (*find)(void *, size_t), void *context,
                        specgeom_indices *result) {
    size_t total = 0;
    for (size_t i = 0; i < parts->count; i++)
        total += parts->lists[i].count;
    bool complete = true;
    for (size_t i = 0; i < parts->count && complete; i++) {
        struct pair_list *list = &parts->lists[i];
        if (!list->failed)
            continue;
        total -= list->count;
        restart(list, parts->limit - total);
        find(context, i);
        total += list->count;
        complete = !list->failed;
    }
    struct pair *pairs = complete ? sg_allocate(total, sizeof *pairs) : NULL;
    *result = (specgeom_indices){(int32_t *)pairs, 0, 2};
    for (size_t i = 0; i < parts->count; i++) {
        struct pair_list *list = &parts->lists[i];
        if (pairs && list->count > 0) {
            memcpy(pairs + result->count, list->pairs, list->count * sizeof *pairs);
            result->count += list->count;
        }
        restart(list, 0);
    }
    return pairs != NULL;
}
