/* What the geometry tests share. Each helper fails the test if the library fails. */
#ifndef TESTS_GEOMETRY_SUPPORT_H
#define TESTS_GEOMETRY_SUPPORT_H

#include "base/random.h"
#include "specgeom.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define TEST(name) static void name(__attribute__((unused)) void **state)
#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Points that the test owns and may change. */
typedef union cloud {
    specgeom_points points;
    struct {
        double *x;
        size_t count;
        int dim;
    };
} cloud;

cloud generate(specgeom_distribution distribution, size_t count, int dim);

/* Turns the points in the plane of two axes, which leaves most ties only nearly tied. */
void turn(cloud set, int first_axis, int second_axis, double angle);

void stretch(cloud set, double factor, double offset);

/* Shuffles the points. Returns each one's earlier index, for free(). */
int32_t *shuffle(cloud set);

specgeom_triangulation *triangulate(cloud set, specgeom_algorithm algorithm);

typedef specgeom_status query(const specgeom_triangulation *, specgeom_indices *, specgeom_error *);
specgeom_indices ask(query *question, const specgeom_triangulation *triangulation);

/* The simplices, after they have passed the exact check. */
specgeom_indices checked_simplices(cloud set, specgeom_algorithm algorithm);

/* Sorts each row and then the rows, and drops repeated rows. */
void make_canonical(specgeom_indices *rows);

/* Compares two results as sets of sets, and frees them. */
void assert_same_set(specgeom_indices a, specgeom_indices b);

void assert_failure(specgeom_status status, const specgeom_error *error, specgeom_status expected,
                    const char *words);

#endif
