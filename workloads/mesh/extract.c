#include "mesh/extract.h"

#include "base/error.h"

#include <stdlib.h>

SG_INLINE void copy_finite(const sg_mesh *mesh, int dim, size_t begin, size_t end,
                           specgeom_indices *result) {
    const uint32_t *origins = mesh->origins;
    int32_t *restrict rows = result->data;
    size_t count = result->count;
    for (size_t cell = begin; cell < end; cell++) {
        const uint32_t *vertices = sg_vertices(mesh, dim, (uint32_t)cell);
        if (!sg_is_finite(dim, vertices))
            continue;
#pragma GCC unroll 4
        for (int i = 0; i <= dim; i++)
            rows[count * (dim + 1) + i] = (int32_t)origins[vertices[i]];
        count++;
    }
    result->count = count;
}

/* Not a marked loop: it only moves memory, and a private copy of each line costs more than that.
 * `drained` is the cells' region, or NULL to keep them. */
static specgeom_status list_simplices(const sg_mesh *mesh, sg_region *drained,
                                      specgeom_indices *result, specgeom_error *error) {
    int dim = (int)mesh->dim;
    size_t cell_bytes = 2 * sizeof *mesh->cells * sg_slots(dim),
           stretch = SG_HUGE_PAGE / cell_bytes;
    specgeom_status status = sg_allocate_indices(result, mesh->cell_count, dim + 1, error);
    result->count = 0;
    for (size_t begin = 0; !status && begin < mesh->cell_count; begin += stretch) {
        size_t end = begin + stretch < mesh->cell_count ? begin + stretch : mesh->cell_count;
        if (dim == 2)
            copy_finite(mesh, 2, begin, end, result);
        else if (dim == 3)
            copy_finite(mesh, 3, begin, end, result);
        else
            copy_finite(mesh, dim, begin, end, result);
        if (drained && end - begin == stretch)
            sg_region_discard(drained, begin * cell_bytes, SG_HUGE_PAGE);
    }
    return status;
}

specgeom_status sg_extract_simplices(const sg_mesh *mesh, specgeom_indices *result,
                                     specgeom_error *error) {
    return list_simplices(mesh, NULL, result, error);
}

specgeom_status sg_drain_simplices(sg_mesh *mesh, specgeom_indices *result, specgeom_error *error) {
    return list_simplices(mesh, &mesh->cell_region, result, error);
}

int32_t *sg_number_simplices(const sg_mesh *mesh) {
    int dim = (int)mesh->dim;
    int32_t *rows = sg_allocate(mesh->cell_count, sizeof *rows), count = 0;
    for (uint32_t cell = 0; rows && cell < mesh->cell_count; cell++)
        rows[cell] = sg_is_finite(dim, sg_vertices(mesh, dim, cell)) ? count++ : -1;
    return rows;
}

specgeom_status sg_extract_neighbors(const sg_mesh *mesh, const int32_t *rows,
                                     specgeom_indices *result, specgeom_error *error) {
    int dim = (int)mesh->dim;
    specgeom_status status = sg_allocate_indices(result, mesh->cell_count, dim + 1, error);
    if (status)
        return status;
    int32_t *next = result->data;
    for (uint32_t cell = 0; cell < mesh->cell_count; cell++)
        for (int face = 0; face <= dim && rows[cell] >= 0; face++)
            *next++ = rows[sg_link_cell(dim, sg_links(mesh, dim, cell)[face])];
    result->count = (size_t)(next - result->data) / (dim + 1);
    return SPECGEOM_OK;
}

/* Writes the hull's facets unless `facets` is NULL, and counts them. */
static size_t list_hull(const sg_mesh *mesh, int32_t *facets) {
    int dim = (int)mesh->dim;
    size_t count = 0;
    for (uint32_t cell = 0; cell < mesh->cell_count; cell++) {
        const uint32_t *vertices = sg_vertices(mesh, dim, cell);
        if (sg_is_unused(vertices) || sg_is_finite(dim, vertices))
            continue;
        count++;
        if (!facets)
            continue;
        int ghost = 0;
        while (vertices[ghost] != SG_GHOST)
            ghost++;
        /* A point inside, followed by the facet, is to be positively oriented. */
        for (int i = 0; i < dim; i++) {
            int corner = ghost % 2 == 0 && i < 2 ? 1 - i : i;
            *facets++ = (int32_t)mesh->origins[vertices[corner + (corner >= ghost)]];
        }
    }
    return count;
}

specgeom_status sg_extract_hull(const sg_mesh *mesh, specgeom_indices *result,
                                specgeom_error *error) {
    specgeom_status status =
        sg_allocate_indices(result, list_hull(mesh, NULL), (int)mesh->dim, error);
    if (!status)
        list_hull(mesh, result->data);
    return status;
}

specgeom_status sg_extract_representatives(const sg_mesh *mesh, specgeom_indices *result,
                                           specgeom_error *error) {
    specgeom_status status = sg_allocate_indices(result, mesh->vertex_count - 1, 1, error);
    for (size_t vertex = 1; !status && vertex < mesh->vertex_count; vertex++) {
        size_t kept = mesh->twins[vertex] ? mesh->twins[vertex] : vertex;
        result->data[mesh->origins[vertex]] = (int32_t)mesh->origins[kept];
    }
    return status;
}

/* Files each edge under its smaller index: counts it in places[index] if `ends` is NULL, else
 * writes its larger index there and advances. A cell leaves an edge to any neighbour with a lower
 * number that has it too, so an edge is filed at least once, and seldom more than twice. */
static void file_edges(const sg_mesh *mesh, size_t *places, int32_t *ends) {
    int dim = (int)mesh->dim;
    for (uint32_t cell = 0; cell < mesh->cell_count; cell++) {
        const uint32_t *vertices = sg_vertices(mesh, dim, cell);
        if (sg_is_unused(vertices))
            continue;
        unsigned lower = 0;
        for (int face = 0; face <= dim; face++)
            lower |= (unsigned)(sg_link_cell(dim, sg_links(mesh, dim, cell)[face]) < cell) << face;
        for (int i = 0; i < dim; i++)
            for (int j = i + 1; j <= dim; j++) {
                if (lower & ~(1U << i | 1U << j) || vertices[i] == SG_GHOST ||
                    vertices[j] == SG_GHOST)
                    continue;
                uint32_t a = mesh->origins[vertices[i]], b = mesh->origins[vertices[j]];
                size_t place = places[a < b ? a : b]++;
                if (ends)
                    ends[place] = (int32_t)(a < b ? b : a);
            }
    }
}

static int compare_indices(const void *a, const void *b) {
    return *(const int32_t *)a - *(const int32_t *)b;
}

static void sort_indices(int32_t *indices, size_t count) {
    if (count > 64) {
        qsort(indices, count, sizeof *indices, compare_indices);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        int32_t moving = indices[i];
        for (size_t j = 0; j < i; j++) {
            int32_t here = indices[j];
            indices[j] = here < moving ? here : moving;
            moving = here < moving ? moving : here;
        }
        indices[i] = moving;
    }
}

specgeom_status sg_extract_edges(const sg_mesh *mesh, specgeom_indices *result,
                                 specgeom_error *error) {
    size_t points = mesh->vertex_count - 1, *places = calloc(points + 1, sizeof *places);
    if (!places)
        return sg_out_of_memory(error);
    file_edges(mesh, places + 1, NULL);
    for (size_t i = 0; i < points; i++)
        places[i + 1] += places[i];
    int32_t *ends = sg_allocate(places[points], sizeof *ends);
    specgeom_status status =
        ends ? sg_allocate_indices(result, places[points], 2, error) : sg_out_of_memory(error);
    if (!status) {
        file_edges(mesh, places, ends);
        result->count = 0;
        for (size_t i = 0, begin = 0; i < points; begin = places[i++]) {
            sort_indices(ends + begin, places[i] - begin);
            for (size_t k = begin; k < places[i]; k++) {
                result->data[2 * result->count] = (int32_t)i;
                result->data[2 * result->count + 1] = ends[k];
                result->count += k == begin || ends[k] != ends[k - 1];
            }
        }
    }
    free(places);
    free(ends);
    return status;
}
