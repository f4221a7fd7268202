/* Every step of the exact check can fail, on input that passes the steps before it. */
#include "support.h"

static specgeom_error error;

#define CHECK(dim, coordinates, ...)                                                               \
    specgeom_check(&(specgeom_points){coordinates, COUNT(coordinates) / (dim), dim},               \
                   (int32_t[]){__VA_ARGS__}, COUNT(((int32_t[]){__VA_ARGS__})) / ((dim) + 1),      \
                   &error)

static void assert_rejected(specgeom_status status, const char *words) {
    assert_failure(status, &error, SPECGEOM_CHECK_FAILED, words);
}

static const double square[] = {0, 0, 1, 0, 1, 1, 0, 1};

TEST(a_tie_may_go_either_way) {
    assert_int_equal(CHECK(2, square, 0, 1, 2, 0, 2, 3), SPECGEOM_OK);
    assert_int_equal(CHECK(2, square, 0, 1, 3, 1, 2, 3), SPECGEOM_OK);
}

TEST(one_bit_decides_a_sphere) {
    const double kite[] = {0, 0, 1, 0, 1, 1 + 0x1p-52, 0, 1};
    assert_rejected(CHECK(2, kite, 0, 1, 2, 0, 2, 3), "inside the circumsphere");
    assert_int_equal(CHECK(2, kite, 0, 1, 3, 1, 2, 3), SPECGEOM_OK);
}

TEST(bad_simplices) {
    const double with_middle[] = {0, 0, 2, 0, 0, 2, 1, 0};
    assert_rejected(CHECK(2, square, 0, 1, 2, 0, 2, 4), "simplex 1 has the index 4");
    assert_rejected(CHECK(2, square, 0, 1, -1), "index -1");
    assert_rejected(CHECK(2, square, 0, 1, 2, 0, 3, 2), "simplex 1 is negatively oriented");
    assert_rejected(CHECK(2, square, 0, 1, 1), "flat");
    assert_rejected(CHECK(2, with_middle, 0, 1, 2, 0, 3, 1), "flat");
    assert_rejected(specgeom_check(&(specgeom_points){square, 4, 2}, NULL, 0, &error),
                    "no simplices");
}

TEST(a_point_may_be_left_out_only_for_an_equal_one) {
    const double repeated[] = {0, 0, 1, 0, 0, 1, -0.0, 0};
    assert_rejected(CHECK(2, square, 0, 1, 2), "point 3 is in no simplex");
    assert_int_equal(CHECK(2, repeated, 0, 1, 2), SPECGEOM_OK);
}

TEST(overlaps) {
    assert_rejected(CHECK(2, square, 0, 1, 2, 0, 2, 3, 1, 2, 0), "simplices 0 and 2 overlap");
    assert_rejected(CHECK(2, square, 0, 1, 2, 0, 2, 3, 0, 1, 3, 1, 2, 3), "overlap");
    const double nested[] = {0, 0, 1, 0, 0, 1, -5, -5, 9, -5, -5, 9};
    assert_rejected(CHECK(2, nested, 0, 1, 2, 3, 4, 5), "simplices 0 and 1 overlap");
    assert_rejected(CHECK(2, nested, 3, 4, 5, 0, 1, 2), "convex hull");
}

/* A fan that winds twice is Delaunay across each edge and convex at each corner. */
TEST(a_double_cover) {
    const double star[] = {0, 0, 10, 0, 0, 10, -10, 0, 0, -10, 10, 1, -1, 10, -10, -1, 1, -10};
    assert_rejected(
        CHECK(2, star, 0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 5, 0, 5, 6, 0, 6, 7, 0, 7, 8, 0, 8, 1),
        "overlap");
}

TEST(gaps) {
    const double dart[] = {0, 0, 4, 0, 0, 4, 1.9, 1.9};
    assert_rejected(CHECK(2, dart, 0, 1, 3, 0, 3, 2), "convex hull");
    assert_int_equal(CHECK(2, dart, 0, 1, 3, 0, 3, 2, 3, 1, 2), SPECGEOM_OK);
    const double hanging[] = {0, 0, 2, 0, 1, 5, 1, 0, 1, -5};
    assert_rejected(CHECK(2, hanging, 0, 1, 2, 3, 0, 4, 1, 3, 4), "convex hull");
    const double bow_tie[] = {0, 0, 1, -1, 1, 1, -1, 1, -1, -1};
    assert_rejected(CHECK(2, bow_tie, 0, 1, 2, 0, 3, 4), "convex hull");
}

TEST(no_simplex_can_be_missing) {
    for (int dim = 2; dim <= SPECGEOM_MAX_DELAUNAY_DIM; dim++) {
        cloud set = generate(dim % 2 ? SPECGEOM_GRID : SPECGEOM_UNIFORM,
                             dim <= 3   ? 64
                             : dim == 5 ? 18
                                        : 12,
                             dim);
        specgeom_indices all = checked_simplices(set, SPECGEOM_BRIO);
        for (size_t left_out = 0; left_out < all.count; left_out++) {
            for (int i = 0; i <= dim; i++) {
                int32_t first = all.data[i];
                all.data[i] = all.data[left_out * all.width + i];
                all.data[left_out * all.width + i] = first;
            }
            assert_int_equal(specgeom_check(&set.points, all.data + all.width, all.count - 1, NULL),
                             SPECGEOM_CHECK_FAILED);
        }
        specgeom_indices_free(&all);
        free(set.x);
    }
}

/* A linear map keeps a triangulation valid, but not Delaunay. */
TEST(a_stretched_triangulation) {
    for (int dim = 2; dim <= SPECGEOM_MAX_DELAUNAY_DIM; dim++) {
        cloud set = generate(SPECGEOM_UNIFORM, 30, dim);
        specgeom_indices all = checked_simplices(set, SPECGEOM_BRIO);
        for (size_t i = 0; i < set.count; i++)
            set.x[i * dim] *= 2;
        assert_rejected(specgeom_check(&set.points, all.data, all.count, &error), "not Delaunay");
        specgeom_indices_free(&all);
        free(set.x);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tie_may_go_either_way),
        cmocka_unit_test(one_bit_decides_a_sphere),
        cmocka_unit_test(bad_simplices),
        cmocka_unit_test(a_point_may_be_left_out_only_for_an_equal_one),
        cmocka_unit_test(overlaps),
        cmocka_unit_test(a_double_cover),
        cmocka_unit_test(gaps),
        cmocka_unit_test(no_simplex_can_be_missing),
        cmocka_unit_test(a_stretched_triangulation)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
