/* Randomised incremental construction with jump-and-walk location, after García-Yágüez, Llanos,
 * Orden and Palop. */
#ifndef SPECGEOM_JUMP_WALK_JUMP_WALK_H
#define SPECGEOM_JUMP_WALK_JUMP_WALK_H

#include "base/loops.h"
#include "jump_walk/flips.h"

/* Inserts the vertices from `begin` to before `end`. Vertex v owns the cells 2v + 2 and 2v + 3. */
typedef void sg_jump_and_walk_type(const sg_mesh *mesh, const sg_anchors *anchors, size_t begin,
                                   size_t end);
DECLARE_LOOPS(sg_jump_and_walk_type, sg_jump_and_walk);

#endif
