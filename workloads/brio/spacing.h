/* The order in which lanes take their blocks. Many threads have dozens of consecutive blocks in
 * flight, and two that touch cannot run together, so each is chosen far from those before it. The
 * order depends on the points alone. */
#ifndef SPECGEOM_BRIO_SPACING_H
#define SPECGEOM_BRIO_SPACING_H

#include "brio/lanes.h"

/* Writes the lane of each of the sweep's blocks, up to `turns` of a lane, and returns their number.
 */
size_t sg_space_blocks(const sg_sweep *sweep, uint8_t *sequence);

#endif
