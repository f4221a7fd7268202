/* The finite cells, in the order of their numbers. */
#include "mesh/extract.h"

SG_INLINE size_t copy_simplices(const sg_mesh *mesh, int dim, int32_t *restrict rows) {
    const uint32_t *origins = mesh->origins;
    size_t count = 0;
    for (size_t cell = 0; cell < mesh->cell_count; cell++) {
        const uint32_t *vertices = sg_vertices(mesh, dim, (uint32_t)cell);
        if (!sg_is_finite(dim, vertices))
            continue;
        for (int i = 0; i <= dim; i++)
            rows[count * (dim + 1) + i] = (int32_t)origins[vertices[i]];
        count++;
    }
    return count;
}

specgeom_status LOOPS(sg_extract_simplices)(const sg_mesh *mesh, specgeom_indices *result,
                                            specgeom_error *error) {
    int dim = (int)mesh->dim;
    specgeom_status status = sg_allocate_indices(result, mesh->cell_count, dim + 1, error);
    if (!status)
        result->count = dim == 2   ? copy_simplices(mesh, 2, result->data)
                        : dim == 3 ? copy_simplices(mesh, 3, result->data)
                                   : copy_simplices(mesh, dim, result->data);
    return status;
}
