#include "brio/spacing.h"

#include <string.h>

enum {
    RECENT = 32,     /* blocks to keep away from: the window of 16 threads */
    CANDIDATES = 24, /* lanes to choose among */
    FAR_ENOUGH = 16, /* a clearance at which only long cells on the hull still join two blocks */
    SAMPLES = 8,
};

/* Around a block's points: their mean, and their mean square distance from it. */
typedef struct ball {
    double centre[SG_MAX_DIM], spread;
} ball;

typedef struct waiting {
    ball block;
    size_t lane, next, end;
    size_t due; /* its block's place if the lanes simply took turns */
} waiting;

static double square_distance(size_t dim, const double *a, const double *b) {
    double sum = 0;
    for (size_t axis = 0; axis < dim; axis++)
        sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
    return sum;
}

static void measure_block(const sg_sweep *sweep, waiting *lane) {
    size_t dim = sweep->mesh->dim, left = lane->end - lane->next;
    size_t count = left < sweep->block_size ? left : sweep->block_size;
    const double *samples[SAMPLES];
    ball *block = &lane->block;
    *block = (ball){0};
    for (size_t i = 0; i < SAMPLES; i++) {
        size_t place = lane->next + count * (2 * i + 1) / (2 * SAMPLES);
        samples[i] = sg_point(sweep->mesh, (int)dim, sweep->order[place]);
        for (size_t axis = 0; axis < dim; axis++)
            block->centre[axis] += samples[i][axis] / SAMPLES;
    }
    for (size_t i = 0; i < SAMPLES; i++)
        block->spread += square_distance(dim, samples[i], block->centre) / SAMPLES;
}

/* The square of the least distance from a recent block, in units of the two blocks' size. Older
 * ones count as further. At scales where this overflows, the order is merely a worse one. */
static double clearance(size_t dim, const ball *block, const ball recent[], size_t done) {
    double least = INFINITY;
    for (size_t age = 0; age < RECENT && age < done; age++) {
        const ball *other = &recent[(done - 1 - age) % RECENT];
        double distance = square_distance(dim, block->centre, other->centre) /
                          (block->spread + other->spread) * (1 + (double)age / 50);
        least = distance < least ? distance : least;
    }
    return least;
}

/* The first in the queue that is far enough, or else the furthest near its head. A late lane counts
 * as further, so that none is left to finish alone. */
static size_t choose(size_t dim, const waiting queue[], size_t count, const ball recent[],
                     size_t done) {
    size_t best = 0;
    double most = 0;
    for (size_t i = 0; i < count && i < CANDIDATES && most < FAR_ENOUGH; i++) {
        double found = clearance(dim, &queue[i].block, recent, done);
        if (done > queue[i].due)
            found *= 1 + 2 * (double)(done - queue[i].due) / (double)count;
        if (found > most) {
            most = found;
            best = i;
        }
    }
    return best;
}

size_t sg_space_blocks(const sg_sweep *sweep, uint8_t *sequence) {
    waiting queue[SG_MAX_LANES];
    ball recent[RECENT];
    size_t count = 0, done = 0;
    for (size_t i = 0; i < sweep->lane_count; i++) {
        const sg_lane *lane = &sweep->lanes[i];
        size_t end = lane->next + sweep->turns * sweep->block_size;
        queue[count] = (waiting){
            .lane = i, .due = count, .next = lane->next, .end = end < lane->end ? end : lane->end};
        if (lane->next < lane->end)
            measure_block(sweep, &queue[count++]);
    }
    for (size_t lanes = count; count; done++) {
        size_t chosen = choose(sweep->mesh->dim, queue, count, recent, done);
        waiting lane = queue[chosen];
        memmove(&queue[chosen], &queue[chosen + 1], (--count - chosen) * sizeof *queue);
        sequence[done] = (uint8_t)lane.lane;
        recent[done % RECENT] = lane.block;
        lane.next += sweep->block_size;
        lane.due += lanes;
        if (lane.next < lane.end) {
            measure_block(sweep, &lane);
            queue[count++] = lane;
        }
    }
    return done;
}
