/* The sphere-box and facet-box tests against the exact predicates, where rounding decides. */
#include "base/random.h"
#include "divide/reach.h"
#include "predicates/predicates.h"
#include "unit.h"

enum { TRIALS = 3000 };

/* dim + 2 points close to one sphere, on a cap that may be tiny, at some scale and offset. */
static void points_on_a_cap(int dim, uint64_t *random, double points[][BORDER_DIM]) {
    double cap = ldexp(1, -(int)sg_random_below(random, 24));
    double offset = sg_random_below(random, 2) ? ldexp(1, (int)sg_random_below(random, 20)) : 0;
    int scale = sg_random_below(random, 2) ? (int)sg_random_below(random, 2040) - 1040 : 0;
    for (int i = 0; i < dim + 2; i++) {
        double length = 0;
        for (int k = 0; k < dim; k++) {
            points[i][k] = 1 + 8 * cap * (sg_random_unit(random) - 0.5);
            length += points[i][k] * points[i][k];
        }
        for (int k = 0; k < dim; k++)
            points[i][k] = ldexp(points[i][k] / sqrt(length) + offset, scale);
    }
}

static struct border_box box_at(int dim, const double *point) {
    struct border_box box = border_empty_box();
    border_widen(&box, dim, point, point);
    return box;
}

static void never_misses_a_point(void **state) {
    (void)state;
    uint64_t random = 0;
    for (int dim = 2; dim <= BORDER_DIM; dim++) {
        int inside = 0, beyond = 0;
        for (int trial = 0; trial < TRIALS / (dim - 1); trial++) {
            double points[BORDER_DIM + 2][BORDER_DIM] = {{0}}, *point = points[dim + 1];
            const double *corners[BORDER_DIM + 1] = {NULL};
            points_on_a_cap(dim, &random, points);
            for (int i = 0; i <= dim; i++)
                corners[i] = points[i];
            int orientation = sg_orient(dim, corners);
            if (!orientation)
                continue;
            corners[0] = points[orientation < 0];
            corners[1] = points[orientation > 0];
            struct border_box box = box_at(dim, point);
            if (sg_sphere(dim, corners, point, SG_KEEP_TIES) >= 0) {
                inside++;
                assert_true(border_sphere_reach(dim, corners, &box, 1));
            }
            for (int k = 0; k < dim; k++)
                point[k] = corners[1][k] + 3 * (corners[2][k] - corners[1][k]);
            box = box_at(dim, point);
            if (sg_side(dim, corners, 0, point) <= 0) {
                beyond++;
                assert_true(border_facet_reach(dim, corners, 0, &box, 1));
            }
        }
        assert_true(inside > 100 && beyond > 100);
    }
}

/* The unit simplex's sphere has centre (1/2, ...) and radius sqrt(dim) / 2. */
static void rejects_what_is_clearly_out_of_reach(void **state) {
    (void)state;
    for (int dim = 2; dim <= BORDER_DIM; dim++) {
        double points[BORDER_DIM + 1][BORDER_DIM] = {{0}}, centre[BORDER_DIM];
        const double *corners[BORDER_DIM + 1] = {points[0]};
        for (int k = 0; k < dim; k++) {
            points[k + 1][k] = 1;
            corners[k + 1] = points[k + 1];
            centre[k] = 0.5;
        }
        struct border_box boxes[3] = {box_at(dim, centre), box_at(dim, centre), border_empty_box()};
        boxes[0].low[0] = boxes[0].high[0] = 0.5 - sqrt(dim) / 2 - 1e-6;
        boxes[1].low[0] = boxes[1].high[0] = 0.5 + sqrt(dim) / 2 - 1e-6;
        assert_int_equal(border_sphere_reach(dim, corners, boxes, 3), 2);
        assert_int_equal(border_facet_reach(dim, corners, 1, boxes, 3), 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(never_misses_a_point),
                                       cmocka_unit_test(rejects_what_is_clearly_out_of_reach)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
