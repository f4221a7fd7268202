/* Merging sibling pieces.
 *
 * Triangulate the vertices of both borders, with all points of a flat side. The triangulation of
 * both pieces then consists of:
 * - their cells that are not on a border;
 * - the border cells that the border triangulation has too, which a table of simplices finds;
 * - the cells of the border triangulation that span both sides, or use a flat one.
 * Its other cells only cover what the first kind covers. A table of facets joins the neighbours. */
#include "base/error.h"
#include "divide/divide.h"
#include "divide/table.h"

#define NOT_NEW UINT32_MAX

typedef struct merge {
    sg_piece *whole, *sides;
    struct border *borders; /* one for each side */
    uint64_t *members[2];   /* a bit for each vertex that the side adds to the border's points */
    sg_mesh border_mesh;    /* shares the mesh's vertices, and has its own cells */
    uint32_t *numbers;      /* for each of those cells, its number among the new ones */
    size_t new_count;
    uint32_t *dead; /* border cells that must go; new cells take their places first */
    size_t dead_count;
    size_t first_added; /* where the other new cells go */
    specgeom_status status;
    specgeom_error error;
} merge;

typedef struct level {
    sg_mesh *mesh;
    const sg_divide_mode *mode;
    merge *merges;
} level;

static bool is_member(const uint64_t *members, uint32_t vertex) {
    return members[vertex / 64] >> vertex % 64 & 1;
}

/* The cell's vertices, without the one at `skipped` if that is not -1. */
static const int64_t *name_of(const sg_mesh *mesh, size_t cell, int skipped, int64_t *name) {
    const uint32_t *vertices = sg_vertices(mesh, (int)mesh->dim, (uint32_t)cell);
    for (int i = 0, length = 0; i <= (int)mesh->dim; i++)
        if (i != skipped)
            name[length++] = vertices[i];
    return name;
}

static bool collect_vertices(const sg_mesh *mesh, merge *job, sg_subset *subset) {
    size_t words = mesh->vertex_count / 64 + 1, count = 0;
    int dim = (int)mesh->dim;
    for (int side = 0; side < 2; side++) {
        uint64_t *members = job->members[side] = calloc(words, sizeof *members);
        if (!members || job->borders[side].failed)
            return false;
        const struct border_list *list = &job->borders[side].list;
        members[0] = 1 << SG_GHOST;
        for (size_t i = 0; i < list->count; i++)
            for (int k = 0; k <= dim; k++)
                count += border_first_visit(members, sg_vertices(mesh, dim, list->cells[i])[k]);
        for (size_t i = 0; i < job->sides[side].flat.count; i++)
            count += border_first_visit(members, job->sides[side].flat.vertices[i]);
        members[0] ^= 1 << SG_GHOST;
    }
    *subset = (sg_subset){sg_allocate(count, sizeof(uint32_t)), 0};
    for (size_t word = 0; subset->vertices && word < words; word++)
        for (uint64_t bits = job->members[0][word] | job->members[1][word]; bits; bits &= bits - 1)
            subset->vertices[subset->count++] = (uint32_t)(word * 64 + __builtin_ctzll(bits));
    return subset->vertices != NULL;
}

static bool is_new(const merge *job, const uint32_t *vertices, int dim) {
    bool uses[2] = {false, false};
    for (int k = 0; k <= dim; k++)
        for (int side = 0; side < 2; side++)
            uses[side] |= is_member(job->members[side], vertices[k]);
    return (uses[0] && (uses[1] || job->sides[0].flat.count)) ||
           (uses[1] && job->sides[1].flat.count);
}

/* Decides which cells are new and which must go. */
static bool compare_cells(const sg_mesh *mesh, merge *job) {
    const sg_mesh *border_mesh = &job->border_mesh;
    size_t count = job->borders[0].list.count + job->borders[1].list.count, listed = 0;
    int dim = (int)mesh->dim;
    int64_t name[SG_MAX_CORNERS];
    struct merge_table simplices;
    job->dead = sg_allocate(count, sizeof *job->dead);
    job->numbers = sg_allocate(border_mesh->cell_count, sizeof *job->numbers);
    bool enough = merge_table_create(&simplices, dim + 1, count) && job->dead && job->numbers;
    for (int side = 0; side < 2 && enough; side++)
        for (size_t i = 0; i < job->borders[side].list.count; i++) {
            size_t cell = job->borders[side].list.cells[i];
            merge_table_add(&simplices, name_of(mesh, cell, -1, name));
            job->dead[listed++] = (uint32_t)cell;
        }
    for (uint32_t cell = 0; cell < border_mesh->cell_count && enough; cell++) {
        const uint32_t *vertices = sg_vertices(border_mesh, dim, cell);
        job->numbers[cell] = NOT_NEW;
        if (sg_is_unused(vertices))
            continue;
        if (is_new(job, vertices, dim)) {
            job->numbers[cell] = (uint32_t)job->new_count++;
            continue;
        }
        int64_t confirmed = merge_table_find(&simplices, name_of(border_mesh, cell, -1, name));
        if (confirmed >= 0)
            job->dead[confirmed] = NOT_NEW;
    }
    for (size_t i = 0; i < listed; i++)
        if (job->dead[i] != NOT_NEW)
            job->dead[job->dead_count++] = job->dead[i];
    merge_table_free(&simplices);
    return enough;
}

/* Triangulates the border by the same algorithm. One that has more than half of the points is not
 * cut again, so the recursion ends even if borders never shrink. Reads the mesh only. */
static void triangulate_border(void *context, size_t index) {
    const level *run = context;
    merge *job = &run->merges[index];
    if (!job->sides[0].count || !job->sides[1].count)
        return;
    sg_subset subset = {NULL, 0};
    if (!collect_vertices(run->mesh, job, &subset)) {
        job->status = sg_out_of_memory(&job->error);
        return;
    }
    size_t leaves = run->mode->leaves(run->mode->context, subset.count);
    specgeom_options quiet = specgeom_default_options();
    sg_piece border = {0};
    job->status =
        sg_divide(&job->border_mesh, subset, 2 * subset.count > job->whole->count ? 1 : leaves,
                  run->mode, &quiet, &border, &job->error);
    free(subset.vertices);
    job->whole->flat = border.flat;
    if (!job->status && !border.flat.count && !compare_cells(run->mesh, job))
        job->status = sg_out_of_memory(&job->error);
}

static uint32_t place_of(const merge *job, uint32_t number) {
    return number < job->dead_count ? job->dead[number]
                                    : (uint32_t)(job->first_added + number - job->dead_count);
}

/* Removes the dead cells, and lists the faces that this lays open. */
static uint32_t *open_faces(const sg_mesh *mesh, const merge *job, size_t *count) {
    int dim = (int)mesh->dim;
    uint32_t *faces = sg_allocate(job->dead_count, (dim + 1) * sizeof *faces);
    for (size_t i = 0; i < job->dead_count; i++) {
        uint32_t *vertices = sg_vertices(mesh, dim, job->dead[i]);
        vertices[0] = vertices[1] = SG_GHOST;
    }
    for (size_t i = 0; faces && i < job->dead_count; i++)
        for (int face = 0; face <= dim; face++) {
            uint32_t link = faces[*count] = sg_links(mesh, dim, job->dead[i])[face];
            *count += !sg_is_unused(sg_vertices(mesh, dim, sg_link_cell(dim, link)));
        }
    return faces;
}

static void copy_cell(const sg_mesh *mesh, const merge *job, uint32_t cell,
                      const struct merge_table *facets, const uint32_t *faces) {
    const sg_mesh *border_mesh = &job->border_mesh;
    int dim = (int)mesh->dim;
    uint32_t place = job->whole->cell = place_of(job, job->numbers[cell]);
    for (int face = 0; face <= dim; face++) {
        int64_t name[SG_MAX_CORNERS];
        uint32_t link = sg_links(border_mesh, dim, cell)[face];
        uint32_t number = job->numbers[sg_link_cell(dim, link)];
        if (number != NOT_NEW) {
            link = sg_link(dim, place_of(job, number), sg_link_face(dim, link));
        } else {
            link = faces[merge_table_find(facets, name_of(border_mesh, cell, face, name))];
            *sg_back_link(mesh, dim, link) = sg_link(dim, place, face);
        }
        sg_vertices(mesh, dim, place)[face] = sg_vertices(border_mesh, dim, cell)[face];
        sg_links(mesh, dim, place)[face] = link;
    }
}

/* Writes only cells of its own two sides, and those added for it. */
static void replace_cells(void *context, size_t index) {
    const level *run = context;
    merge *job = &run->merges[index];
    int dim = (int)run->mesh->dim;
    if (!job->new_count)
        return;
    size_t count = 0;
    uint32_t *faces = open_faces(run->mesh, job, &count);
    struct merge_table facets;
    if (merge_table_create(&facets, dim, count) && faces) {
        int64_t name[SG_MAX_CORNERS];
        for (size_t i = 0; i < count; i++)
            merge_table_add(&facets, name_of(run->mesh, sg_link_cell(dim, faces[i]),
                                             (int)sg_link_face(dim, faces[i]), name));
        for (uint32_t cell = 0; cell < job->border_mesh.cell_count; cell++)
            if (job->numbers[cell] != NOT_NEW)
                copy_cell(run->mesh, job, cell, &facets, faces);
    } else {
        job->status = sg_out_of_memory(&job->error);
    }
    merge_table_free(&facets);
    free(faces);
}

static void start_merge(const sg_mesh *mesh, merge *job) {
    sg_piece *sides = job->sides;
    int dim = (int)mesh->dim;
    job->border_mesh = *mesh;
    job->border_mesh.cells = NULL;
    job->border_mesh.cell_count = 0;
    job->border_mesh.cell_region = (sg_region){NULL, 0};
    if (!sides[0].count || !sides[1].count) {
        sg_piece *only = &sides[!sides[0].count];
        *job->whole = *only;
        only->flat.vertices = NULL;
        return;
    }
    *job->whole = (sg_piece){
        .count = sides[0].count + sides[1].count, .witness = sides[0].witness, .box = sides[0].box};
    border_widen(&job->whole->box, dim, sides[1].box.low, sides[1].box.high);
    for (int side = 0; side < 2; side++) {
        if (sides[side].flat.count)
            continue;
        const double *outside = sg_point(mesh, dim, sides[!side].witness);
        job->borders[side] =
            (struct border){.mesh = mesh,
                            .ghost = sg_walk(mesh, dim, sides[side].cell, outside, NULL),
                            .boxes = &sides[!side].box,
                            .box_count = 1};
    }
}

static void free_merge(merge *job) {
    for (int side = 0; side < 2; side++) {
        free(job->borders[side].list.cells);
        free(job->members[side]);
    }
    sg_region_free(&job->border_mesh.cell_region);
    free(job->numbers);
    free(job->dead);
}

static specgeom_status first_failure(const merge *merges, size_t count, specgeom_error *error) {
    for (size_t i = 0; i < count; i++)
        if (merges[i].status)
            return sg_fail(error, merges[i].status, -1, "%s", merges[i].error.message);
    return SPECGEOM_OK;
}

specgeom_status sg_merge_level(sg_mesh *mesh, sg_piece *pieces, size_t first,
                               const sg_divide_mode *mode, specgeom_error *error) {
    size_t count = first;
    struct border borders[SG_MAX_LEAVES] = {{0}};
    level run = {mesh, mode, calloc(count, sizeof(merge))};
    if (!run.merges)
        return sg_out_of_memory(error);
    for (size_t i = 0; i < count; i++) {
        run.merges[i] = (merge){.whole = &pieces[first + i],
                                .sides = &pieces[2 * (first + i)],
                                .borders = &borders[2 * i]};
        start_merge(mesh, &run.merges[i]);
    }
    mode->find_borders(mode->context, borders, 2 * count);
    mode->for_each(mode->context, count, triangulate_border, &run);

    specgeom_status status = first_failure(run.merges, count, error);
    for (merge *job = run.merges; job < run.merges + count && !status; job++) {
        job->first_added = mesh->cell_count;
        if (job->new_count > job->dead_count)
            status = sg_mesh_add_cells(mesh, job->new_count - job->dead_count, error);
    }
    if (!status) {
        mode->for_each(mode->context, count, replace_cells, &run);
        status = first_failure(run.merges, count, error);
    }
    for (size_t i = 0; i < count; i++)
        free_merge(&run.merges[i]);
    free(run.merges);
    return status;
}
