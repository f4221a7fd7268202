/* Points as they travel between ranks. */
#ifndef MPI_POINTS_H
#define MPI_POINTS_H

#include "cli/cli.h"
#include "divide/table.h"
#include "io/source.h"

#include <stdlib.h>
#include <string.h>

enum { POINT_MAX_DIM = 3 };

typedef struct row_point {
    double at[POINT_MAX_DIM]; /* the third is 0 in 2D */
    int64_t row;              /* of the input */
} row_point;

typedef struct point_list {
    row_point *items; /* for free() */
    size_t count, capacity;
} point_list;

static inline _Noreturn void fail_for_memory(void) {
    cli_fail("out of memory; use more machines");
}

/* Returns the array with room for `wanted` items, and at least one. */
static inline void *array_reserve(void *items, size_t *capacity, size_t wanted, size_t item_size) {
    if (items && wanted <= *capacity)
        return items;
    *capacity = wanted > 2 * *capacity ? wanted : 2 * *capacity + 1;
    void *grown = reallocarray(items, *capacity, item_size);
    if (!grown)
        fail_for_memory();
    io_advise_large(grown, *capacity * item_size);
    return grown;
}

static inline void *array_zeroed(size_t count, size_t item_size) {
    return memset(cli_allocate(count, item_size), 0, count * item_size);
}

/* For tuples of `width` rows. */
static inline struct merge_table row_table_create(int width, size_t capacity) {
    struct merge_table table;
    if (!merge_table_create(&table, width, capacity))
        fail_for_memory();
    return table;
}

/* Appends `count` points for the caller to fill in. */
static inline row_point *points_extend(point_list *list, size_t count) {
    list->items =
        array_reserve(list->items, &list->capacity, list->count + count, sizeof(row_point));
    list->count += count;
    return list->items + list->count - count;
}

static inline void points_append(point_list *list, const point_list *more) {
    row_point *added = points_extend(list, more->count);
    for (size_t i = 0; i < more->count; i++)
        added[i] = more->items[i];
}

static inline void points_free(point_list *list) {
    free(list->items);
    *list = (point_list){0};
}

/* The coordinates alone, as the library takes them; for free(). */
static inline double *points_coordinates(const point_list *list, int dim) {
    double *coordinates = cli_allocate(list->count, dim * sizeof *coordinates);
    for (size_t i = 0; i < list->count; i++)
        for (int axis = 0; axis < dim; axis++)
            coordinates[i * dim + axis] = list->items[i].at[axis];
    return coordinates;
}

#endif
