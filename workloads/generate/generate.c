/* specgeom_generate(): the point sets that the literature tests with. */
#include "base/error.h"
#include "base/random.h"

#include <math.h>

typedef struct source {
    uint64_t random, seed;
    size_t index, count;
    int dim;
    size_t side;   /* the smallest grid with `count` points has this many along an axis, */
    int long_axes; /* and one more along the first few */
} source;

static double unit(source *from) {
    return sg_random_unit(&from->random);
}

static double gauss(source *from) {
    double radius = sqrt(-2 * log(1 - unit(from)));
    return radius * cos(2 * M_PI * unit(from));
}

static void on_sphere(source *from, double radius, double *point) {
    double squared = 0;
    while (squared == 0)
        for (int axis = 0; axis < from->dim; axis++) {
            point[axis] = gauss(from);
            squared += point[axis] * point[axis];
        }
    for (int axis = 0; axis < from->dim; axis++)
        point[axis] *= radius / sqrt(squared);
}

static void uniform(source *from, double *point) {
    for (int axis = 0; axis < from->dim; axis++)
        point[axis] = unit(from);
}

static void disc(source *from, double *point) {
    on_sphere(from, pow(unit(from), 1.0 / from->dim), point);
}

static void normal(source *from, double *point) {
    for (int axis = 0; axis < from->dim; axis++)
        point[axis] = 0.5 + 0.125 * gauss(from);
}

/* A share of 1 - 1 / sqrt(1 + r^2) lies within radius r. */
static void kuzmin(source *from, double *point) {
    double beyond = 1 - unit(from);
    on_sphere(from, sqrt(1 / (beyond * beyond) - 1), point);
}

/* The spacing is a power of two, so that the ties are exact. */
static void grid(source *from, double *point) {
    size_t rest = from->index, span = 1;
    while (span <= from->side)
        span *= 2;
    for (int axis = 0; axis < from->dim; axis++) {
        size_t side = from->side + (axis < from->long_axes);
        point[axis] = (double)(rest % side) / (double)span;
        rest /= side;
    }
}

static void around_centres(source *from, uint32_t centres, double deviation, double *point) {
    uint64_t centre = sg_hash(from->seed ^ sg_hash(1 + sg_random_below(&from->random, centres)));
    for (int axis = 0; axis < from->dim; axis++)
        point[axis] = 0.1 + 0.8 * sg_random_unit(&centre) + deviation * gauss(from);
}

static void cluster(source *from, double *point) {
    around_centres(from, 10, 0.01, point);
}

static void bubble(source *from, double *point) {
    around_centres(from, 64, 0.025, point);
}

/* Beyond 2D the other coordinates are uniform, which makes a quarter of a cylinder. */
static void arc(source *from, double *point) {
    uniform(from, point);
    double angle = point[0] * M_PI / 2;
    point[0] = cos(angle);
    point[1] = sin(angle);
}

/* Semi-axes 1, 2, 3, ... Stretching a sphere thins it unevenly, and rejection evens that out. */
static void ellipsoid(source *from, double *point) {
    double stretch, threshold;
    do {
        on_sphere(from, 1, point);
        stretch = 0;
        for (int axis = 0; axis < from->dim; axis++) {
            stretch += point[axis] * point[axis] / ((axis + 1.0) * (axis + 1.0));
            point[axis] *= axis + 1;
        }
        threshold = unit(from);
    } while (threshold * threshold > stretch);
}

/* Two segments that are not parallel; in 3D they are skew. To span more dimensions there is one
 * more segment for every two. */
static void lines(source *from, double *point) {
    size_t segments = from->dim < 4 ? 2 : (size_t)from->dim / 2 + 1,
           segment = from->index % segments;
    for (int axis = 0; axis < from->dim; axis++)
        point[axis] = 0.5;
    if (from->dim == 2)
        point[0] = 0;
    else if (segment)
        point[segments + segment - 1 < (size_t)from->dim ? segments + segment - 1 : 0] = 1.5;
    point[segment] = unit(from);
}

/* Cubes of side s meet with probability (2s - s^2)^dim, which is to be 1 / count. */
static void boxes(source *from, double *row) {
    double side = 1 - sqrt(1 - pow((double)from->count, -1.0 / from->dim));
    uniform(from, row);
    for (int axis = 0; axis < from->dim; axis++)
        row[from->dim + axis] = row[axis] + side;
}

static void size_grid(source *from) {
    double count = (double)from->count, side = floor(pow(count, 1.0 / from->dim));
    if (pow(side, from->dim) >= count && side > 0)
        side--;
    from->side = (size_t)side;
    while (from->long_axes < from->dim &&
           pow(side + 1, from->long_axes) * pow(side, from->dim - from->long_axes) < count)
        from->long_axes++;
}

specgeom_status specgeom_generate(specgeom_distribution distribution, size_t count, int dim,
                                  uint64_t seed, double *rows, specgeom_error *error) {
    static void (*const draw[])(source *, double *) = {
        uniform, disc, normal, kuzmin, grid, cluster, arc, bubble, ellipsoid, lines, boxes};
    const char *name = specgeom_distribution_name(distribution);
    if (!name)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1, "there is no distribution number %d",
                       (int)distribution);
    int least = distribution == SPECGEOM_ARC || distribution == SPECGEOM_LINES ? 2 : 1;
    if (dim < least)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1,
                       "%s needs a dimension of at least %d, not %d", name, least, dim);
    if (!rows && count)
        return sg_fail(error, SPECGEOM_INVALID_ARGUMENT, -1, "the place for the result is NULL");
    size_t width = (size_t)dim * (distribution == SPECGEOM_BOXES ? 2 : 1);
    source from = {.random = sg_hash(seed + 1), .seed = seed, .count = count, .dim = dim};
    size_grid(&from);
    for (; from.index < count; from.index++)
        draw[distribution](&from, rows + from.index * width);
    return SPECGEOM_OK;
}
