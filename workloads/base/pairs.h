/* Results of unknown size, found in independent parts: each part fills a list of its own, and the
 * lists are then joined.
 *
 * A result can be quadratic in the input. So that it ends in an error and not in the system's
 * out-of-memory killer, every list has a limit. At first that is an equal share of the memory; a
 * part that outgrows it is found again, alone, with all that the others have left. */
#ifndef SPECGEOM_BASE_PAIRS_H
#define SPECGEOM_BASE_PAIRS_H

#include "base/inline.h"
#include "specgeom.h"

#include <stdbool.h>
#include <stdlib.h>

enum { PAIRS_MAX_PARTS = 256 };

struct pair {
    int32_t first, second;
};

struct pair_list {
    struct pair *pairs;
    size_t count, capacity, limit;
    bool failed; /* past the limit or out of memory: the pairs are incomplete */
};

struct pair_parts {
    size_t count;
    size_t limit; /* of all lists together */
    struct pair_list lists[PAIRS_MAX_PARTS];
};

/* Not by realloc(), whose untyped stores would have a marked loop check all that it reads. */
SG_OUTLINE SG_TYPED_STORES bool pair_list_grow(struct pair_list *list) {
    size_t capacity = 2 * list->capacity + 4096;
    if (capacity > list->limit)
        capacity = list->limit;
    struct pair *pairs = NULL;
    if (!list->failed && capacity > list->capacity)
        pairs = malloc(capacity * sizeof *pairs);
    if (pairs) {
        for (size_t i = 0; i < list->count; i++) {
            pairs[i].first = list->pairs[i].first;
            pairs[i].second = list->pairs[i].second;
        }
        free(list->pairs);
        list->pairs = pairs;
        list->capacity = capacity;
    }
    list->failed = !pairs;
    return pairs != NULL;
}

static inline void pair_list_add(struct pair_list *list, int32_t first, int32_t second) {
    if (list->count < list->capacity || pair_list_grow(list))
        list->pairs[list->count++] = (struct pair){first, second};
}

/* Moves the pairs of `more` to the end of the list. */
void sg_pair_list_append(struct pair_list *list, struct pair_list *more);

/* Starts `count` empty lists. They and the joined result will take at most `bytes`. */
void sg_pair_parts_start(struct pair_parts *parts, size_t count, size_t bytes);

/* Joins and frees the lists, after calling find(context, i) again for each list that failed.
 * False when out of memory. */
bool sg_pair_parts_join(struct pair_parts *parts, void (*find)(void *, size_t), void *context,
                        specgeom_indices *result);

#endif
