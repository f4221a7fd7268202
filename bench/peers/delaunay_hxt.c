/* HXT, the parallel 3D triangulation inside Gmsh 4.8, which exports it but installs no header. The
 * benchmark compares the number of tetrahedra with ours, which would show a wrong layout here. */
#include "peer.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* The first fields of HXTMesh. */
typedef struct hxt_mesh {
    double *coordinates; /* four a vertex */
    uint32_t vertex_count, vertex_capacity;
    uint32_t *corners; /* the last of a ghost tetrahedron's is UINT32_MAX */
    void *neighbors, *colors, *flags;
    uint64_t tetrahedron_count;
} hxt_mesh;

typedef struct hxt_options {
    void *box, *sizes;
    uint32_t vertices_in_mesh, first_to_insert;
    double partitionability;
    int unconstrained, verbosity, reproducible, threads;
} hxt_options;

int hxtMeshCreate(hxt_mesh **mesh);
int hxtDelaunay(hxt_mesh *mesh, hxt_options *options);

size_t compute(double *coordinates, size_t count, int dim, int threads) {
    hxt_mesh *mesh;
    if (dim != 3 || hxtMeshCreate(&mesh) ||
        !(mesh->coordinates = calloc(count, 4 * sizeof(double))))
        return 0;
    for (size_t i = 0; i < count; i++)
        memcpy(mesh->coordinates + 4 * i, coordinates + 3 * i, 3 * sizeof(double));
    free(coordinates);
    mesh->vertex_count = mesh->vertex_capacity = (uint32_t)count;

    /* Its fastest way: no constraints, and the vertices and tetrahedra in any order. */
    hxt_options options = {.unconstrained = 1, .threads = threads};
    start_clock();
    int status = hxtDelaunay(mesh, &options);
    stop_clock();
    size_t finite = 0;
    for (uint64_t i = 0; !status && i < mesh->tetrahedron_count; i++)
        finite += mesh->corners[4 * i + 3] != UINT32_MAX;
    return finite;
}
