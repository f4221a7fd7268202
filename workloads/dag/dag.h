/* Randomised incremental insertion with a history DAG (Kohout, Kolingerova and Zara, section 3.1).
 *
 * The leaves are the mesh's triangles, and each inner node is a triangle that was split or flipped.
 * It keeps only the line that separates its successors; a split takes two more nodes for that.
 *
 * The ghost cells stand in for the paper's big triangle. Each covers what lies beyond its hull
 * edge, between two rays from a centre inside the first triangle. That centre is rounded, so the
 * location ends with a walk, which almost always stays where it is, and on which exactness rests.
 */
#ifndef SPECGEOM_DAG_DAG_H
#define SPECGEOM_DAG_DAG_H

#include "base/loops.h"
#include "mesh/mesh.h"

enum {
    SG_DAG_SINK = 0, /* takes the place of nodes for which there is no room; never reached */
    SG_DAG_ROOT = 1,
    SG_DAG_LEAF_WORD = 3, /* the word of a cell that names its leaf */
    SG_DAG_LANES = 1024,
    SG_DAG_STRETCH = 1 << 17 /* the most vertices that an inserter is given */
};

#define SG_DAG_LEAF UINT32_MAX

typedef struct sg_dag_node {
    /* Two vertices, the lower half first, with the ghost standing for the centre. In a leaf,
     * SG_DAG_LEAF and its cell. */
    uint64_t line;
    uint32_t right, left;
} sg_dag_node;

/* Vertices take their nodes from the lanes in turn, so those close in time share no counter. */
typedef struct sg_dag_lane {
    _Alignas(64) uint32_t next;
    uint32_t end;
} sg_dag_lane;

/* A type of its own, so that the pass sees that storing one changes no node. */
typedef struct sg_dag_hint {
    uint32_t node, cell;
} sg_dag_hint;

typedef struct sg_dag {
    const sg_mesh *mesh;
    sg_dag_node *nodes;
    sg_dag_hint *hints; /* room for a stretch */
    double centre[2];
    size_t capacity;
    _Alignas(64) size_t spare; /* the first node that no lane has */
    sg_dag_lane lanes[SG_DAG_LANES];
} sg_dag;

/* Inserts the vertices from `begin` to before `end`. */
typedef void sg_dag_inserter(void *context, sg_dag *dag, size_t begin, size_t end);
DECLARE_LOOPS(sg_dag_inserter, sg_dag_insert_range);

specgeom_status sg_dag_build(sg_mesh *mesh, sg_dag_inserter *insert, void *context,
                             const specgeom_options *options, specgeom_error *error);

SG_INLINE uint64_t sg_dag_line(uint32_t from, uint32_t to) {
    return (uint64_t)to << 32 | from;
}

#endif
