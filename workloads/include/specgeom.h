/* libspecgeom: exact computational geometry, written as sequential loops and run on all cores.
 *
 *     specgeom_points points = {coordinates, count, 3};
 *     specgeom_triangulation *mesh = NULL;
 *     specgeom_indices tetrahedra;
 *     specgeom_error error;
 *     if (specgeom_delaunay(&points, NULL, &mesh, &error) == SPECGEOM_OK &&
 *         specgeom_simplices(mesh, &tetrahedra, &error) == SPECGEOM_OK) {
 *         use(tetrahedra.data, tetrahedra.count);
 *         specgeom_indices_free(&tetrahedra);
 *     } else {
 *         fprintf(stderr, "%s\n", error.message);
 *     }
 *     specgeom_triangulation_free(mesh);
 *
 * The library never prints or exits, and keeps no pointer to a caller's array. Any number of
 * threads may call it at once, also on one triangulation as long as none of them changes it.
 * Every `options` and `error` argument may be NULL. Indices count points from 0. */
#ifndef SPECGEOM_H
#define SPECGEOM_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SPECGEOM_API __attribute__((visibility("default")))

/* The library's version, such as "0.1.0". */
SPECGEOM_API const char *specgeom_version(void);

/* ---- Errors ---------------------------------------------------------------------------------- */

typedef enum specgeom_status {
    SPECGEOM_OK = 0,
    SPECGEOM_INVALID_ARGUMENT, /* a null pointer, an unknown name, a value out of range */
    SPECGEOM_UNSUPPORTED,      /* this algorithm, parallel mode and dimension do not go together */
    SPECGEOM_BAD_INPUT,        /* a record is unusable, such as a point with a NaN or infinity */
    SPECGEOM_TOO_FEW_POINTS,   /* fewer than dim + 1 points */
    SPECGEOM_FLAT,             /* all points lie in a subspace of lower dimension */
    SPECGEOM_TOO_LARGE,        /* beyond the range of 32-bit indices */
    SPECGEOM_NO_MEMORY,        /* beyond the machine's memory or options.memory_limit */
    SPECGEOM_CHECK_FAILED,     /* the simplices are not a Delaunay triangulation of the points */
    SPECGEOM_CANCELLED         /* the progress callback asked to stop */
} specgeom_status;

/* Filled in by a call that fails. */
typedef struct specgeom_error {
    specgeom_status status;
    int64_t index;     /* the record at fault, or for SPECGEOM_FLAT the dimension spanned; or -1 */
    char message[256]; /* names the cause; one line with no final full stop */
} specgeom_error;

/* A few words for a status, such as "out of memory". */
SPECGEOM_API const char *specgeom_status_string(specgeom_status status);

/* ---- Arrays ---------------------------------------------------------------------------------- */

/* The caller's points: `count` rows of `dim` coordinates. */
typedef struct specgeom_points {
    const double *coordinates;
    size_t count;
    int dim;
} specgeom_points;

/* A result: `count` rows of `width` indices. It belongs to the caller, and is empty after a
 * failure. */
typedef struct specgeom_indices {
    int32_t *data;
    size_t count;
    int width;
} specgeom_indices;

/* Releases a result that the library made, and leaves it empty. */
SPECGEOM_API void specgeom_indices_free(specgeom_indices *indices);

/* ---- Options --------------------------------------------------------------------------------- */

typedef enum specgeom_algorithm {
    SPECGEOM_BRIO = 0,  /* Bowyer-Watson in spatial order; dimensions 2 to 6 */
    SPECGEOM_JUMP_WALK, /* random order, anchors, edge flips; 2D */
    SPECGEOM_DAG,       /* random order, history DAG, edge flips; 2D */
    SPECGEOM_DIVIDE     /* divide and conquer with border re-triangulation; dimensions 2 to 6 */
} specgeom_algorithm;

typedef enum specgeom_parallel {
    SPECGEOM_SPECULATIVE = 0, /* the sequential loops, speculated */
    SPECGEOM_NONE,            /* the same source, compiled without the pass */
    /* Parallelised by hand: */
    SPECGEOM_CELL_LOCKS, /* this and the next three: brio in 3D */
    SPECGEOM_VERTEX_LOCKS,
    SPECGEOM_IMPROVED_VERTEX_LOCKS,
    SPECGEOM_SHARED_VERTEX_LOCKS,
    SPECGEOM_BATCH, /* this and the next: dag */
    SPECGEOM_CIRCUMCIRCLE,
    SPECGEOM_TASKS /* divide, and everything that is not a triangulation */
} specgeom_parallel;

/* Called on the calling thread between stretches of work: `done` of `total` points are in.
 * Returning non-zero stops the computation with SPECGEOM_CANCELLED. */
typedef int specgeom_progress(void *context, size_t done, size_t total);

/* Start from specgeom_default_options(). Zero is the default of every field but `size`, and later
 * versions only add fields at the end. */
typedef struct specgeom_options {
    size_t size; /* sizeof(specgeom_options) */
    specgeom_algorithm algorithm;
    specgeom_parallel parallel;
    int threads;         /* 1 to 256; 0: SPECLOOP_THREADS, else the cores the process may use */
    size_t anchors;      /* jump-walk's anchors; 0: chosen from the number of points */
    size_t memory_limit; /* bytes a result may take; 0: the machine's memory */
    specgeom_progress *progress;
    void *progress_context;
} specgeom_options;

static inline specgeom_options specgeom_default_options(void) {
    specgeom_options options = {
        sizeof(specgeom_options), SPECGEOM_BRIO, SPECGEOM_SPECULATIVE, 0, 0, 0, NULL, NULL};
    return options;
}

/* The names that the command line uses, such as "jump-walk" and "cell-locks". NULL past the last
 * value, so a loop from 0 lists them all. */
SPECGEOM_API const char *specgeom_algorithm_name(specgeom_algorithm algorithm);
SPECGEOM_API const char *specgeom_parallel_name(specgeom_parallel parallel);

/* How many threads a call with these options would use. */
SPECGEOM_API int specgeom_threads(const specgeom_options *options);

/* ---- Test inputs ----------------------------------------------------------------------------- */

typedef enum specgeom_distribution {
    SPECGEOM_UNIFORM = 0,
    SPECGEOM_DISC,
    SPECGEOM_NORMAL,
    SPECGEOM_KUZMIN,
    SPECGEOM_GRID,
    SPECGEOM_CLUSTER,
    SPECGEOM_ARC,
    SPECGEOM_BUBBLE,
    SPECGEOM_ELLIPSOID,
    SPECGEOM_LINES,
    SPECGEOM_BOXES /* rows of 2 * dim numbers: all lows, then all highs */
} specgeom_distribution;

/* Such as "kuzmin"; NULL past the last value. */
SPECGEOM_API const char *specgeom_distribution_name(specgeom_distribution distribution);

/* Writes `count` rows of `dim` numbers (2 * dim for SPECGEOM_BOXES) to the caller's array. */
SPECGEOM_API specgeom_status specgeom_generate(specgeom_distribution distribution, size_t count,
                                               int dim, uint64_t seed, double *rows,
                                               specgeom_error *error);

/* ---- Spatial sort ---------------------------------------------------------------------------- */

typedef enum specgeom_order {
    SPECGEOM_ORDER_HILBERT = 0, /* along one Hilbert curve */
    SPECGEOM_ORDER_BRIO         /* random rounds of growing size, each along the curve */
} specgeom_order;

/* The points' indices in the given order (width 1). */
SPECGEOM_API specgeom_status specgeom_sort(const specgeom_points *points, specgeom_order order,
                                           const specgeom_options *options,
                                           specgeom_indices *permutation, specgeom_error *error);

/* ---- Boxes ----------------------------------------------------------------------------------- */

/* The caller's boxes: `count` rows of `dim` lows, then `dim` highs. A bound may be infinite. A low
 * above its high is SPECGEOM_BAD_INPUT, with the row in error->index. */
typedef struct specgeom_boxes {
    const double *bounds;
    size_t count;
    int dim;
} specgeom_boxes;

typedef enum specgeom_boundary {
    SPECGEOM_CLOSED = 0, /* boxes that touch intersect */
    SPECGEOM_OPEN        /* they do not, and a flat box is empty */
} specgeom_boundary;

/* Each pair of intersecting boxes once (width 2): a row of `first` and a row of `second`; or, if
 * `second` is NULL, two rows of `first`, the smaller one first. The pairs are not sorted; with
 * SPECGEOM_SPECULATIVE and SPECGEOM_NONE their order does not depend on the threads. In
 * error->index, the rows of `second` count on from those of `first`. Takes up to 1 MB of stack. */
SPECGEOM_API specgeom_status specgeom_intersect_boxes(
    const specgeom_boxes *first, const specgeom_boxes *second, specgeom_boundary boundary,
    const specgeom_options *options, specgeom_indices *pairs, specgeom_error *error);

/* ---- Kd-tree --------------------------------------------------------------------------------- */

typedef struct specgeom_kdtree specgeom_kdtree;

/* Builds a balanced tree on a copy of the points, in any dimension. Equal points are all kept. The
 * tree is the same in every parallel mode. After a failure *tree is NULL. */
SPECGEOM_API specgeom_status specgeom_kdtree_build(const specgeom_points *points,
                                                   const specgeom_options *options,
                                                   specgeom_kdtree **tree, specgeom_error *error);

/* Accepts NULL. */
SPECGEOM_API void specgeom_kdtree_free(specgeom_kdtree *tree);

/* The cuts above a leaf, and the most points that a leaf holds. */
SPECGEOM_API int specgeom_kdtree_depth(const specgeom_kdtree *tree);
SPECGEOM_API size_t specgeom_kdtree_largest_leaf(const specgeom_kdtree *tree);

/* A row of a box and a point for each point in each closed box, in the boxes' order (width 2). */
SPECGEOM_API specgeom_status specgeom_kdtree_range(const specgeom_kdtree *tree,
                                                   const specgeom_boxes *boxes,
                                                   const specgeom_options *options,
                                                   specgeom_indices *pairs, specgeom_error *error);

/* For each query its k nearest points, nearest first (width k). Euclidean distances are compared
 * in long double; which of equally far points are taken is fixed by the tree. */
SPECGEOM_API specgeom_status specgeom_kdtree_nearest(const specgeom_kdtree *tree,
                                                     const specgeom_points *queries, int k,
                                                     const specgeom_options *options,
                                                     specgeom_indices *nearest,
                                                     specgeom_error *error);

/* ---- Delaunay triangulation ------------------------------------------------------------------ */

#define SPECGEOM_MAX_DELAUNAY_DIM 6

typedef struct specgeom_triangulation specgeom_triangulation;

/* Triangulates any finite points, exactly. Of equal points the first is used. The set of simplices
 * depends only on the points; with SPECGEOM_SPECULATIVE and SPECGEOM_NONE their order does not
 * depend on the threads either. After a failure *triangulation is NULL. */
SPECGEOM_API specgeom_status specgeom_delaunay(const specgeom_points *points,
                                               const specgeom_options *options,
                                               specgeom_triangulation **triangulation,
                                               specgeom_error *error);

/* Adds a batch of points, whose indices go on from the earlier ones. The simplices are then those
 * of all the points, and are numbered anew. Bad input leaves the triangulation as it was. After
 * running out of memory or being cancelled midway it can only be freed. NULL options mean the
 * triangulation's own, without their callback. */
SPECGEOM_API specgeom_status specgeom_insert(specgeom_triangulation *triangulation,
                                             const specgeom_points *points,
                                             const specgeom_options *options,
                                             specgeom_error *error);

/* Accepts NULL. */
SPECGEOM_API void specgeom_triangulation_free(specgeom_triangulation *triangulation);

SPECGEOM_API int specgeom_dim(const specgeom_triangulation *triangulation);

/* All points given so far, and those among them that equal an earlier one. */
SPECGEOM_API size_t specgeom_point_count(const specgeom_triangulation *triangulation);
SPECGEOM_API size_t specgeom_duplicate_count(const specgeom_triangulation *triangulation);

/* The simplices, positively oriented (width dim + 1): det(p1 - p0, ..., pd - p0) > 0. */
SPECGEOM_API specgeom_status specgeom_simplices(const specgeom_triangulation *triangulation,
                                                specgeom_indices *simplices, specgeom_error *error);

/* The same, and frees the triangulation, whether it succeeds or not. The result takes the place of
 * the triangulation in memory, which lowers the peak by about a quarter. */
SPECGEOM_API specgeom_status specgeom_take_simplices(specgeom_triangulation *triangulation,
                                                     specgeom_indices *simplices,
                                                     specgeom_error *error);

/* For each simplex, the simplex opposite each of its vertices, or -1 on the hull (width
 * dim + 1). */
SPECGEOM_API specgeom_status specgeom_neighbors(const specgeom_triangulation *triangulation,
                                                specgeom_indices *neighbors, specgeom_error *error);

/* Each edge once, the smaller index first, in ascending order (width 2). */
SPECGEOM_API specgeom_status specgeom_edges(const specgeom_triangulation *triangulation,
                                            specgeom_indices *edges, specgeom_error *error);

/* The facets of the convex hull (width dim). In 2D each edge runs counter-clockwise, and in 3D each
 * triangle does so seen from outside: a point inside, followed by a facet, is positively oriented.
 */
SPECGEOM_API specgeom_status specgeom_hull(const specgeom_triangulation *triangulation,
                                           specgeom_indices *facets, specgeom_error *error);

/* For each point, the first point equal to it, which stands for it in the simplices (width 1). */
SPECGEOM_API specgeom_status specgeom_representatives(const specgeom_triangulation *triangulation,
                                                      specgeom_indices *representatives,
                                                      specgeom_error *error);

/* For each query, the row of specgeom_simplices() of a simplex that contains it, boundary
 * included, or -1 outside the hull (width 1). */
SPECGEOM_API specgeom_status specgeom_locate(const specgeom_triangulation *triangulation,
                                             const specgeom_points *queries,
                                             specgeom_indices *simplices, specgeom_error *error);

/* Decides exactly whether `count` rows of dim + 1 indices are a Delaunay triangulation of the
 * points: positively oriented, meeting face to face, covering the convex hull once, using every
 * distinct point, with no point inside a circumsphere. Ties may be broken in any way. If not,
 * returns SPECGEOM_CHECK_FAILED, and the message names one fault. */
SPECGEOM_API specgeom_status specgeom_check(const specgeom_points *points, const int32_t *simplices,
                                            size_t count, specgeom_error *error);

#ifdef __cplusplus
}
#endif

#endif
