#include "mpi/view.h"

#include "mesh/build.h"
#include "mpi/stats.h"
#include "sort/hilbert.h"

void view_require(specgeom_status status, const specgeom_error *error) {
    if (status)
        cli_fail("%s; use more %s", error->message,
                 status == SPECGEOM_NO_MEMORY ? "machines" : "ranks");
}

/* Appends the points in Hilbert order and frees them. Returns their box. */
static struct border_box add_vertices(view *own, point_list *points) {
    sg_mesh *mesh = &own->mesh;
    int dim = (int)mesh->dim;
    specgeom_error error;
    view_require(sg_mesh_add_vertices(mesh, points->count, &error), &error);
    size_t first = mesh->vertex_count - points->count;
    double *coordinates = points_coordinates(points, dim);
    specgeom_points plain = {coordinates, points->count, dim};
    if (points->count && !sg_hilbert_sort(&plain, &own->options, mesh->origins + first))
        view_require(sg_out_of_memory(&error), &error);
    free(coordinates);

    struct border_box box = border_empty_box();
    own->rows = array_reserve(own->rows, &own->row_capacity, mesh->vertex_count, sizeof *own->rows);
    for (size_t vertex = first; vertex < mesh->vertex_count; vertex++) {
        const row_point *source = &points->items[mesh->origins[vertex]];
        for (int axis = 0; axis < dim; axis++)
            mesh->coordinates[vertex * dim + axis] = source->at[axis];
        own->rows[vertex] = source->row;
        border_widen(&box, dim, source->at, source->at);
    }
    points_free(points);
    return box;
}

view view_create(int dim, point_list *points, const specgeom_options *options) {
    view made = {.options = *options, .mesh.dim = dim, .own_count = points->count};
    made.box = add_vertices(&made, points);
    return made;
}

void view_free(view *own) {
    sg_mesh_free(&own->mesh);
    free(own->rows);
    free(own->piece.flat.vertices);
    free(own->is_hub);
    free(own->hub_simplices);
}

specgeom_indices view_trial(int dim, point_list *points, const specgeom_options *options) {
    double *coordinates = points_coordinates(points, dim);
    specgeom_points plain = {coordinates, points->count, dim};
    points_free(points);

    specgeom_triangulation *triangulation;
    specgeom_indices simplices = {0};
    specgeom_error error;
    specgeom_status status = specgeom_delaunay(&plain, options, &triangulation, &error);
    free(coordinates);
    if (status == SPECGEOM_FLAT || status == SPECGEOM_TOO_FEW_POINTS)
        return simplices;
    view_require(status, &error);
    view_require(specgeom_take_simplices(triangulation, &simplices, &error), &error);
    return simplices;
}

row_point view_point(const view *own, uint32_t vertex) {
    row_point made = {.row = own->rows[vertex]};
    memcpy(made.at, sg_point(&own->mesh, (int)own->mesh.dim, vertex),
           own->mesh.dim * sizeof(double));
    return made;
}

int view_span(const view *own, point_list *corners) {
    uint32_t vertices[SG_MAX_CORNERS];
    int spanned = own->own_count ? sg_mesh_span(&own->mesh, NULL, vertices) : -1;
    for (int i = 0; i <= spanned; i++)
        *points_extend(corners, 1) = view_point(own, vertices[i]);
    return spanned;
}

/* The vertices from `first` on, as a piece without cells. */
static sg_piece flat_piece(const sg_mesh *mesh, size_t first, struct border_box box) {
    size_t count = mesh->vertex_count - first;
    sg_subset all = {cli_allocate(count, sizeof(uint32_t)), count};
    for (size_t i = 0; i < count; i++)
        all.vertices[i] = (uint32_t)(first + i);
    return (sg_piece){.count = count, .witness = (uint32_t)first, .box = box, .flat = all};
}

static int compare_vertices(const void *a, const void *b, void *context) {
    const sg_mesh *mesh = context;
    const double *p = sg_point(mesh, (int)mesh->dim, *(const uint32_t *)a);
    const double *q = sg_point(mesh, (int)mesh->dim, *(const uint32_t *)b);
    return sg_precedes(mesh->dim, 0, q, p) - sg_precedes(mesh->dim, 0, p, q);
}

/* Insertion finds equal points by itself, but a flat piece is not inserted. */
static void remove_twins(sg_mesh *mesh, sg_subset *flat) {
    uint32_t *vertices = flat->vertices;
    qsort_r(vertices, flat->count, sizeof *vertices, compare_vertices, mesh);
    size_t kept = 1;
    for (size_t i = 1; i < flat->count; i++)
        if (compare_vertices(&vertices[kept - 1], &vertices[i], mesh) == 0)
            mesh->twins[vertices[i]] = vertices[kept - 1];
        else
            vertices[kept++] = vertices[i];
    flat->count = kept;
}

void view_triangulate(view *own) {
    sg_mesh *mesh = &own->mesh;
    if (own->own_count == 0)
        return;
    specgeom_error error;
    specgeom_status status = sg_build_brio(mesh, &own->options, &error);
    if (status == SPECGEOM_FLAT) {
        own->piece = flat_piece(mesh, 1, own->box);
        remove_twins(mesh, &own->piece.flat);
    } else {
        view_require(status, &error);
        uint32_t cell = sg_mesh_jump(mesh, own->box.low);
        own->piece = (sg_piece){.count = own->own_count, .box = own->box, .cell = cell};
    }
    for (size_t vertex = 1; vertex <= own->own_count; vertex++) {
        uint32_t twin = mesh->twins[vertex];
        if (!twin)
            continue;
        stats_add(TALLY_DUPLICATES, 1);
        if (own->rows[vertex] < own->rows[twin])
            own->rows[twin] = own->rows[vertex];
    }
}

/* The new points are a side without cells, so all of them join the border's triangulation. */
void view_merge(view *own, point_list *halo) {
    size_t first = own->mesh.vertex_count;
    if (halo->count == 0) {
        points_free(halo);
        return;
    }
    stats_add(TALLY_HALO_POINTS, halo->count);
    struct border_box box = add_vertices(own, halo);
    sg_piece pieces[4] = {[2] = own->piece, [3] = flat_piece(&own->mesh, first, box)};
    sg_divide_mode mode = sg_sequential_divide(&own->options.parallel);
    specgeom_error error;
    view_require(sg_merge_level(&own->mesh, pieces, 1, &mode, &error), &error);
    own->piece = pieces[1];
    free(pieces[2].flat.vertices);
    free(pieces[3].flat.vertices);
}
