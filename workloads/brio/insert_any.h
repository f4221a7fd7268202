/* Bowyer-Watson insertion in any dimension, with a cavity of any size. The 2D and 3D kernels hand
 * it the cavities that are too large for their tables. */
#ifndef SPECGEOM_BRIO_INSERT_ANY_H
#define SPECGEOM_BRIO_INSERT_ANY_H

#include "brio/kernel.h"

#include <stdlib.h>

/* Room for `capacity` cavity cells and as many boundary facets. */
typedef struct sg_cavity {
    size_t capacity, cell_count, facet_count;
    uint32_t *cells;
    uint32_t *facets; /* each: its new cell's vertices, the link outwards, the new vertex's place */
    uint32_t *ridges; /* a hash table of 1 + facet * 8 + face */
} sg_cavity;

enum { SG_STACK_CAVITY_WORDS = 8192 };

SG_INLINE size_t sg_facet_words(int dim) {
    return (size_t)dim + 3;
}

SG_INLINE sg_cavity sg_cavity_in(int dim, uint32_t *words, size_t word_count) {
    size_t capacity = word_count / (1 + sg_facet_words(dim) + 2 * (size_t)dim);
    return (sg_cavity){
        capacity, 0, 0, words, words + capacity, words + capacity * (1 + sg_facet_words(dim))};
}

/* Marks every corner, so that a cell that is half rewritten never looks whole to another thread. */
SG_INLINE bool sg_cavity_take(const sg_mesh *mesh, int dim, sg_cavity *cavity, uint32_t cell,
                              const sg_policy *policy) {
    if (policy && !policy->claim(policy->context, cell))
        return false;
    cavity->cells[cavity->cell_count++] = cell;
    for (int corner = 0; corner <= dim; corner++)
        sg_vertices(mesh, dim, cell)[corner] |= SG_MARK;
    return true;
}

SG_INLINE sg_outcome sg_cavity_dig(const sg_mesh *mesh, int dim, sg_cavity *cavity, uint32_t first,
                                   uint32_t vertex, const sg_policy *policy) {
    const double *point = sg_point(mesh, dim, vertex);
    if (!sg_cavity_take(mesh, dim, cavity, first, policy))
        return SG_RETREAT;
    for (size_t i = 0; i < cavity->cell_count; i++) {
        const uint32_t *vertices = sg_vertices(mesh, dim, cavity->cells[i]);
        for (int face = 0; face <= dim; face++) {
            uint32_t link = vertices[sg_slots(dim) + face], neighbor = sg_link_cell(dim, link);
            if (policy && !policy->hold(policy->context, link))
                return SG_RETREAT;
            if (sg_vertices(mesh, dim, neighbor)[0] & SG_MARK)
                continue;
            if (cavity->cell_count == cavity->capacity || cavity->facet_count == cavity->capacity)
                return SG_NO_SCRATCH;
            sg_verdict verdict = sg_conflict(mesh, dim, neighbor, point, policy);
            if (verdict == SG_UNDECIDED)
                return SG_RETREAT;
            if (verdict == SG_CONFLICT) {
                if (!sg_cavity_take(mesh, dim, cavity, neighbor, policy))
                    return SG_RETREAT;
                continue;
            }
            uint32_t *facet = cavity->facets + cavity->facet_count++ * sg_facet_words(dim);
            for (int corner = 0; corner <= dim; corner++)
                facet[corner] = corner == face ? vertex : vertices[corner] & ~SG_MARK;
            facet[dim + 1] = link;
            facet[dim + 2] = face;
        }
    }
    return SG_DONE;
}

SG_INLINE bool sg_same_face(int dim, const uint32_t *a, int a_face, const uint32_t *b, int b_face) {
    int shared = 0;
    for (int i = 0; i <= dim; i++)
        for (int j = 0; j <= dim; j++)
            shared += (a[i] == b[j]) & (i != a_face) & (j != b_face);
    return shared == dim;
}

SG_INLINE uint32_t sg_vertex_hash(uint32_t vertex) {
    uint64_t mixed = (vertex + 1ULL) * 0x9e3779b97f4a7c15;
    return (uint32_t)((mixed ^ mixed >> 32) * 0xbf58476d1ce4e5b9 >> 32);
}

/* Links a new cell's face to the new cell on its other side, if that one came earlier. */
SG_INLINE void sg_cavity_stitch(const sg_mesh *mesh, int dim, const sg_cavity *cavity, size_t slots,
                                size_t index, int face, uint32_t hash) {
    const uint32_t *facet = cavity->facets + index * sg_facet_words(dim);
    size_t slot = hash * slots >> 32;
    for (; cavity->ridges[slot]; slot = slot + 1 < slots ? slot + 1 : 0) {
        uint32_t other = (cavity->ridges[slot] - 1) / 8, back = (cavity->ridges[slot] - 1) % 8;
        if (sg_same_face(dim, facet, face, cavity->facets + other * sg_facet_words(dim),
                         (int)back)) {
            uint32_t cell = cavity->cells[index], neighbor = cavity->cells[other];
            sg_links(mesh, dim, cell)[face] = sg_link(dim, neighbor, back);
            sg_links(mesh, dim, neighbor)[back] = sg_link(dim, cell, face);
            return;
        }
    }
    cavity->ridges[slot] = (uint32_t)(1 + index * 8 + face);
}

SG_INLINE SG_TYPED_STORES void sg_cavity_fill(const sg_mesh *mesh, int dim,
                                              const sg_cavity *cavity) {
    size_t slots = 2 * cavity->facet_count * dim;
    for (size_t slot = 0; slot < slots; slot++)
        cavity->ridges[slot] = 0;
    for (size_t i = 0; i < cavity->facet_count; i++) {
        const uint32_t *facet = cavity->facets + i * sg_facet_words(dim);
        uint32_t cell = cavity->cells[i], outwards = facet[dim + 1], top = facet[dim + 2], hash = 0;
        for (int corner = 0; corner <= dim; corner++) {
            sg_vertices(mesh, dim, cell)[corner] = facet[corner];
            hash += sg_vertex_hash(facet[corner]);
        }
        sg_links(mesh, dim, cell)[top] = outwards;
        *sg_back_link(mesh, dim, outwards) = sg_link(dim, cell, top);
        for (int k = 0; k < dim; k++) {
            int face = k + (k >= (int)top);
            sg_cavity_stitch(mesh, dim, cavity, slots, i, face, hash - sg_vertex_hash(facet[face]));
        }
    }
}

/* Inserts a vertex that conflicts with the pool's hint. Scratch space starts on the stack; a cavity
 * that outgrows it is dug again in a larger block from the heap. */
SG_INLINE SG_TYPED_STORES sg_outcome sg_insert_at_hint(const sg_mesh *mesh, int dim, sg_pool *pool,
                                                       uint32_t vertex, const sg_policy *policy) {
    uint32_t stack[SG_STACK_CAVITY_WORDS], *heap = NULL;
    for (size_t word_count = SG_STACK_CAVITY_WORDS;;) {
        sg_cavity cavity = sg_cavity_in(dim, heap ? heap : stack, word_count);
        sg_outcome outcome = sg_cavity_dig(mesh, dim, &cavity, pool->hint, vertex, policy);
        if (outcome == SG_DONE &&
            !sg_pool_resize(mesh, dim, pool, cavity.cells, cavity.cell_count, cavity.facet_count))
            outcome = SG_NEEDS_CELLS;
        if (outcome == SG_DONE)
            sg_cavity_fill(mesh, dim, &cavity);
        else
            sg_unmark(mesh, dim, cavity.cells, cavity.cell_count);
        if (heap)
            free(heap);
        if (outcome != SG_NO_SCRATCH)
            return outcome;
        word_count *= 16;
        if (word_count > UINT32_MAX || !(heap = malloc(word_count * sizeof *heap)))
            return SG_NO_SCRATCH;
    }
}

SG_OUTLINE SG_TYPED_STORES sg_outcome sg_insert_any(const sg_mesh *mesh, sg_pool *pool,
                                                    uint32_t vertex, const sg_policy *policy) {
    int dim = (int)mesh->dim;
    sg_outcome outcome;
    if (!sg_find_conflict(mesh, dim, pool, vertex, policy, &outcome))
        return outcome;
    return sg_insert_at_hint(mesh, dim, pool, vertex, policy);
}

#endif
