#include "support.h"

cloud generate(specgeom_distribution distribution, size_t count, int dim) {
    cloud set = {.x = calloc(2 * count * dim + 1, sizeof(double)), .count = count, .dim = dim};
    assert_int_equal(specgeom_generate(distribution, count, dim, count, set.x, NULL), SPECGEOM_OK);
    return set;
}

void turn(cloud set, int first_axis, int second_axis, double angle) {
    for (double *point = set.x; point < set.x + set.count * set.dim; point += set.dim) {
        double a = point[first_axis], b = point[second_axis];
        point[first_axis] = a * cos(angle) - b * sin(angle);
        point[second_axis] = a * sin(angle) + b * cos(angle);
    }
}

void stretch(cloud set, double factor, double offset) {
    for (size_t i = 0; i < set.count * set.dim; i++)
        set.x[i] = set.x[i] * factor + offset;
}

int32_t *shuffle(cloud set) {
    int32_t *earlier = calloc(set.count, sizeof *earlier);
    uint64_t random = 7;
    for (uint32_t i = 0; i < set.count; i++) {
        size_t other = sg_random_below(&random, i + 1);
        earlier[i] = earlier[other];
        earlier[other] = (int32_t)i;
        for (int axis = 0; axis < set.dim; axis++) {
            double own = set.x[i * set.dim + axis];
            set.x[i * set.dim + axis] = set.x[other * set.dim + axis];
            set.x[other * set.dim + axis] = own;
        }
    }
    return earlier;
}

specgeom_triangulation *triangulate(cloud set, specgeom_algorithm algorithm) {
    specgeom_options options = specgeom_default_options();
    specgeom_triangulation *triangulation;
    specgeom_error error;
    options.algorithm = algorithm;
    if (specgeom_delaunay(&set.points, &options, &triangulation, &error))
        fail_msg("%zu points in %dD: %s", set.count, set.dim, error.message);
    return triangulation;
}

specgeom_indices ask(query *question, const specgeom_triangulation *triangulation) {
    specgeom_indices answer;
    assert_int_equal(question(triangulation, &answer, NULL), SPECGEOM_OK);
    return answer;
}

specgeom_indices checked_simplices(cloud set, specgeom_algorithm algorithm) {
    specgeom_triangulation *triangulation = triangulate(set, algorithm);
    specgeom_indices simplices;
    specgeom_error error;
    assert_int_equal(specgeom_take_simplices(triangulation, &simplices, NULL), SPECGEOM_OK);
    if (specgeom_check(&set.points, simplices.data, simplices.count, &error))
        fail_msg("%zu points in %dD: %s", set.count, set.dim, error.message);
    return simplices;
}

static int compared_width;

static int compare_rows(const void *a, const void *b) {
    const int32_t *left = a, *right = b;
    int i = 0;
    while (i < compared_width - 1 && left[i] == right[i])
        i++;
    return left[i] - right[i];
}

void make_canonical(specgeom_indices *rows) {
    size_t width = rows->width, kept = 0;
    compared_width = 1;
    for (size_t row = 0; row < rows->count; row++)
        qsort(rows->data + row * width, width, sizeof(int32_t), compare_rows);
    compared_width = rows->width;
    qsort(rows->data, rows->count, width * sizeof(int32_t), compare_rows);
    for (size_t row = 0; row < rows->count; row++)
        if (!kept || compare_rows(rows->data + row * width, rows->data + (kept - 1) * width))
            memmove(rows->data + kept++ * width, rows->data + row * width, width * sizeof(int32_t));
    rows->count = kept;
}

void assert_same_set(specgeom_indices a, specgeom_indices b) {
    make_canonical(&a);
    make_canonical(&b);
    assert_int_equal(a.count, b.count);
    assert_true(memcmp(a.data, b.data, a.count * a.width * sizeof(int32_t)) == 0);
    free(a.data);
    free(b.data);
}

void assert_failure(specgeom_status status, const specgeom_error *error, specgeom_status expected,
                    const char *words) {
    assert_int_equal(status, expected);
    assert_int_equal(error->status, expected);
    if (!strstr(error->message, words))
        fail_msg("\"%s\" lacks \"%s\"", error->message, words);
}
