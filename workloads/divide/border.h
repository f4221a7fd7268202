/* The border of a partial triangulation (Funke and Sanders, section 4): the cells that a point of
 * another partition might destroy. It needs only the partition's own mesh and the others' boxes. */
#ifndef SPECGEOM_DIVIDE_BORDER_H
#define SPECGEOM_DIVIDE_BORDER_H

#include "divide/reach.h"
#include "mesh/walk.h"

#include <stdlib.h>

/* Cell numbers are size_t here, so that a marked loop that searches stores no uint32_t, and reads
 * the mesh unchecked. */
struct border_list {
    size_t *cells;
    size_t count, capacity;
};

struct border {
    const sg_mesh *mesh;
    uint32_t ghost; /* any ghost cell of the triangulation */
    const struct border_box *boxes;
    int box_count; /* at most BORDER_MAX_BOXES; with none, there is nothing to do */

    /* The result, for free(). With each ghost cell it has the finite cell behind. That keeps a
     * vertex inside the facet, so the facet faces the same way in the border's triangulation. */
    struct border_list list;
    bool failed; /* out of memory */
};

/* A bit for each box that may hold a point in conflict with the cell. Bits beyond the boxes mean
 * nothing. */
SG_OUTLINE uint32_t border_reach(const sg_mesh *mesh, uint32_t cell, const struct border_box *boxes,
                                 int box_count) {
    const double *corners[SG_MAX_CORNERS] = {NULL};
    int dim = (int)mesh->dim, ghost = sg_corners(mesh, dim, cell, corners);
    if (ghost >= 0) {
        uint32_t behind = sg_links(mesh, dim, cell)[ghost];
        sg_corners(mesh, dim, sg_link_cell(dim, behind), corners);
        return border_facet_reach(dim, corners, (int)sg_link_face(dim, behind), boxes, box_count);
    }
    return dim == 2   ? border_sphere_reach(2, corners, boxes, box_count)
           : dim == 3 ? border_sphere_reach(3, corners, boxes, box_count)
                      : border_sphere_reach(dim, corners, boxes, box_count);
}

/* Not by realloc(), whose untyped stores would have the mesh checked after all. */
SG_OUTLINE SG_TYPED_STORES bool border_list_grow(struct border_list *list) {
    size_t capacity = 4 * list->capacity + 8192, *grown = malloc(capacity * sizeof *grown);
    if (!grown)
        return false;
    for (size_t i = 0; i < list->count; i++)
        grown[i] = list->cells[i];
    free(list->cells);
    list->cells = grown;
    list->capacity = capacity;
    return true;
}

SG_INLINE bool border_list_add(struct border_list *list, uint32_t cell) {
    if (list->count == list->capacity && !border_list_grow(list))
        return false;
    list->cells[list->count++] = cell;
    return true;
}

/* Sets a bit, and tells whether it was clear. */
SG_INLINE bool border_first_visit(uint64_t *seen, uint32_t number) {
    uint64_t bit = UINT64_C(1) << number % 64;
    if (seen[number / 64] & bit)
        return false;
    seen[number / 64] |= bit;
    return true;
}

/* A border's cells lie all over the mesh, so loops over them ask for those this far ahead. */
enum { BORDER_AHEAD = 8 };

SG_INLINE void border_prefetch_neighbors(const sg_mesh *mesh, int dim, uint32_t cell) {
    for (int face = 0; face <= dim; face++)
        __builtin_prefetch(sg_apex(mesh, dim, sg_links(mesh, dim, cell)[face]));
}

/* Visits every ghost cell, and lists those that the boxes reach, with the cells behind them. */
SG_INLINE bool border_search_hull(struct border *border, uint64_t *seen) {
    const sg_mesh *mesh = border->mesh;
    int dim = (int)mesh->dim;
    struct border_list hull = {0};
    bool enough = border_first_visit(seen, border->ghost) && border_list_add(&hull, border->ghost);
    while (enough && hull.count > 0) {
        uint32_t cell = (uint32_t)hull.cells[--hull.count];
        bool reached = border_reach(mesh, cell, border->boxes, border->box_count);
        enough = !reached || border_list_add(&border->list, cell);
        for (int face = 0; face <= dim && enough; face++) {
            uint32_t next = sg_link_cell(dim, sg_links(mesh, dim, cell)[face]);
            bool behind = sg_vertices(mesh, dim, cell)[face] == SG_GHOST;
            if ((reached || !behind) && border_first_visit(seen, next))
                enough = border_list_add(behind ? &border->list : &hull, next);
        }
    }
    free(hull.cells);
    return enough;
}

/* The other partitions' points must lie outside the hull. The cells in conflict with one of them
 * are then connected to the hull, so the search starts there and never enters the interior. */
SG_OUTLINE void border_find(struct border *result) {
    if (result->box_count == 0)
        return;
    sg_mesh mesh = *result->mesh;
    struct border border = {&mesh, result->ghost, result->boxes, result->box_count, {0}, false};
    int dim = (int)mesh.dim;
    uint64_t *seen = calloc(mesh.cell_count / 64 + 1, sizeof *seen);
    bool enough = seen && border_search_hull(&border, seen);
    for (size_t i = 0; i < border.list.count && enough; i++) {
        const uint32_t *links = sg_links(&mesh, dim, (uint32_t)border.list.cells[i]);
        if (i + BORDER_AHEAD < border.list.count)
            border_prefetch_neighbors(&mesh, dim, (uint32_t)border.list.cells[i + BORDER_AHEAD]);
        for (int face = 0; face <= dim && enough; face++) {
            uint32_t next = sg_link_cell(dim, links[face]);
            if (border_first_visit(seen, next) &&
                border_reach(&mesh, next, border.boxes, border.box_count))
                enough = border_list_add(&border.list, next);
        }
    }
    free(seen);
    result->list.cells = border.list.cells;
    result->list.count = border.list.count;
    result->list.capacity = border.list.capacity;
    result->failed = !enough;
}

#endif
