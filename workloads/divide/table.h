/* The simplex and facet hashes of Funke and Sanders (section 4). A merge_index finds sets that lie
 * elsewhere, such as in a mesh. A merge_table keeps them, with vertices named by 64-bit numbers, so
 * they may come from any machine. */
#ifndef SPECGEOM_DIVIDE_TABLE_H
#define SPECGEOM_DIVIDE_TABLE_H

#include "base/inline.h"
#include "base/memory.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* A set's hash is the exclusive or of these, so the order of its vertices does not matter. */
SG_INLINE uint64_t merge_vertex_hash(uint64_t vertex) {
    uint64_t mixed = (vertex + 1) * UINT64_C(0x9e3779b97f4a7c15);
    return (mixed ^ mixed >> 32) * UINT64_C(0xbf58476d1ce4e5b9);
}

/* From hashes to numbers below UINT32_MAX. */
struct merge_index {
    size_t slot_count;
    uint64_t *slots; /* for free(); half of the hash above the number plus 1, or 0 if empty */
};

/* For up to `capacity` numbers, below 2^31. */
static inline bool merge_index_create(struct merge_index *index, size_t capacity) {
    index->slot_count = 2 * capacity + 1;
    index->slots = capacity > INT32_MAX ? NULL : sg_allocate(index->slot_count, sizeof(uint64_t));
    if (index->slots)
        memset(index->slots, 0, index->slot_count * sizeof(uint64_t));
    return index->slots != NULL;
}

SG_INLINE size_t merge_home(const struct merge_index *index, uint64_t hash) {
    return (hash >> 32) * index->slot_count >> 32;
}

SG_INLINE void merge_prefetch(const struct merge_index *index, uint64_t hash) {
    __builtin_prefetch(&index->slots[merge_home(index, hash)]);
}

/* The next number that may be the set's, or -1 with *place at an empty slot. *place starts at
 * merge_home(). */
SG_INLINE int64_t merge_candidate(const struct merge_index *index, uint64_t hash, size_t *place) {
    for (uint64_t slot; (slot = index->slots[*place]) != 0;) {
        *place = *place + 1 < index->slot_count ? *place + 1 : 0;
        if (slot >> 32 == (uint32_t)hash)
            return (uint32_t)slot - 1;
    }
    return -1;
}

SG_INLINE void merge_index_add(const struct merge_index *index, uint64_t hash, size_t number) {
    size_t place = merge_home(index, hash);
    while (merge_candidate(index, hash, &place) >= 0)
        continue;
    index->slots[place] = hash << 32 | (number + 1);
}

/* Sets of `width` vertices, numbered in the order in which they were added. */
struct merge_table {
    int width;
    size_t count;
    struct merge_index index;
    int64_t *vertices;
};

/* For up to `capacity` sets, below 2^31. Needs merge_table_free() even if it fails. */
static inline bool merge_table_create(struct merge_table *table, int width, size_t capacity) {
    *table = (struct merge_table){.width = width};
    if (merge_index_create(&table->index, capacity))
        table->vertices = sg_allocate(capacity, width * sizeof *table->vertices);
    return table->vertices != NULL;
}

static inline void merge_table_free(struct merge_table *table) {
    free(table->index.slots);
    free(table->vertices);
}

static inline uint64_t merge_hash(const int64_t *vertices, int count) {
    uint64_t hash = 0;
    for (int i = 0; i < count; i++)
        hash ^= merge_vertex_hash((uint64_t)vertices[i]);
    return hash;
}

static inline bool merge_same_set(const int64_t *a, const int64_t *b, int count) {
    int shared = 0;
    for (int i = 0; i < count; i++)
        for (int j = 0; j < count; j++)
            shared += a[i] == b[j];
    return shared == count;
}

/* The set's number, or -1. */
static inline int64_t merge_table_find(const struct merge_table *table, const int64_t *vertices) {
    uint64_t hash = merge_hash(vertices, table->width);
    size_t place = merge_home(&table->index, hash);
    int64_t number;
    do
        number = merge_candidate(&table->index, hash, &place);
    while (number >= 0 &&
           !merge_same_set(vertices, table->vertices + number * table->width, table->width));
    return number;
}

/* The set's number if it is there already. Otherwise adds it, and returns -1. */
static inline int64_t merge_table_add(struct merge_table *table, const int64_t *vertices) {
    int64_t known = merge_table_find(table, vertices);
    if (known >= 0)
        return known;
    for (int i = 0; i < table->width; i++)
        table->vertices[table->count * table->width + i] = vertices[i];
    merge_index_add(&table->index, merge_hash(vertices, table->width), table->count++);
    return -1;
}

#endif
