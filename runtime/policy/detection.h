/* When to use marks. They find violations early and forward values, but slow every chunk, the
 * oldest too; so they are tried where violations are frequent, and kept while they win. */
#ifndef SL_DETECTION_H
#define SL_DETECTION_H

#include "counts.h"

#include <stdbool.h>

struct sl_detection {
    bool marks;
    unsigned chunks, violated, helped; /* in this trial */
    uint64_t nanoseconds, iterations;
    uint64_t unmarked_cost; /* picoseconds an iteration, or 0 */
    unsigned rest, defeats;
};

bool sl_detection_marks(const struct sl_detection *);
void sl_detection_observe(struct sl_detection *, const struct sl_counts *chunk, uint64_t elapsed,
                          unsigned threads);

#endif
