/* What a chunk, a phase or a loop has done; docs/report.md defines each figure. */
#ifndef SL_COUNTS_H
#define SL_COUNTS_H

#include <stdint.h>

struct sl_counts {
    uint64_t iterations, parallel_iterations, speculative_iterations;
    uint64_t chunks, violations, squashes, early_squashes, forwards, serializations;
    uint64_t errands; /* of window/errand.c */
};

static inline void sl_counts_add(struct sl_counts *sum, const struct sl_counts *part) {
    sum->iterations += part->iterations;
    sum->parallel_iterations += part->parallel_iterations;
    sum->speculative_iterations += part->speculative_iterations;
    sum->chunks += part->chunks;
    sum->violations += part->violations;
    sum->squashes += part->squashes;
    sum->early_squashes += part->early_squashes;
    sum->forwards += part->forwards;
    sum->serializations += part->serializations;
    sum->errands += part->errands;
}

#endif
