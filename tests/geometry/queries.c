/* Neighbours, edges, hull, location and further batches, against what the simplices imply. */
#include "api/triangulation.h"
#include "predicates/predicates.h"
#include "support.h"

#include <pthread.h>

typedef struct example {
    cloud set;
    specgeom_triangulation *triangulation;
    specgeom_indices simplices;
} example;

static void for_each_example(void (*test)(const example *)) {
    for (int dim = 2; dim <= 5; dim++)
        for (int grid = 0; grid < 2; grid++) {
            example made = {
                .set = generate(grid ? SPECGEOM_GRID : SPECGEOM_UNIFORM, 2000 / (dim * dim), dim)};
            made.triangulation = triangulate(made.set, SPECGEOM_BRIO);
            made.simplices = ask(specgeom_simplices, made.triangulation);
            test(&made);
            specgeom_indices_free(&made.simplices);
            specgeom_triangulation_free(made.triangulation);
            free(made.set.x);
        }
}

static bool row_has(const specgeom_indices *rows, size_t row, int32_t value) {
    bool found = false;
    for (int i = 0; i < rows->width; i++)
        found |= rows->data[row * rows->width + i] == value;
    return found;
}

static void compare_neighbors_and_hull(const example *made) {
    const specgeom_indices *simplices = &made->simplices;
    specgeom_indices neighbors = ask(specgeom_neighbors, made->triangulation);
    specgeom_indices hull = ask(specgeom_hull, made->triangulation);
    int dim = made->set.dim, width = dim + 1;
    specgeom_indices open = {calloc(simplices->count * width, dim * sizeof(int32_t)), 0, dim};
    assert_int_equal(neighbors.count, simplices->count);
    for (size_t face = 0; face < simplices->count * width; face++) {
        int32_t neighbor = neighbors.data[face], *facet = open.data + open.count * dim;
        for (size_t i = face / width * width; i < (face / width + 1) * width; i++)
            if (neighbor >= 0)
                assert_int_equal(row_has(simplices, neighbor, simplices->data[i]), i != face);
            else if (i != face)
                *facet++ = simplices->data[i];
        open.count += neighbor < 0;
    }
    for (size_t facet = 0; facet < hull.count; facet++)
        for (size_t point = 0; point < made->set.count; point += 7) {
            const double *corners[SG_MAX_CORNERS] = {made->set.x + point * dim};
            for (int i = 0; i < dim; i++)
                corners[1 + i] = made->set.x + hull.data[facet * dim + i] * dim;
            assert_true(sg_orient(dim, corners) >= 0);
        }
    assert_int_equal(hull.count, open.count);
    assert_same_set(hull, open);
    specgeom_indices_free(&neighbors);
}

TEST(neighbors_and_hull) {
    for_each_example(compare_neighbors_and_hull);
}

static void compare_edges(const example *made) {
    size_t width = made->simplices.width;
    specgeom_indices pairs = {calloc(made->simplices.count * width * width, sizeof(int32_t)), 0, 2};
    for (size_t i = 0; i < made->simplices.count * width; i++)
        for (size_t j = i + 1; j % width; j++) {
            pairs.data[2 * pairs.count] = made->simplices.data[i];
            pairs.data[2 * pairs.count++ + 1] = made->simplices.data[j];
        }
    make_canonical(&pairs);
    specgeom_indices edges = ask(specgeom_edges, made->triangulation);
    assert_int_equal(edges.count, pairs.count);
    assert_memory_equal(edges.data, pairs.data, 2 * pairs.count * sizeof(int32_t));
    specgeom_indices_free(&edges);
    free(pairs.data);
}

TEST(edges_once_and_in_order) {
    for_each_example(compare_edges);
}

static bool contains(const example *made, size_t simplex, const double *point) {
    int dim = made->set.dim;
    const double *corners[SG_MAX_CORNERS] = {NULL};
    for (int i = 0; i <= dim; i++)
        corners[i] = made->set.x + made->simplices.data[simplex * (dim + 1) + i] * dim;
    for (int face = 0; face <= dim; face++)
        if (sg_side(dim, corners, face, point) < 0)
            return false;
    return true;
}

/* A third of the queries are vertices, so on a grid many lie on the hull. */
static void compare_locations(const example *made) {
    cloud queries = generate(SPECGEOM_NORMAL, 45, made->set.dim);
    stretch(queries, 2, -0.7);
    memcpy(queries.x, made->set.x, 15 * sizeof(double) * queries.dim);
    specgeom_indices found;
    assert_int_equal(specgeom_locate(made->triangulation, &queries.points, &found, NULL),
                     SPECGEOM_OK);
    size_t outside = 0;
    for (size_t i = 0; i < queries.count; i++) {
        const double *point = queries.x + i * queries.dim;
        outside += found.data[i] < 0;
        assert_true(found.data[i] == -1 || contains(made, found.data[i], point));
        for (size_t simplex = 0; found.data[i] < 0 && simplex < made->simplices.count; simplex++)
            assert_false(contains(made, simplex, point));
    }
    assert_in_range(outside, 1, 30);
    specgeom_indices_free(&found);
    free(queries.x);
}

TEST(locating) {
    for_each_example(compare_locations);
}

/* The grid grows outwards, and the last batch repeats the first. */
TEST(batches_give_the_triangulation_of_all_their_points) {
    static const size_t batches[] = {0, 1, 1, 2, 40, 300, 0, 556};
    for (int variant = 0; variant < 8; variant++) {
        int dim = variant < 4 ? 2 : variant / 2 + 1;
        example made = {.set = generate(variant % 2 ? SPECGEOM_GRID : SPECGEOM_UNIFORM, 1200, dim)};
        memcpy(made.set.x + 1000 * dim, made.set.x, 200 * sizeof(double) * dim);
        made.set.count = 300;
        made.triangulation =
            triangulate(made.set, variant < 2 ? SPECGEOM_JUMP_WALK : SPECGEOM_BRIO);
        for (size_t i = 0; i < COUNT(batches); i++) {
            specgeom_points batch = {made.set.x + made.set.count * dim, batches[i], dim};
            assert_int_equal(specgeom_insert(made.triangulation, &batch, NULL, NULL), SPECGEOM_OK);
            made.set.count += batch.count;
            made.simplices = ask(specgeom_simplices, made.triangulation);
            if (batch.count > 100)
                compare_neighbors_and_hull(&made);
            assert_same_set(made.simplices, checked_simplices(made.set, SPECGEOM_BRIO));
        }
        assert_int_equal(specgeom_point_count(made.triangulation), 1200);
        assert_int_equal(specgeom_duplicate_count(made.triangulation), 200);
        specgeom_triangulation_free(made.triangulation);
        free(made.set.x);
    }
}

TEST(single_insertions_waste_few_cells) {
    cloud set = generate(SPECGEOM_UNIFORM, 3000, 3);
    set.count = 4;
    specgeom_triangulation *triangulation = triangulate(set, SPECGEOM_BRIO);
    for (; set.count < 3000; set.count++)
        assert_int_equal(specgeom_insert(triangulation,
                                         &(specgeom_points){set.x + 3 * set.count, 1, 3}, NULL,
                                         NULL),
                         SPECGEOM_OK);
    assert_in_range(triangulation->mesh.cell_count, 6 * set.count, 7 * set.count);
    assert_same_set(ask(specgeom_simplices, triangulation), checked_simplices(set, SPECGEOM_BRIO));
    specgeom_triangulation_free(triangulation);
    free(set.x);
}

typedef struct caller {
    pthread_t thread;
    const example *shared;
    specgeom_indices own, found;
} caller;

/* cmocka's assertions are for the main thread, so a failure shows as an empty result. */
static void *call_library(void *argument) {
    caller *call = argument;
    specgeom_triangulation *own;
    specgeom_locate(call->shared->triangulation, &call->shared->set.points, &call->found, NULL);
    specgeom_delaunay(&call->shared->set.points, NULL, &own, NULL);
    specgeom_simplices(own, &call->own, NULL);
    specgeom_triangulation_free(own);
    return NULL;
}

TEST(several_callers_at_once) {
    example made = {.set = generate(SPECGEOM_UNIFORM, 20000, 3)};
    made.triangulation = triangulate(made.set, SPECGEOM_BRIO);
    made.simplices = ask(specgeom_simplices, made.triangulation);
    caller callers[4];
    for (size_t i = 0; i < COUNT(callers); i++) {
        callers[i].shared = &made;
        assert_int_equal(pthread_create(&callers[i].thread, NULL, call_library, &callers[i]), 0);
    }
    for (caller *call = callers; call < callers + COUNT(callers); call++) {
        pthread_join(call->thread, NULL);
        assert_int_equal(call->own.count, made.simplices.count);
        assert_true(
            !memcmp(call->own.data, made.simplices.data, 4 * sizeof(int32_t) * call->own.count));
        assert_int_equal(call->found.count, made.set.count);
        for (size_t point = 0; point < made.set.count; point++)
            assert_true(row_has(&made.simplices, call->found.data[point], (int32_t)point));
        specgeom_indices_free(&call->own);
        specgeom_indices_free(&call->found);
    }
    specgeom_indices_free(&made.simplices);
    specgeom_triangulation_free(made.triangulation);
    free(made.set.x);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(neighbors_and_hull),
        cmocka_unit_test(edges_once_and_in_order),
        cmocka_unit_test(locating),
        cmocka_unit_test(batches_give_the_triangulation_of_all_their_points),
        cmocka_unit_test(single_insertions_waste_few_cells),
        cmocka_unit_test(several_callers_at_once)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
