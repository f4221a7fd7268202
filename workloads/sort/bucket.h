/* Sorting a bucket of points that fits on the stack. An item is a curve key above a point's index.
 */
#ifndef SPECGEOM_SORT_BUCKET_H
#define SPECGEOM_SORT_BUCKET_H

#include "sort/curve.h"

enum { SG_MAX_BUCKET = 4096, SG_SHORT_RUN = 12 };

typedef struct sg_sort_input {
    const double *coordinates;
    size_t dim;
    const sg_curve_tables *tables;
} sg_sort_input;

SG_INLINE const double *sg_item_point(const sg_sort_input *input, uint64_t item) {
    return input->coordinates + (size_t)(uint32_t)item * input->dim;
}

/* Fits a curve to the items' own box. False if all their points are equal. */
SG_OUTLINE bool sg_fit_curve(const sg_sort_input *input, const uint64_t *items, size_t count,
                             sg_curve *curve) {
    sg_curve_box box;
    box.count = 0;
    for (size_t axis = 0; axis < input->dim; axis++) {
        double low = sg_item_point(input, items[0])[axis], high = low;
        for (size_t i = 1; i < count; i++) {
            double coordinate = sg_item_point(input, items[i])[axis];
            low = coordinate < low ? coordinate : low;
            high = coordinate > high ? coordinate : high;
        }
        sg_curve_offer(&box, axis, low, high);
    }
    return sg_curve_through(&box, curve);
}

/* Gives items whose keys are all equal new keys, on a curve of their own. That is how clusters and
 * far outliers get as many levels as they need. False if all their points are equal. */
SG_OUTLINE bool sg_refine_keys(const sg_sort_input *input, uint64_t *items, size_t count) {
    sg_curve curve;
    if (!sg_fit_curve(input, items, count, &curve))
        return false;
    for (size_t i = 0; i < count; i++) {
        const double *point = sg_item_point(input, items[i]);
        uint64_t key = input->dim == 2   ? sg_curve_key(&curve, input->tables, 2, point)
                       : input->dim == 3 ? sg_curve_key(&curve, input->tables, 3, point)
                                         : sg_curve_key(&curve, input->tables, input->dim, point);
        items[i] = key << 32 | (uint32_t)items[i];
    }
    return true;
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

/* A stable sort by the 16 bits from `shift` up. */
SG_INLINE void sg_radix_sort16(uint64_t *items, size_t count, unsigned shift) {
    uint64_t spare[SG_MAX_BUCKET];
    uint32_t low[256] = {0}, high[256] = {0}, low_sum = 0, high_sum = 0;
    for (size_t i = 0; i < count; i++) {
        low[items[i] >> shift & 255]++;
        high[items[i] >> shift >> 8 & 255]++;
    }
    for (size_t digit = 0; digit < 256; digit++) {
        uint32_t lows = low[digit], highs = high[digit];
        low[digit] = low_sum;
        high[digit] = high_sum;
        low_sum += lows;
        high_sum += highs;
    }
    for (size_t i = 0; i < count; i++)
        spare[low[items[i] >> shift & 255]++ % SG_MAX_BUCKET] = items[i];
    for (size_t i = 0; i < count; i++)
        items[high[spare[i] >> shift >> 8 & 255]++ % SG_MAX_BUCKET] = spare[i];
}

/* Writes the indices of up to SG_MAX_BUCKET items to `order`, along the curve. Equal points keep
 * their order. */
SG_OUTLINE void sg_sort_bucket(const sg_sort_input *input, const uint64_t *bucket, size_t count,
                               uint32_t *order) {
    uint64_t items[SG_MAX_BUCKET];
    struct {
        uint16_t begin, count;
    } runs[SG_MAX_BUCKET / 2]; /* disjoint, and of two items or more */
    size_t run_count = count > 1;
    for (size_t i = 0; i < count; i++)
        items[i] = bucket[i];
    runs[0].begin = 0;
    runs[0].count = (uint16_t)count;
    while (run_count--) {
        size_t begin = runs[run_count].begin, end = begin + runs[run_count].count;
        unsigned shift = sg_digit_shift(input, items + begin, end - begin, 16);
        if (!shift)
            continue;
        if (end - begin <= SG_SHORT_RUN) {
            sg_insertion_sort(items + begin, end - begin);
            shift = 32;
        } else {
            sg_radix_sort16(items + begin, end - begin, shift);
        }
        for (size_t i = begin; i + 1 < end; i++) {
            if (!SG_RARELY((items[i] ^ items[i + 1]) >> shift == 0))
                continue;
            size_t first = i;
            while (i + 1 < end && (items[i] ^ items[i + 1]) >> shift == 0)
                i++;
            runs[run_count].begin = (uint16_t)first;
            runs[run_count++].count = (uint16_t)(i + 1 - first);
        }
    }
    for (size_t i = 0; i < count; i++)
        order[i] = (uint32_t)items[i];
}

#endif
