/* Bowyer-Watson insertion in 3D.
 *
 * Each cavity cell tests its four neighbours in one vector determinant, which needs only one word
 * of each: the apex, whose SG_MARK also tells whether that neighbour is in the cavity already. The
 * answers are coin tosses and come late, so neither a branch nor the address of a store depends on
 * one: they go into bit sets, and the cells of one wave of the search overlap in the processor. New
 * cells find each other in a table indexed by the two ends of a boundary edge, under small local
 * vertex numbers. */
#ifndef SPECGEOM_BRIO_INSERT3_H
#define SPECGEOM_BRIO_INSERT3_H

#include "brio/insert_any.h"
#include "brio/quad.h"

/* A cavity of n cells has at most n + 3 vertices and 2n + 2 boundary facets. */
enum { SG_MAX_LOCALS = 128, SG_MAX_HOLE = SG_MAX_LOCALS - 3, SG_LOCAL_SLOTS = 1 << 14 };

typedef struct sg_hole {
    size_t cell_count, facet_count;
    uint32_t vertices[4 * SG_MAX_LOCALS], links[4 * SG_MAX_LOCALS]; /* copies of the old cells */
    uint32_t cells[2 * SG_MAX_LOCALS];
    uint64_t facets[SG_MAX_LOCALS / 16]; /* a set of places in `links` */
    uint32_t corners[SG_MAX_LOCALS];     /* every vertex, some more than once */
    uint8_t locals[SG_LOCAL_SLOTS];      /* by a vertex's low bits, its last place in `corners` */
} sg_hole;

SG_OUTLINE bool sg_find_conflict3(const sg_mesh *mesh, sg_pool *pool, uint32_t vertex,
                                  const sg_policy *policy, sg_outcome *outcome) {
    return sg_find_conflict(mesh, 3, pool, vertex, policy, outcome);
}

SG_OUTLINE sg_verdict sg_conflict3(const sg_mesh *mesh, uint32_t cell, const double *point,
                                   const sg_policy *policy) {
    return sg_conflict(mesh, 3, cell, point, policy);
}

/* Decides a neighbour that the filter could not: a tie, or a ghost cell. */
SG_INLINE sg_verdict sg_retest_neighbor(const sg_mesh *mesh, const sg_hole *hole, size_t place,
                                        const double *point, const sg_policy *policy) {
    uint32_t link = hole->links[place], apex = *sg_apex(mesh, 3, link);
    uint32_t a = hole->vertices[place ^ 1], b = hole->vertices[place ^ 2],
             c = hole->vertices[place ^ 3];
    if (apex == SG_GHOST || a == SG_GHOST || b == SG_GHOST || c == SG_GHOST)
        return sg_conflict3(mesh, sg_link_cell(3, link), point, policy);
    int sign = sg_exact_sphere(sg_point(mesh, 3, a), sg_point(mesh, 3, apex), sg_point(mesh, 3, b),
                               sg_point(mesh, 3, c), point, SG_BREAK_TIES);
    return sign > 0 ? SG_CONFLICT : SG_CLEAR;
}

SG_OUTLINE SG_TYPED_STORES sg_outcome sg_insert_large3(const sg_mesh *mesh, sg_pool *pool,
                                                       uint32_t vertex, const sg_policy *policy) {
    return sg_insert_at_hint(mesh, 3, pool, vertex, policy);
}

/* Walks towards the point for as long as the filters decide. It stops at the first conflict, which
 * usually comes several steps before the cell that contains the point. */
SG_INLINE sg_verdict sg_approach3(const sg_mesh *mesh, uint32_t *cell, const double point[3],
                                  const sg_policy *policy) {
    for (;;) {
        const uint32_t *words = sg_vertices(mesh, 3, *cell);
        sg_lifted_quad own = sg_lift_quad(mesh, words, point);
        sg_lifted_quad a = SG_TURN_ALL(own, 1), b = SG_TURN_ALL(own, 2), c = SG_TURN_ALL(own, 3);
        sg_quad w = own.w + SG_FLOOR, volumes = SG_VOLUME(a, b, c), terms = own.w * volumes;
        double power = (terms[0] + terms[1]) + (terms[2] + terms[3]);
        if (power * fabs(power) > SG_POWER3_ERROR(w[0], w[1], w[2], w[3]))
            return SG_CONFLICT;
        sg_quad error = SG_VOLUME_ERROR(SG_TURN(w, 1), SG_TURN(w, 2), SG_TURN(w, 3));
        unsigned beyond =
            sg_quad_less(volumes, (sg_quad){0}) & sg_quad_less(error, volumes * volumes);
        if (SG_RARELY(!beyond))
            return SG_CLEAR;
        uint32_t face = (uint32_t)__builtin_ctz(beyond);
        if (policy && !policy->step(policy->context, face))
            return SG_UNDECIDED;
        *cell = sg_link_cell(3, words[4 + face]);
    }
}

/* Which of the cells with these apexes across the four faces conflict with the point? Lanes that
 * the filter cannot decide are left out of *decided. */
SG_INLINE unsigned sg_test_neighbors(const sg_mesh *mesh, const uint32_t vertices[4],
                                     const uint32_t apexes[4], const double point[3],
                                     unsigned *decided) {
    SG_MAY_FUSE
    sg_lifted_quad own = sg_lift_quad(mesh, vertices, point),
                   far = sg_lift_quad(mesh, apexes, point);
    sg_lifted_quad a = SG_TURN_ALL(own, 1), b = SG_TURN_ALL(own, 2), c = SG_TURN_ALL(own, 3);
    sg_quad power = SG_POWER3(a, far, b, c);
    sg_quad error =
        SG_POWER3_ERROR(a.w + SG_FLOOR, far.w + SG_FLOOR, b.w + SG_FLOOR, c.w + SG_FLOOR);
    *decided = sg_quad_less(error, power * power);
    return sg_quad_less((sg_quad){0}, power);
}

/* Reads a cell in one go, which under speculation is one check. False if it is marked already. */
SG_INLINE bool sg_copy_cell(const sg_mesh *mesh, sg_hole *hole, size_t index, uint32_t cell) {
    const uint32_t *words = sg_vertices(mesh, 3, cell);
    uint32_t a = words[0], b = words[1], c = words[2], d = words[3];
    uint32_t e = words[4], f = words[5], g = words[6], h = words[7];
    sg_store_four(&hole->vertices[4 * index], a, b, c, d);
    sg_store_four(&hole->links[4 * index], e, f, g, h);
    return !(a & SG_MARK);
}

/* Takes a copied cell into the hole and marks it, then tests its neighbours. Those in conflict join
 * the set `found`, and the others' faces join the boundary. */
SG_INLINE sg_outcome sg_take_cell(const sg_mesh *mesh, sg_hole *hole, size_t index, uint32_t entry,
                                  uint64_t found[], const double point[3],
                                  const double *stored_point, const sg_policy *policy) {
    uint32_t cell = sg_link_cell(3, entry), *words = sg_vertices(mesh, 3, cell);
    const uint32_t *own = &hole->vertices[4 * index], *outwards = &hole->links[4 * index];
    uint32_t vertices[4] = {own[0], own[1], own[2], own[3]};
    uint32_t links[4] = {outwards[0], outwards[1], outwards[2], outwards[3]}, apexes[4];
    hole->corners[(index + 3) % SG_MAX_LOCALS] = own[sg_link_face(3, entry)];
    hole->cells[index] = cell;
    for (int i = 0; i < 4; i++)
        words[i] = vertices[i] | SG_MARK;

    unsigned marked = 0, decided;
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        if (policy && !policy->hold(policy->context, links[i]))
            return SG_RETREAT;
        uint32_t apex = *sg_apex(mesh, 3, links[i]);
        marked += (apex >> 31) << i;
        apexes[i] = apex & ~SG_MARK;
    }
    unsigned open = marked ^ 15;
    unsigned conflicts = sg_test_neighbors(mesh, vertices, apexes, point, &decided) & open;
    for (unsigned unsure = open & ~decided; SG_RARELY(unsure); unsure &= unsure - 1) {
        int i = __builtin_ctz(unsure);
        sg_verdict verdict = sg_retest_neighbor(mesh, hole, 4 * index + i, stored_point, policy);
        if (verdict == SG_UNDECIDED)
            return SG_RETREAT;
        conflicts = (conflicts & ~(1U << i)) | (unsigned)(verdict == SG_CONFLICT) << i;
    }
    found[index / 16] |= (uint64_t)conflicts << 4 * index % 64;
    hole->facets[index / 16] |= (uint64_t)(open ^ conflicts) << 4 * index % 64;
    return SG_DONE;
}

/* A cell may be found from several sides before it is taken. SG_NO_SCRATCH means that the cavity is
 * too large for the hole. */
SG_INLINE sg_outcome sg_dig3(const sg_mesh *mesh, sg_hole *hole, uint32_t first,
                             const double point[3], const double *stored_point,
                             const sg_policy *policy) {
    uint64_t found[SG_MAX_LOCALS / 16] = {0}, wave = 0;
    size_t count = 0, group = 0;
    for (size_t i = 0; i < SG_MAX_LOCALS / 16; i++)
        hole->facets[i] = 0;
    for (int i = 0; i < 3; i++)
        hole->corners[i] = sg_vertices(mesh, 3, first)[i];
    for (uint32_t entry = sg_link(3, first, 3);; wave &= wave - 1) {
        size_t index = count % SG_MAX_LOCALS;
        if (policy && !policy->claim(policy->context, sg_link_cell(3, entry)))
            return SG_RETREAT;
        if (sg_copy_cell(mesh, hole, index, sg_link_cell(3, entry))) {
            if (SG_RARELY(count == SG_MAX_HOLE))
                return SG_NO_SCRATCH;
            hole->cell_count = ++count;
            if (sg_take_cell(mesh, hole, index, entry, found, point, stored_point, policy))
                return SG_RETREAT;
        }
        if (!wave) {
            while (!(wave = found[group]))
                if (16 * ++group >= count)
                    return SG_DONE;
            found[group] = 0;
        }
        entry = hole->links[64 * group + __builtin_ctzll(wave)];
    }
}

SG_INLINE void sg_count_facets(sg_hole *hole) {
    hole->facet_count = 0;
    for (size_t i = 0; i < SG_MAX_LOCALS / 16; i++)
        hole->facet_count += __builtin_popcountll(hole->facets[i]);
}

SG_INLINE uint32_t sg_local(const sg_hole *hole, uint32_t vertex) {
    return hole->locals[vertex % SG_LOCAL_SLOTS];
}

/* False if two vertices share their low bits, as in about one cavity of a few hundred. */
SG_INLINE bool sg_number_locals(sg_hole *hole) {
    size_t count = hole->cell_count + 3;
    uint32_t clash = 0;
    for (size_t i = 0; i < count; i++)
        hole->locals[hole->corners[i] % SG_LOCAL_SLOTS] = (uint8_t)i;
    for (size_t i = 0; i < count; i++)
        clash |= hole->corners[i] ^ hole->corners[sg_local(hole, hole->corners[i])];
    return !clash;
}

SG_INLINE void sg_fill3(const sg_mesh *mesh, const sg_hole *hole, uint32_t vertex) {
    /* Rows are padded so that they do not all compete for the same few cache sets. */
    uint32_t edges[SG_MAX_LOCALS][SG_MAX_LOCALS + 16];
    uint8_t ends[2 * SG_MAX_LOCALS][4];
    uint32_t outsides[2 * SG_MAX_LOCALS];
    uint8_t count = 0;
    for (size_t group = 0; 16 * group < hole->cell_count; group++)
        for (uint64_t rest = hole->facets[group]; rest; rest &= rest - 1, count++) {
            size_t facet = 64 * group + __builtin_ctzll(rest);
            uint32_t link = sg_link(3, hole->cells[count], 0);
            uint32_t a = sg_local(hole, hole->vertices[facet ^ 1]);
            uint32_t b = sg_local(hole, hole->vertices[facet ^ 2]);
            uint32_t c = sg_local(hole, hole->vertices[facet ^ 3]);
            edges[b][c] = link + 1;
            edges[c][a] = link + 2;
            edges[a][b] = link + 3;
            ends[count][0] = (uint8_t)a;
            ends[count][1] = (uint8_t)b;
            ends[count][2] = (uint8_t)c;
            outsides[count] = hole->links[facet];
        }
    for (size_t i = 0; i < count; i++) {
        uint32_t cell = hole->cells[i], outwards = outsides[i];
        uint32_t a = ends[i][0], b = ends[i][1], c = ends[i][2];
        uint32_t across_a = edges[c][b], across_b = edges[a][c], across_c = edges[b][a];
        uint32_t *words = sg_vertices(mesh, 3, cell);
        sg_store_four(words, vertex, hole->corners[a], hole->corners[b], hole->corners[c]);
        sg_store_four(words + 4, outwards, across_a, across_b, across_c);
        *sg_back_link(mesh, 3, outwards) = sg_link(3, cell, 0);
    }
}

SG_INLINE sg_outcome sg_insert3(const sg_mesh *mesh, sg_pool *pool, uint32_t vertex,
                                const sg_policy *policy) {
    const double *stored = sg_point(mesh, 3, vertex), point[3] = {stored[0], stored[1], stored[2]};
    sg_outcome outcome;
    sg_verdict verdict = sg_approach3(mesh, &pool->hint, point, policy);
    if (verdict == SG_UNDECIDED)
        return SG_RETREAT;
    if (verdict == SG_CLEAR && !sg_find_conflict3(mesh, pool, vertex, policy, &outcome))
        return outcome;

    sg_hole hole;
    hole.cell_count = 0;
    outcome = sg_dig3(mesh, &hole, pool->hint, point, stored, policy);
    sg_count_facets(&hole);
    if (outcome == SG_DONE && !sg_number_locals(&hole))
        outcome = SG_NO_SCRATCH;
    if (outcome == SG_DONE &&
        !sg_pool_resize(mesh, 3, pool, hole.cells, hole.cell_count, hole.facet_count))
        outcome = SG_NEEDS_CELLS;
    if (SG_RARELY(outcome != SG_DONE)) {
        sg_unmark(mesh, 3, hole.cells, hole.cell_count);
        return outcome == SG_NO_SCRATCH ? sg_insert_large3(mesh, pool, vertex, policy) : outcome;
    }
    sg_fill3(mesh, &hole, vertex);
    return SG_DONE;
}

#endif
