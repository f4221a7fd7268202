#include <specgeom.h>
#include <stdio.h>

enum { SIDE = 250 };
static double grid[2 * SIDE * SIDE];

int main(void) {
    for (int i = 0; i < 2 * SIDE * SIDE; i++) {
        int place = i % 2 ? i / 2 % SIDE : i / 2 / SIDE;
        grid[i] = place;
    }
    specgeom_points points = {grid, (size_t)SIDE * SIDE, 2};
    specgeom_triangulation *mesh;
    specgeom_indices triangles;
    specgeom_error error;
    if (specgeom_delaunay(&points, NULL, &mesh, &error) ||
        specgeom_simplices(mesh, &triangles, &error)) {
        puts(error.message);
        return 1;
    }
    printf("%zu triangles\n", triangles.count);
    specgeom_indices_free(&triangles);
    specgeom_triangulation_free(mesh);
    return 0;
}
