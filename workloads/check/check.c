/* specgeom_check(). It shares only the predicates with the algorithms it checks.
 *
 * Positively oriented simplices whose shared faces have opposite orientations cover each point of
 * space as often as their boundary winds around it. If some point is covered once and is on the
 * inner side of every boundary facet, the boundary is star-shaped and winds once; if it is also
 * convex at every ridge, it is convex. With every point a vertex it is then their hull, and the
 * simplices are a triangulation, which is Delaunay if it is so across each face. */
#include "api/call.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/random.h"
#include "check/faces.h"
#include "predicates/predicates.h"

#include <stdlib.h>
#include <string.h>

/* Vertices are numbered by first use, so that simplices near in the list are near in memory. */
typedef struct checker {
    const specgeom_points *points;
    const int32_t *simplices;
    size_t count;
    int dim, width;
    specgeom_error *error;
    uint32_t *numbers; /* for each point, 1 + its vertex, or 0 */
    size_t vertex_count;
    double *coordinates;
    uint32_t *rows, *mates;
    size_t facet_count;
    uint32_t *facets, *facet_rows, *facet_mates; /* the boundary: faces, vertices, ridges */
} checker;

#define REJECT(check, index, ...)                                                                  \
    sg_fail((check)->error, SPECGEOM_CHECK_FAILED, (int64_t)(index), __VA_ARGS__)

static const double *vertex_point(const checker *check, uint32_t vertex) {
    return check->coordinates + (size_t)vertex * check->dim;
}

static void find_corners(const checker *check, size_t simplex, const double *corners[]) {
    for (int i = 0; i < check->width; i++)
        corners[i] = vertex_point(check, check->rows[simplex * check->width + i]);
}

/* Negative if the vertex is beyond the face. */
static int side_of(const checker *check, size_t face, uint32_t vertex) {
    const double *corners[SG_MAX_CORNERS] = {NULL};
    find_corners(check, face / check->width, corners);
    return sg_side(check->dim, corners, (int)(face % check->width), vertex_point(check, vertex));
}

/* The same for a probe inside simplex 0, infinitely close to its first vertex, then to its first
 * edge, and so on. It lies in no hyperplane. */
static int side_of_probe(const checker *check, size_t face) {
    int side = 0;
    for (int i = 0; i < check->width && !side; i++)
        side = side_of(check, face, check->rows[i]);
    return side;
}

static specgeom_status number_vertices(checker *check) {
    size_t dim = check->dim;
    for (size_t i = 0; i < check->count * check->width; i++) {
        int32_t point = check->simplices[i];
        if (point < 0 || (size_t)point >= check->points->count)
            return REJECT(check, i / check->width,
                          "simplex %zu has the index %d, but there are %zu points",
                          i / check->width, point, check->points->count);
        if (!check->numbers[point]) {
            memcpy(check->coordinates + check->vertex_count * dim,
                   check->points->coordinates + point * dim, dim * sizeof(double));
            check->numbers[point] = (uint32_t)++check->vertex_count;
        }
        check->rows[i] = check->numbers[point] - 1;
    }
    return SPECGEOM_OK;
}

static specgeom_status check_orientations(checker *check) {
    for (size_t simplex = 0; simplex < check->count; simplex++) {
        int sign = side_of(check, simplex * check->width, check->rows[simplex * check->width]);
        if (sign <= 0)
            return REJECT(check, simplex, "simplex %zu is %s", simplex,
                          sign ? "negatively oriented" : "flat");
    }
    return SPECGEOM_OK;
}

/* The slot of the table of 1 + vertex that holds an equal point, or else the empty one for it. */
static uint32_t *find_equal(const checker *check, uint32_t *table, size_t slots,
                            const double *point) {
    uint64_t hash = 0;
    for (int axis = 0; axis < check->dim; axis++) {
        double without_negative_zero = point[axis] + 0.0;
        uint64_t bits;
        memcpy(&bits, &without_negative_zero, sizeof bits);
        hash = sg_hash(hash ^ bits) + 1;
    }
    size_t slot = hash % slots;
    while (table[slot] && !sg_equal_points(check->dim, vertex_point(check, table[slot] - 1), point))
        slot = (slot + 1) % slots;
    return &table[slot];
}

static specgeom_status check_all_used(checker *check) {
    if (check->vertex_count == check->points->count)
        return SPECGEOM_OK;
    size_t slots = 2 * check->vertex_count + 1;
    uint32_t *table = calloc(slots, sizeof *table);
    if (!table)
        return sg_out_of_memory(check->error);
    for (uint32_t vertex = 0; vertex < check->vertex_count; vertex++)
        *find_equal(check, table, slots, vertex_point(check, vertex)) = vertex + 1;
    specgeom_status status = SPECGEOM_OK;
    for (size_t i = 0; i < check->points->count && !status; i++)
        if (!check->numbers[i] &&
            !*find_equal(check, table, slots, check->points->coordinates + i * check->dim))
            status = REJECT(check, i, "point %zu is in no simplex, and equals no point that is", i);
    free(table);
    return status;
}

static specgeom_status check_adjacency(checker *check) {
    sg_complex complex = {check->rows, check->count, check->vertex_count, check->width};
    uint32_t clash[2];
    sg_pairing pairing = sg_pair_faces(&complex, check->mates, clash);
    if (pairing == SG_CLASH)
        return REJECT(check, clash[1] / check->width,
                      "simplices %u and %u overlap: they lie on the same side of a common face",
                      clash[0] / check->width, clash[1] / check->width);
    return pairing == SG_PAIRED ? SPECGEOM_OK : sg_out_of_memory(check->error);
}

static specgeom_status check_spheres(checker *check) {
    for (size_t simplex = 0, face = 0; simplex < check->count; simplex++) {
        const double *corners[SG_MAX_CORNERS] = {NULL};
        find_corners(check, simplex, corners);
        for (int i = 0; i < check->width; i++, face++) {
            uint32_t mate = check->mates[face];
            check->facet_count += mate == SG_UNPAIRED;
            if (mate < face && sg_sphere(check->dim, corners,
                                         vertex_point(check, check->rows[mate]), SG_KEEP_TIES) > 0)
                return REJECT(check, simplex,
                              "not Delaunay: point %d is inside the circumsphere of simplex %zu",
                              check->simplices[mate], simplex);
        }
    }
    return SPECGEOM_OK;
}

static specgeom_status reject_boundary(const checker *check, size_t face) {
    return REJECT(check, face / check->width,
                  "the simplices do not fill the convex hull: the boundary is not convex at the "
                  "face of simplex %zu opposite point %d",
                  face / check->width, check->simplices[face]);
}

static specgeom_status list_boundary(checker *check) {
    int dim = check->dim;
    check->facets = sg_allocate(check->facet_count, sizeof(uint32_t));
    check->facet_rows = sg_allocate(check->facet_count, dim * sizeof(uint32_t));
    check->facet_mates = sg_allocate(check->facet_count, dim * sizeof(uint32_t));
    if (!check->facets || !check->facet_rows || !check->facet_mates)
        return sg_out_of_memory(check->error);
    for (size_t face = 0, facet = 0; facet < check->facet_count; face++) {
        if (check->mates[face] != SG_UNPAIRED)
            continue;
        if (side_of_probe(check, face) < 0)
            return reject_boundary(check, face);
        int left_out = (int)(face % check->width);
        for (int i = 0; i < dim; i++) {
            int corner = left_out % 2 && i < 2 ? 1 - i : i;
            check->facet_rows[facet * dim + i] =
                check->rows[face - left_out + corner + (corner >= left_out)];
        }
        check->facets[facet++] = (uint32_t)face;
    }
    return SPECGEOM_OK;
}

static specgeom_status check_ridges(checker *check) {
    sg_complex boundary = {check->facet_rows, check->facet_count, check->vertex_count, check->dim};
    uint32_t clash[2];
    if (check->facet_count * check->dim >= SG_UNPAIRED)
        return sg_fail(check->error, SPECGEOM_TOO_LARGE, -1, "the boundary is too large to check");
    sg_pairing pairing = sg_pair_faces(&boundary, check->facet_mates, clash);
    if (pairing != SG_PAIRED)
        return pairing == SG_CLASH ? reject_boundary(check, check->facets[clash[1] / check->dim])
                                   : sg_out_of_memory(check->error);
    /* A boundary has no boundary of its own, so every ridge has a mate. */
    for (size_t ridge = 0; ridge < check->facet_count * check->dim; ridge++) {
        uint32_t face = check->facets[ridge / check->dim], mate = check->facet_mates[ridge];
        if (mate < ridge && side_of(check, face, check->facet_rows[mate]) < 0)
            return reject_boundary(check, face);
    }
    return SPECGEOM_OK;
}

static bool box_has_probe(const checker *check, size_t simplex) {
    const double *corners[SG_MAX_CORNERS], *probe = vertex_point(check, check->rows[0]);
    find_corners(check, simplex, corners);
    for (int axis = 0; axis < check->dim; axis++) {
        int below = 0, above = 0;
        for (int i = 0; i < check->width; i++) {
            below += corners[i][axis] < probe[axis];
            above += corners[i][axis] > probe[axis];
        }
        if (below == check->width || above == check->width)
            return false;
    }
    return true;
}

static specgeom_status check_covered_once(checker *check) {
    for (size_t simplex = 1; simplex < check->count; simplex++) {
        bool inside = box_has_probe(check, simplex);
        for (int i = 0; i < check->width && inside; i++)
            inside = side_of_probe(check, simplex * check->width + i) > 0;
        if (inside)
            return REJECT(check, simplex, "simplices 0 and %zu overlap", simplex);
    }
    return SPECGEOM_OK;
}

static specgeom_status run_checks(checker *check) {
    static specgeom_status (*const steps[])(checker *) = {
        number_vertices, check_orientations, check_all_used, check_adjacency,
        check_spheres,   check_covered_once, list_boundary,  check_ridges};
    specgeom_status status = SPECGEOM_OK;
    for (size_t i = 0; i < sizeof steps / sizeof *steps && !status; i++)
        status = steps[i](check);
    return status;
}

specgeom_status specgeom_check(const specgeom_points *points, const int32_t *simplices,
                               size_t count, specgeom_error *error) {
    specgeom_status status = sg_check_points(points, error);
    if (status)
        return status;
    int dim = points->dim;
    if (dim < 2 || dim > SG_MAX_DIM)
        return sg_fail(error, SPECGEOM_UNSUPPORTED, -1,
                       "the check works in 2 to %d dimensions, but the points have %d", SG_MAX_DIM,
                       dim);
    if (!count)
        return sg_fail(error, SPECGEOM_CHECK_FAILED, -1, "there are no simplices");
    if (!simplices)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1, "the simplices are NULL");
    if (count >= SG_UNPAIRED / (dim + 1))
        return sg_fail(error, SPECGEOM_TOO_LARGE, -1, "%zu simplices are too many to check", count);

    checker check = {.points = points,
                     .simplices = simplices,
                     .count = count,
                     .dim = dim,
                     .width = dim + 1,
                     .error = error};
    check.numbers = calloc(points->count + 1, sizeof *check.numbers);
    check.coordinates = sg_allocate(points->count, dim * sizeof(double));
    check.rows = sg_allocate(count, check.width * sizeof(uint32_t));
    check.mates = sg_allocate(count, check.width * sizeof(uint32_t));
    status = check.numbers && check.coordinates && check.rows && check.mates
                 ? run_checks(&check)
                 : sg_out_of_memory(error);
    free(check.numbers);
    free(check.coordinates);
    free(check.rows);
    free(check.mates);
    free(check.facets);
    free(check.facet_rows);
    free(check.facet_mates);
    return status;
}
