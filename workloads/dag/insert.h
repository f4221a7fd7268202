/* The three phases of an insertion: location, subdivision and legalisation.
 *
 * A leaf becomes an inner node by one store to its line, after its successors are complete. With
 * SG_DAG_SHARED defined that store releases them, so other threads may locate at any time. */
#ifndef SPECGEOM_DAG_INSERT_H
#define SPECGEOM_DAG_INSERT_H

#include "dag/dag.h"
#include "jump_walk/flips.h"

#ifdef SG_DAG_SHARED
#define SG_DAG_READ_LINE(node) __atomic_load_n(&(node)->line, __ATOMIC_ACQUIRE)
#define SG_DAG_WRITE_LINE(node, value) __atomic_store_n(&(node)->line, value, __ATOMIC_RELEASE)
#else
#define SG_DAG_READ_LINE(node) ((node)->line)
#define SG_DAG_WRITE_LINE(node, value) ((node)->line = (value))
#endif

/* Descends from *node to a leaf, and returns its cell. */
SG_INLINE uint32_t sg_dag_locate(const sg_dag *dag, uint32_t *node, uint32_t vertex) {
    const double *coordinates = dag->mesh->coordinates, *point = coordinates + 2 * (size_t)vertex;
    const sg_dag_node *nodes = dag->nodes;
    for (uint32_t at = *node;;) {
        uint64_t line = SG_DAG_READ_LINE(&nodes[at]);
        size_t from = (uint32_t)line, to = line >> 32;
        if (from == SG_DAG_LEAF) {
            *node = at;
            return (uint32_t)to;
        }
        uint32_t left = nodes[at].left, right = nodes[at].right;
        __builtin_prefetch(&nodes[left]);
        __builtin_prefetch(&nodes[right]);
        const double *start = from == SG_GHOST ? dag->centre : coordinates + 2 * from;
        at = sg_orient2(start, coordinates + 2 * to, point) >= 0 ? left : right;
    }
}

/* A lane seldom runs out, so the atomic operation seldom holds up speculation. */
SG_OUTLINE bool sg_dag_refill(sg_dag *dag, sg_dag_lane *lane) {
    enum { PAGE = 256 };
    size_t first = __atomic_fetch_add(&dag->spare, PAGE, __ATOMIC_RELAXED);
    if (first + PAGE > dag->capacity)
        return false;
    lane->next = (uint32_t)first;
    lane->end = (uint32_t)(first + PAGE);
    return true;
}

/* Takes `count` nodes, of which the first become the leaves of the cells. Without room, the history
 * stops there: the old leaf keeps its cell, from which later points walk. */
SG_INLINE uint32_t sg_dag_add_leaves(sg_dag *dag, sg_dag_lane *lane, uint32_t count,
                                     const uint32_t *cells, uint32_t cell_count) {
    bool room = lane->end - lane->next >= count || sg_dag_refill(dag, lane);
    uint32_t first = room ? lane->next : SG_DAG_SINK;
    if (room)
        lane->next = first + count;
    for (uint32_t i = 0; i < cell_count; i++) {
        sg_vertices(dag->mesh, 2, cells[i])[SG_DAG_LEAF_WORD] = room ? first + i : SG_DAG_SINK;
        if (room)
            dag->nodes[first + i].line = sg_dag_line(SG_DAG_LEAF, cells[i]);
    }
    return first;
}

/* Makes the node ask for the side of the spoke from `vertex` to `end`. A spoke to the ghost points
 * away from the centre. */
SG_INLINE void sg_dag_branch(const sg_dag *dag, uint32_t node, uint32_t vertex, uint32_t end,
                             uint32_t left, uint32_t right) {
    dag->nodes[node].left = left;
    dag->nodes[node].right = right;
    SG_DAG_WRITE_LINE(&dag->nodes[node],
                      end == SG_GHOST ? sg_dag_line(SG_GHOST, vertex) : sg_dag_line(vertex, end));
}

/* Makes the node choose among three sectors around the vertex. Sector i lies opposite ends[i], and
 * is node first + i; the two nodes after those are free. */
SG_INLINE void sg_dag_branch_three(const sg_dag *dag, uint32_t node, uint32_t vertex,
                                   const uint32_t ends[3], uint32_t first) {
    sg_dag_branch(dag, first + 3, vertex, ends[1], first, first + 2);
    sg_dag_branch(dag, first + 4, vertex, ends[2], first + 1, first);
    sg_dag_branch(dag, node, vertex, ends[0], first + 3, first + 4);
}

/* The first of the two cells that a vertex adds. */
SG_INLINE uint32_t sg_dag_spare_cell(uint32_t vertex) {
    return 2 * vertex + 2;
}

SG_INLINE void sg_dag_subdivide(sg_dag *dag, sg_dag_lane *lane, uint32_t cell, uint32_t vertex) {
    const uint32_t *words = sg_vertices(dag->mesh, 2, cell), spare = sg_dag_spare_cell(vertex);
    const uint32_t corners[3] = {words[0], words[1], words[2]}, leaf = words[SG_DAG_LEAF_WORD];
    sg_split(dag->mesh, &(sg_anchors){NULL, 0}, cell, spare, vertex);
    uint32_t first = sg_dag_add_leaves(dag, lane, 5, (uint32_t[]){cell, spare, spare + 1}, 3);
    if (first != SG_DAG_SINK)
        sg_dag_branch_three(dag, leaf, vertex, corners, first);
}

/* Goes once around the new vertex, and flips each outer edge until it is Delaunay. */
SG_INLINE void sg_dag_legalize(sg_dag *dag, sg_dag_lane *lane, uint32_t start, uint32_t vertex) {
    const sg_mesh *mesh = dag->mesh;
    for (uint32_t cell = start;;) {
        const uint32_t *links = sg_links(mesh, 2, cell);
        uint32_t other = sg_link_cell(2, links[0]);
        if (sg_conflict(mesh, 2, other, sg_point(mesh, 2, vertex), NULL) != SG_CONFLICT) {
            cell = sg_link_cell(2, links[1]);
            if (cell == start)
                return;
            continue;
        }
        for (int face = 0; face < 3; face++)
            __builtin_prefetch(sg_apex(mesh, 2, sg_links(mesh, 2, other)[face]));
        uint32_t apex = *sg_apex(mesh, 2, links[0]);
        uint32_t leaves[2] = {sg_vertices(mesh, 2, cell)[SG_DAG_LEAF_WORD],
                              sg_vertices(mesh, 2, other)[SG_DAG_LEAF_WORD]};
        sg_flip(mesh, &(sg_anchors){NULL, 0}, cell);
        uint32_t first = sg_dag_add_leaves(dag, lane, 2, (uint32_t[]){cell, other}, 2);
        for (int i = 0; i < 2 && first != SG_DAG_SINK; i++)
            sg_dag_branch(dag, leaves[i], vertex, apex, first + 1, first);
    }
}

/* Inserts the vertex, starting from a cell at or near it. */
SG_INLINE void sg_dag_insert_at(sg_dag *dag, uint32_t cell, uint32_t vertex) {
    const sg_mesh *mesh = dag->mesh;
    const double *point = sg_point(mesh, 2, vertex);
    sg_dag_lane *lane = &dag->lanes[vertex % SG_DAG_LANES];
    for (int face = 0; face < 3; face++)
        __builtin_prefetch(sg_apex(mesh, 2, sg_links(mesh, 2, cell)[face]));
    cell = sg_walk(mesh, 2, cell, point, NULL);
    uint32_t twin = sg_equal_vertex(mesh, 2, cell, point);
    if (twin == SG_GHOST) {
        sg_dag_subdivide(dag, lane, cell, vertex);
        sg_dag_legalize(dag, lane, cell, vertex);
    } else if (twin != vertex) {
        mesh->twins[vertex] = twin;
    }
}

/* Inserts the vertex, starting from a node whose triangle contained it. */
SG_OUTLINE void sg_dag_insert(sg_dag *dag, uint32_t node, uint32_t vertex) {
    sg_dag_insert_at(dag, sg_dag_locate(dag, &node, vertex), vertex);
}

#endif
