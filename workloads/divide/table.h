/* The simplex and facet hashes of Funke and Sanders (section 4). Vertices are named by 64-bit
 * numbers and no coordinates are needed, so the simplices may come from any machine. */
#ifndef SPECGEOM_DIVIDE_TABLE_H
#define SPECGEOM_DIVIDE_TABLE_H

#include "base/memory.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Sets of `width` vertices, numbered in the order in which they were added. */
struct merge_table {
    int width;
    size_t count, slot_count;
    uint64_t *slots; /* half of the hash above the set's number plus 1; 0 if free */
    int64_t *vertices;
};

/* For up to `capacity` sets, below 2^31. Needs merge_table_free() even if it fails. */
static inline bool merge_table_create(struct merge_table *table, int width, size_t capacity) {
    *table = (struct merge_table){width, 0, 2 * capacity + 1, NULL, NULL};
    if (capacity > INT32_MAX)
        return false;
    table->slots = sg_allocate(table->slot_count, sizeof *table->slots);
    table->vertices = sg_allocate(capacity, width * sizeof *table->vertices);
    if (table->slots)
        memset(table->slots, 0, table->slot_count * sizeof *table->slots);
    return table->slots && table->vertices;
}

static inline void merge_table_free(struct merge_table *table) {
    free(table->slots);
    free(table->vertices);
}

/* The exclusive or of the vertices' hashes, so their order does not matter. */
static inline uint64_t merge_hash(const int64_t *vertices, int count) {
    uint64_t hash = 0;
    for (int i = 0; i < count; i++) {
        uint64_t mixed = ((uint64_t)vertices[i] + 1) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= (mixed ^ mixed >> 32) * UINT64_C(0xbf58476d1ce4e5b9);
    }
    return hash;
}

static inline bool merge_same_set(const int64_t *a, const int64_t *b, int count) {
    int shared = 0;
    for (int i = 0; i < count; i++)
        for (int j = 0; j < count; j++)
            shared += a[i] == b[j];
    return shared == count;
}

/* The set's slot, or the free one where it belongs. */
static inline uint64_t *merge_slot(const struct merge_table *table, const int64_t *vertices,
                                   uint64_t hash) {
    size_t place = (hash >> 32) * table->slot_count >> 32;
    for (uint64_t slot; (slot = table->slots[place]) != 0;) {
        const int64_t *other = table->vertices + (size_t)((uint32_t)slot - 1) * table->width;
        if (slot >> 32 == (uint32_t)hash && merge_same_set(vertices, other, table->width))
            break;
        place = place + 1 < table->slot_count ? place + 1 : 0;
    }
    return &table->slots[place];
}

/* The set's number, or -1. */
static inline int64_t merge_table_find(const struct merge_table *table, const int64_t *vertices) {
    return (int64_t)(uint32_t)*merge_slot(table, vertices, merge_hash(vertices, table->width)) - 1;
}

/* The set's number if it is there already. Otherwise adds it, and returns -1. */
static inline int64_t merge_table_add(struct merge_table *table, const int64_t *vertices) {
    uint64_t hash = merge_hash(vertices, table->width), *slot = merge_slot(table, vertices, hash);
    if (*slot != 0)
        return (int64_t)(uint32_t)*slot - 1;
    for (int i = 0; i < table->width; i++)
        table->vertices[table->count * table->width + i] = vertices[i];
    *slot = hash << 32 | ++table->count;
    return -1;
}

#endif
