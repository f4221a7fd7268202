/* A round's stretch of the Hilbert curve is cut into lanes, and the loop takes a block of points
 * from one at a time. Consecutive blocks lie far apart and share nothing, not even a counter:
 * each lane has its own walk start and its own pool of cells. */
#ifndef SPECGEOM_BRIO_LANES_H
#define SPECGEOM_BRIO_LANES_H

#include "base/loops.h"
#include "brio/kernel.h"

enum { SG_MAX_LANES = 256 };

typedef struct sg_lane {
    _Alignas(64) sg_pool pool;
    uint32_t next, end; /* its vertices still to insert, as places in the order */
    uint32_t outcome;   /* anything but SG_DONE halts the lane until the sweep is over */
} sg_lane;

/* One run of the marked loop: `turns` times, each lane inserts a block. */
typedef struct sg_sweep {
    const sg_mesh *mesh;
    const uint32_t *order;
    sg_lane *lanes;
    size_t lane_count, block_size, turns;
    const uint8_t *sequence; /* the lane of each block; NULL if the lanes simply take turns */
    size_t sequence_length;
} sg_sweep;

typedef void sg_run_sweep_type(const sg_sweep *sweep);
DECLARE_LOOPS(sg_run_sweep_type, sg_run_sweep);

/* A way to run a sweep. The context of sg_sweep_in_order() is a specgeom_parallel. */
typedef void sg_sweeper(void *context, const sg_sweep *sweep);
sg_sweeper sg_sweep_in_order;

/* Runs up to 256 lanes of the caller's to their ends, and gives them cells. Afterwards each lane's
 * hint is a cell in use. */
specgeom_status sg_run_lanes(sg_mesh *mesh, const uint32_t *order, sg_lane *lanes, size_t count,
                             sg_sweeper *sweeper, void *context, const specgeom_options *options,
                             specgeom_error *error);

#endif
