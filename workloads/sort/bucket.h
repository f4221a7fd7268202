/* Sorting a bucket of points that fits on the stack. An item is a curve key above a point's index.
 */
#ifndef SPECGEOM_SORT_BUCKET_H
#define SPECGEOM_SORT_BUCKET_H

#include "sort/curve.h"

enum { SG_MAX_BUCKET = 1 << 14, SG_SHORT_RUN = 12, SG_AHEAD = 32 };

typedef struct sg_sort_input {
    const double *coordinates;
    size_t dim;
    const sg_curve_tables *tables;
} sg_sort_input;

SG_INLINE const double *sg_item_point(const sg_sort_input *input, uint64_t item) {
    return input->coordinates + (size_t)(uint32_t)item * input->dim;
}

/* Offers the items' extents on `width` axes from `first` on, up to three. */
SG_INLINE void sg_offer_axes(const sg_sort_input *input, const uint64_t *items, size_t count,
                             size_t first, size_t width, sg_curve_box *box) {
    double lows[3], highs[3];
    for (size_t k = 0; k < width; k++)
        lows[k] = highs[k] = sg_item_point(input, items[0])[first + k];
    for (size_t i = 1; i < count; i++)
#pragma GCC unroll 3
        for (size_t k = 0; k < width; k++) {
            double coordinate = sg_item_point(input, items[i])[first + k];
            lows[k] = lows[k] < coordinate ? lows[k] : coordinate;
            highs[k] = highs[k] > coordinate ? highs[k] : coordinate;
        }
    for (size_t k = 0; k < width; k++)
        sg_curve_offer(box, first + k, lows[k], highs[k]);
}

/* `dim` is the input's, and best a constant. */
SG_INLINE bool sg_refine_keys_in(const sg_sort_input *shared_input, size_t dim, uint64_t *items,
                                 size_t count) {
    const sg_sort_input input = {shared_input->coordinates, dim, shared_input->tables};
    sg_curve_box box;
    sg_curve curve;
    box.count = 0;
    if (dim == 2 || dim == 3)
        sg_offer_axes(&input, items, count, 0, dim, &box);
    else
        for (size_t axis = 0; axis < dim; axis++)
            sg_offer_axes(&input, items, count, axis, 1, &box);
    if (!sg_curve_through(&box, &curve))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (i + SG_AHEAD < count)
            __builtin_prefetch(sg_item_point(&input, items[i + SG_AHEAD]));
        uint64_t key = sg_curve_key(&curve, input.tables, dim, sg_item_point(&input, items[i]));
        items[i] = key << 32 | (uint32_t)items[i];
    }
    return true;
}

/* Gives items whose keys are all equal new keys, on a curve of their own. That is how clusters and
 * far outliers get as many levels as they need. False if all their points are equal. */
SG_OUTLINE bool sg_refine_keys(const sg_sort_input *input, uint64_t *items, size_t count) {
    return input->dim == 2   ? sg_refine_keys_in(input, 2, items, count)
           : input->dim == 3 ? sg_refine_keys_in(input, 3, items, count)
                             : sg_refine_keys_in(input, input->dim, items, count);
}

/* Where a digit of `bits` bits must start so that it ends with the highest bit in which the keys
 * differ, refining them if they do not. 0 if all the points are equal. */
SG_INLINE unsigned sg_digit_shift(const sg_sort_input *input, uint64_t *items, size_t count,
                                  unsigned bits) {
    do {
        uint64_t differing = 0;
        for (size_t i = 1; i < count; i++)
            differing |= items[i] ^ items[0];
        if (differing >> 32) {
            unsigned end = 64 - (unsigned)__builtin_clzll(differing);
            return end - bits > 32 ? end - bits : 32;
        }
    } while (sg_refine_keys(input, items, count));
    return 0;
}

SG_INLINE void sg_insertion_sort(uint64_t *items, size_t count) {
    for (size_t i = 1; i < count; i++) {
        uint64_t item = items[i];
        size_t place = i;
        for (; place && items[place - 1] > item; place--)
            items[place] = items[place - 1];
        items[place] = item;
    }
}

/* A stable sort by the two digits of `bits` bits from `shift` up. */
SG_INLINE void sg_radix_sort_by(uint64_t *items, size_t count, unsigned shift, unsigned bits,
                                uint64_t *spare, uint32_t *low, uint32_t *high) {
    size_t mask = ((size_t)1 << bits) - 1;
    uint32_t low_sum = 0, high_sum = 0;
    for (size_t digit = 0; digit <= mask; digit++)
        low[digit] = high[digit] = 0;
    for (size_t i = 0; i < count; i++) {
        low[items[i] >> shift & mask]++;
        high[items[i] >> shift >> bits & mask]++;
    }
    for (size_t digit = 0; digit <= mask; digit++) {
        uint32_t lows = low[digit], highs = high[digit];
        low[digit] = low_sum;
        high[digit] = high_sum;
        low_sum += lows;
        high_sum += highs;
    }
    for (size_t i = 0; i < count; i++)
        spare[low[items[i] >> shift & mask]++ % SG_MAX_BUCKET] = items[i];
    for (size_t i = 0; i < count; i++)
        items[high[spare[i] >> shift >> bits & mask]++ % SG_MAX_BUCKET] = spare[i];
}

/* Sorts by enough bits to tell most items apart. Returns the lowest of them, or 0 if all the points
 * are equal. */
SG_OUTLINE unsigned sg_radix_sort(const sg_sort_input *input, uint64_t *items, size_t count) {
    enum { FEW = 8, MANY = 11 };
    uint64_t spare[SG_MAX_BUCKET];
    uint32_t low[1 << MANY], high[1 << MANY];
    bool many = count > SG_MAX_BUCKET / 4;
    unsigned shift = sg_digit_shift(input, items, count, 2 * (many ? MANY : FEW));
    if (shift && many)
        sg_radix_sort_by(items, count, shift, MANY, spare, low, high);
    else if (shift)
        sg_radix_sort_by(items, count, shift, FEW, spare, low, high);
    return shift;
}

/* Sorts up to SG_MAX_BUCKET items along the curve. Equal points keep their order. */
SG_OUTLINE void sg_sort_bucket(const sg_sort_input *input, uint64_t *items, size_t count) {
    struct {
        uint16_t begin, count;
    } runs[SG_MAX_BUCKET / 2]; /* disjoint, and of two items or more */
    size_t run_count = count > 1;
    runs[0].begin = 0;
    runs[0].count = (uint16_t)count;
    while (run_count--) {
        size_t begin = runs[run_count].begin, end = begin + runs[run_count].count;
        unsigned shift = 0;
        if (end - begin > SG_SHORT_RUN) {
            shift = sg_radix_sort(input, items + begin, end - begin);
        } else if (sg_digit_shift(input, items + begin, end - begin, 0)) {
            sg_insertion_sort(items + begin, end - begin);
            shift = 32;
        }
        for (size_t i = begin; shift && i + 1 < end; i++) {
            if (!SG_RARELY((items[i] ^ items[i + 1]) >> shift == 0))
                continue;
            size_t first = i;
            while (i + 1 < end && (items[i] ^ items[i + 1]) >> shift == 0)
                i++;
            /* Equal keys are made again from their points, which lie anywhere. */
            for (size_t k = first; k <= i && (items[first] ^ items[i]) >> 32 == 0; k++)
                __builtin_prefetch(sg_item_point(input, items[k]));
            runs[run_count].begin = (uint16_t)first;
            runs[run_count++].count = (uint16_t)(i + 1 - first);
        }
    }
}

#endif
