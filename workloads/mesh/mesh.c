#include "mesh/mesh.h"

#include "base/error.h"
#include "base/random.h"
#include "predicates/predicates.h"

static size_t cell_bytes(const sg_mesh *mesh) {
    return 2 * sizeof *mesh->cells * sg_slots((int)mesh->dim);
}

/* Counts the simplices too, since a mesh that cannot be read out is of no use. */
static specgeom_status check_memory(sg_mesh *mesh, size_t vertices, size_t cells,
                                    specgeom_error *error) {
    const size_t any_machine_has = 16 << 20;
    size_t bytes = vertices * (mesh->dim * sizeof(double) + 2 * sizeof(uint32_t)) +
                   cells * (cell_bytes(mesh) + (mesh->dim + 1) * sizeof(int32_t));
    if (!mesh->memory_limit && bytes > any_machine_has)
        mesh->memory_limit = sg_machine_memory();
    if (!mesh->memory_limit || bytes <= mesh->memory_limit)
        return SPECGEOM_OK;
    return sg_fail(error, SPECGEOM_NO_MEMORY, -1,
                   "out of memory: the triangulation needs at least %.1f MB, and may use %.1f MB",
                   (double)bytes / 1e6, (double)mesh->memory_limit / 1e6);
}

specgeom_status sg_mesh_add_vertices(sg_mesh *mesh, size_t count, specgeom_error *error) {
    size_t total = (mesh->vertex_count ? mesh->vertex_count : 1) + count;
    if (total > INT32_MAX)
        return sg_fail(error, SPECGEOM_TOO_LARGE, -1,
                       "%zu points are more than 32-bit indices can number", total - 1);
    specgeom_status status = check_memory(mesh, total, mesh->cell_count, error);
    if (status)
        return status;
    bool reserved =
        sg_region_reserve(&mesh->coordinate_region, total * mesh->dim * sizeof(double)) &&
        sg_region_reserve(&mesh->origin_region, total * sizeof(uint32_t)) &&
        sg_region_reserve(&mesh->twin_region, total * sizeof(uint32_t));
    mesh->coordinates = mesh->coordinate_region.base;
    mesh->origins = mesh->origin_region.base;
    mesh->twins = mesh->twin_region.base;
    if (!reserved)
        return sg_out_of_memory(error);
    for (size_t axis = 0; axis < mesh->dim; axis++)
        mesh->coordinates[axis] = NAN;
    mesh->vertex_count = total;
    return SPECGEOM_OK;
}

/* Not a marked loop: it only moves memory, and takes half as long again when speculated. */
SG_INLINE void gather(size_t dim, const specgeom_points *points, const uint32_t *order,
                      double *restrict gathered) {
    enum { AHEAD = 24 };
    for (size_t i = 0; i < points->count; i++) {
        if (i + AHEAD < points->count)
            __builtin_prefetch(points->coordinates + order[i + AHEAD] * dim);
        for (size_t axis = 0; axis < dim; axis++)
            gathered[i * dim + axis] = points->coordinates[order[i] * dim + axis];
    }
}

void sg_mesh_load_vertices(sg_mesh *mesh, const specgeom_points *points) {
    size_t first = mesh->vertex_count - points->count;
    double *gathered = mesh->coordinates + first * mesh->dim;
    if (mesh->dim == 2)
        gather(2, points, mesh->origins + first, gathered);
    else if (mesh->dim == 3)
        gather(3, points, mesh->origins + first, gathered);
    else
        gather(mesh->dim, points, mesh->origins + first, gathered);
    for (size_t vertex = first; first > 1 && vertex < mesh->vertex_count; vertex++)
        mesh->origins[vertex] += first - 1;
}

specgeom_status sg_mesh_add_cells(sg_mesh *mesh, size_t count, specgeom_error *error) {
    size_t total = mesh->cell_count + count, most = UINT32_MAX / sg_slots((int)mesh->dim);
    specgeom_status status = check_memory(mesh, mesh->vertex_count, total, error);
    if (status)
        return status;
    if (total > most)
        return sg_fail(error, SPECGEOM_TOO_LARGE, -1,
                       "the triangulation needs more than the %zu simplices that 32-bit indices "
                       "can number in %zuD",
                       most, mesh->dim);
    if (!sg_region_reserve(&mesh->cell_region, total * cell_bytes(mesh)))
        return sg_out_of_memory(error);
    mesh->cells = mesh->cell_region.base;
    mesh->cell_count = total;
    return SPECGEOM_OK;
}

/* corners[0..rank] are independent when projected on axes[0..rank). Is corners[rank + 1] outside
 * their span? If so, axes[rank] becomes an axis that shows it. */
static bool extends_span(const sg_mesh *mesh, const uint32_t corners[], int rank, int axes[]) {
    int dim = (int)mesh->dim;
    for (int candidate = rank; candidate < dim; candidate++) {
        double projected[SG_MAX_CORNERS][SG_MAX_DIM];
        const double *rows[SG_MAX_CORNERS] = {NULL};
        int axis = axes[candidate];
        axes[candidate] = axes[rank];
        axes[rank] = axis;
        for (int i = 0; i <= rank + 1; i++) {
            for (int k = 0; k <= rank; k++)
                projected[i][k] = sg_point(mesh, dim, corners[i])[axes[k]];
            rows[i] = projected[i];
        }
        if (rank ? sg_orient(rank + 1, rows) : projected[0][0] != projected[1][0])
            return true;
    }
    return false;
}

static specgeom_status fail_flat(int dim, int rank, specgeom_error *error) {
    if (rank == 0)
        return sg_fail(error, SPECGEOM_FLAT, 0, "all points are equal");
    if (rank <= 2)
        return sg_fail(error, SPECGEOM_FLAT, rank,
                       "all points lie %s, so they have no %dD triangulation",
                       rank == 1 ? "on one line" : "in one plane", dim);
    return sg_fail(error, SPECGEOM_FLAT, rank,
                   "the points span only %d dimensions, so they have no %dD triangulation", rank,
                   dim);
}

/* The seed's dim + 2 cells each lack another of its dim + 2 vertices. So the cell opposite a vertex
 * is the one that lacks it, and that cell's apex is the vertex that this one lacks. */
static void link_seed(sg_mesh *mesh, const uint32_t lacking[]) {
    int dim = (int)mesh->dim;
    for (int cell = 0; cell < dim + 2; cell++)
        for (int other = 0; other < dim + 2; other++)
            for (int face = 0; face <= dim; face++)
                for (int back = 0; back <= dim; back++)
                    if (sg_vertices(mesh, dim, cell)[face] == lacking[other] &&
                        sg_vertices(mesh, dim, other)[back] == lacking[cell])
                        sg_links(mesh, dim, cell)[face] = sg_link(dim, other, back);
}

static void turn_over(uint32_t vertices[]) {
    uint32_t first = vertices[0];
    vertices[0] = vertices[1];
    vertices[1] = first;
}

int sg_mesh_span(const sg_mesh *mesh, const uint32_t *order, uint32_t corners[]) {
    int dim = (int)mesh->dim, rank = 0, axes[SG_MAX_DIM] = {0, 1, 2, 3, 4, 5};
    corners[0] = order ? order[0] : 1;
    for (uint32_t i = 1; i + 1 < mesh->vertex_count && rank < dim; i++) {
        corners[rank + 1] = order ? order[i] : i + 1;
        rank += extends_span(mesh, corners, rank, axes);
    }
    return rank;
}

specgeom_status sg_mesh_seed(sg_mesh *mesh, const uint32_t *order, specgeom_error *error) {
    uint32_t lacking[SG_MAX_CORNERS + 1] = {SG_GHOST}, *corners = lacking + 1;
    int dim = (int)mesh->dim, rank = sg_mesh_span(mesh, order, corners);
    if (rank < dim)
        return fail_flat(dim, rank, error);
    specgeom_status status = sg_mesh_add_cells(mesh, dim + 2, error);
    if (status)
        return status;

    const double *points[SG_MAX_CORNERS] = {NULL};
    for (int i = 0; i <= dim; i++)
        points[i] = sg_point(mesh, dim, corners[i]);
    if (sg_general_orient(dim, points) < 0)
        turn_over(corners);
    for (int cell = 0; cell < dim + 2; cell++) {
        uint32_t *vertices = sg_vertices(mesh, dim, cell);
        for (int i = 0; i <= dim; i++)
            vertices[i] = corners[i] == lacking[cell] ? SG_GHOST : corners[i];
        if (cell > 0)
            turn_over(vertices);
    }
    link_seed(mesh, lacking);
    return SPECGEOM_OK;
}

void sg_mesh_settle_twins(sg_mesh *mesh, size_t first) {
    uint32_t *origins = mesh->origins;
    for (size_t vertex = first; vertex < mesh->vertex_count; vertex++) {
        uint32_t twin = mesh->twins[vertex];
        if (!twin)
            continue;
        mesh->duplicate_count++;
        uint32_t own = origins[vertex];
        if (own < origins[twin]) {
            origins[vertex] = origins[twin];
            origins[twin] = own;
        }
    }
}

uint32_t sg_mesh_jump(const sg_mesh *mesh, const double *point) {
    int dim = (int)mesh->dim;
    size_t samples = 1 + (size_t)cbrt((double)mesh->cell_count);
    uint64_t random = 0;
    uint32_t nearest = 0;
    double least = NAN;
    for (size_t found = 0; found < samples;) {
        uint32_t cell = sg_random_below(&random, (uint32_t)mesh->cell_count);
        const uint32_t *vertices = sg_vertices(mesh, dim, cell);
        if (sg_is_unused(vertices))
            continue;
        found++;
        const double *corner = sg_point(mesh, dim, vertices[vertices[0] == SG_GHOST]);
        double distance = 0;
        for (int axis = 0; axis < dim; axis++)
            distance += (corner[axis] - point[axis]) * (corner[axis] - point[axis]);
        if (!(distance >= least)) {
            least = distance;
            nearest = cell;
        }
    }
    return nearest;
}

void sg_mesh_free(sg_mesh *mesh) {
    sg_region_free(&mesh->cell_region);
    sg_region_free(&mesh->coordinate_region);
    sg_region_free(&mesh->origin_region);
    sg_region_free(&mesh->twin_region);
}
