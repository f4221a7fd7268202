/* The convex hull of SIZE random points in space, one point at a time.
 *
 * Every iteration reads the whole hull and any may change it, so no compiler could prove the loop
 * parallel. But most points fall inside, and change nothing. */
#include "example.h"

#include <stdbool.h>

/* Coordinates this small keep the plane tests exact in 64 bits. */
enum { RANGE = 1 << 19, MAX_FACES = 8192 };

typedef struct {
    int x, y, z;
} Point;

typedef struct {
    int64_t a, b, c, d; /* ax + by + cz > d outside the hull */
    int corner[3];
} Face;

static Point *points;
static Face faces[MAX_FACES];
static int face_count;

static bool sees(Point p, const Face *face) {
    return face->a * p.x + face->b * p.y + face->c * p.z > face->d;
}

static void add_face(int i, int j, int k) {
    if (face_count == MAX_FACES) {
        fputs("the hull has too many faces\n", stderr);
        exit(1);
    }
    Point p = points[i], q = points[j], r = points[k];
    int64_t ux = q.x - p.x, uy = q.y - p.y, uz = q.z - p.z;
    int64_t vx = r.x - p.x, vy = r.y - p.y, vz = r.z - p.z;
    int64_t a = uy * vz - uz * vy, b = uz * vx - ux * vz, c = ux * vy - uy * vx;
    faces[face_count++] = (Face){a, b, c, a * p.x + b * p.y + c * p.z, {i, j, k}};
}

static bool has_edge(const Face *list, int count, int from, int to) {
    for (int f = 0; f < count; f++)
        for (int e = 0; e < 3; e++)
            if (list[f].corner[e] == from && list[f].corner[(e + 1) % 3] == to)
                return true;
    return false;
}

/* Replaces the faces that the point sees with a cone from their horizon to the point. */
static void extend_hull(int apex, int visible) {
    Face *removed = allocate(visible, sizeof *removed);
    for (int f = 0, count = 0; count < visible;) {
        if (sees(points[apex], &faces[f])) {
            removed[count++] = faces[f];
            faces[f] = faces[--face_count];
        } else {
            f++;
        }
    }
    for (int f = 0; f < visible; f++)
        for (int e = 0; e < 3; e++) {
            int from = removed[f].corner[e], to = removed[f].corner[(e + 1) % 3];
            if (!has_edge(removed, visible, to, from))
                add_face(from, to, apex);
        }
    free(removed);
}

int main(int argc, char **argv) {
    int n = size_argument(argc, argv, 1000000) + 3;
    uint64_t random = 1;
    points = allocate(n, sizeof *points);
    for (int i = 0; i < n; i++) {
        points[i].x = random_below(&random, RANGE);
        points[i].y = random_below(&random, RANGE);
        points[i].z = random_below(&random, RANGE);
    }
    add_face(0, 1, 2);
    add_face(0, 2, 1);

#pragma specloop
    for (int i = 3; i < n; i++) {
        int visible = 0;
        for (int f = 0; f < face_count; f++)
            visible += sees(points[i], &faces[f]);
        if (visible > 0)
            extend_hull(i, visible);
    }

    for (int f = 0; f < face_count; f++)
        printf("%d %d %d\n", faces[f].corner[0], faces[f].corner[1], faces[f].corner[2]);
    free(points);
}
