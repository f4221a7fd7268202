/* From a Hilbert order to a biased randomised insertion order (BRIO). */
#ifndef SPECGEOM_SORT_ROUNDS_H
#define SPECGEOM_SORT_ROUNDS_H

#include <stddef.h>
#include <stdint.h>

typedef struct sg_rounds {
    size_t count;
    size_t ends[32]; /* round r is order[ends[r - 1]] to order[ends[r] - 1] */
} sg_rounds;

/* Writes `count` numbers from `first` on to `order`, in rounds that grow eightfold and each ascend.
 * Of every eight consecutive members of a round, one drawn at random moves to the round before.
 * If the numbers are places along a curve, each round is thus an even sample in curve order. */
sg_rounds sg_draw_rounds(uint32_t first, size_t count, uint32_t *order);

#endif
