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

/* In place of a face: the whole cell. */
enum { WHOLE = -1 };

/* Nearly every step here misses the cache. So the loops take a batch at a time through each step,
 * and the misses overlap. */
enum { BATCH = 64 };

typedef struct merge {
    sg_piece *whole, *sides;
    struct border *borders; /* one for each side */
    uint64_t *members[2];   /* a bit for each vertex that the side adds to the border's points */
    struct border_list
        runs; /* where each stretch of its cells in the border mesh begins and ends */
    size_t new_count;
    uint32_t *dead; /* border cells that must go; new cells take their places first */
    size_t dead_count;
    size_t first_added; /* where the other new cells go */
    bool failed;        /* out of memory */
} merge;

typedef struct level {
    sg_mesh *mesh;
    sg_mesh border_mesh; /* shares the mesh's vertices, and has its own cells */
    uint32_t *numbers;   /* for each of those cells, its number among its merge's new ones */
    merge *merges;
    size_t count;
    sg_subset subsets[SG_MAX_LEAVES / 2]; /* the points of each merge's border */
} level;

static bool is_member(const uint64_t *members, uint32_t vertex) {
    return members[vertex / 64] >> vertex % 64 & 1;
}

SG_INLINE uint64_t hash_of(int dim, const uint32_t *vertices, int face) {
    uint64_t hash = face == WHOLE ? 0 : merge_vertex_hash(vertices[face]);
    for (int i = 0; i <= dim; i++)
        hash ^= merge_vertex_hash(vertices[i]);
    return hash;
}

/* Has `other` all of the cell's vertices, or all of its face's? */
SG_INLINE bool contains(int dim, const uint32_t *other, int other_face, const uint32_t *vertices,
                        int face) {
    int shared = 0;
    for (int i = 0; i <= dim; i++)
        for (int j = 0; j <= dim; j++)
            shared += (vertices[i] == other[j]) & (i != face) & (j != other_face);
    return shared == dim + (face == WHOLE);
}

SG_INLINE size_t batch_end(size_t begin, size_t count) {
    return begin + BATCH < count ? begin + BATCH : count;
}

/* Indexes cells by their places in the list, or faces by their links. */
SG_INLINE bool index_all(const sg_mesh *mesh, int dim, const uint32_t *items, size_t count,
                         bool are_links, struct merge_index *index) {
    if (!merge_index_create(index, count))
        return false;
    for (size_t begin = 0; begin < count; begin += BATCH) {
        const uint32_t *cells[BATCH];
        uint64_t hashes[BATCH];
        size_t end = batch_end(begin, count);
        for (size_t i = begin; i < end; i++) {
            uint32_t cell = are_links ? sg_link_cell(dim, items[i]) : items[i];
            __builtin_prefetch(cells[i - begin] = sg_vertices(mesh, dim, cell));
        }
        for (size_t i = begin; i < end; i++) {
            int face = are_links ? (int)sg_link_face(dim, items[i]) : WHOLE;
            merge_prefetch(index, hashes[i - begin] = hash_of(dim, cells[i - begin], face));
        }
        for (size_t i = begin; i < end; i++)
            merge_index_add(index, hashes[i - begin], are_links ? items[i] : i);
    }
    return true;
}

/* Lists the border's points, and its cells as dead until they are confirmed. */
static bool collect(const sg_mesh *mesh, merge *job, sg_subset *subset) {
    size_t words = mesh->vertex_count / 64 + 1, count = 0;
    int dim = (int)mesh->dim;
    job->dead =
        sg_allocate(job->borders[0].list.count + job->borders[1].list.count, sizeof *job->dead);
    for (int side = 0; side < 2; side++) {
        uint64_t *members = job->members[side] = calloc(words, sizeof *members);
        if (!members || !job->dead || job->borders[side].failed)
            return false;
        struct border_list list = job->borders[side].list;
        for (size_t i = 0; i < list.count; i++) {
            if (i + 2 * BORDER_AHEAD < list.count)
                __builtin_prefetch(sg_vertices(mesh, dim, list.cells[i + 2 * BORDER_AHEAD]));
            const uint32_t *vertices = sg_vertices(mesh, dim, list.cells[i]);
            job->dead[job->dead_count++] = (uint32_t)list.cells[i];
            for (int k = 0; k <= dim; k++)
                members[vertices[k] / 64] |= UINT64_C(1) << vertices[k] % 64;
        }
        for (size_t i = 0; i < job->sides[side].flat.count; i++)
            border_first_visit(members, job->sides[side].flat.vertices[i]);
        members[0] &= ~(UINT64_C(1) << SG_GHOST);
        for (size_t word = 0; word < words; word++)
            count += members[word] ? (size_t)__builtin_popcountll(members[word]) : 0;
    }
    *subset = (sg_subset){sg_allocate(count, sizeof(uint32_t)), 0};
    for (size_t word = 0; subset->vertices && word < words; word++)
        for (uint64_t bits = job->members[0][word] | job->members[1][word]; bits; bits &= bits - 1)
            subset->vertices[subset->count++] = (uint32_t)(word * 64 + __builtin_ctzll(bits));
    return subset->vertices != NULL;
}

static void collect_border(void *context, size_t index) {
    level *run = context;
    merge *job = &run->merges[index];
    if (job->sides[0].count && job->sides[1].count)
        job->failed = !collect(run->mesh, job, &run->subsets[index]);
}

/* By the same algorithm. Borders that have more than half of the points are not cut again, so the
 * recursion ends even if they never shrink. */
static specgeom_status triangulate_borders(level *run, const sg_divide_mode *mode,
                                           specgeom_error *error) {
    size_t points = 0, all = 0;
    for (size_t i = 0; i < run->count; i++) {
        points += run->subsets[i].count;
        all += run->merges[i].whole->count;
    }
    size_t leaves = 2 * points > all ? 1 : mode->leaves(mode->context, points);
    specgeom_options quiet = specgeom_default_options();
    quiet.parallel = mode->parallel;
    sg_piece *borders = calloc(run->count, sizeof *borders);
    if (!borders)
        return sg_out_of_memory(error);
    specgeom_status status =
        sg_divide(&run->border_mesh, run->subsets, run->count,
                  leaves > run->count ? leaves : run->count, mode, &quiet, borders, error);
    for (size_t i = 0; i < run->count; i++)
        if (borders[i].count)
            run->merges[i].whole->flat = borders[i].flat;
    free(borders);
    return status;
}

static bool has_vertex(const merge *job, uint32_t vertex) {
    return job->members[0] &&
           (is_member(job->members[0], vertex) || is_member(job->members[1], vertex));
}

/* Tells each merge which cells of the border mesh are its own. They come in long stretches. */
static bool deal_cells(level *run) {
    const sg_mesh *border_mesh = &run->border_mesh;
    merge *job = NULL;
    run->numbers = sg_allocate(border_mesh->cell_count, sizeof *run->numbers);
    for (uint32_t cell = 0; run->numbers && cell < border_mesh->cell_count; cell++) {
        const uint32_t *vertices = sg_vertices(border_mesh, (int)border_mesh->dim, cell);
        run->numbers[cell] = NOT_NEW;
        if (sg_is_unused(vertices))
            continue;
        uint32_t vertex = vertices[vertices[0] == SG_GHOST];
        if (!job || !has_vertex(job, vertex)) {
            for (job = run->merges; !has_vertex(job, vertex);)
                job++;
            if (!border_list_add(&job->runs, cell) || !border_list_add(&job->runs, cell + 1))
                return false;
        }
        job->runs.cells[job->runs.count - 1] = cell + 1;
    }
    return run->numbers != NULL;
}

SG_INLINE bool is_new(const merge *job, const uint32_t *vertices, int dim) {
    bool uses[2] = {false, false};
    for (int k = 0; k <= dim; k++)
        for (int side = 0; side < 2; side++)
            uses[side] |= is_member(job->members[side], vertices[k]);
    return (uses[0] && (uses[1] || job->sides[0].flat.count)) ||
           (uses[1] && job->sides[1].flat.count);
}

/* Takes the border cell with these vertices, if there is one, off the list of the dead. */
SG_INLINE void confirm(const sg_mesh *mesh, int dim, merge *job,
                       const struct merge_index *simplices, const uint32_t *vertices,
                       uint64_t hash) {
    size_t place = merge_home(simplices, hash);
    for (int64_t i; (i = merge_candidate(simplices, hash, &place)) >= 0;)
        if (job->dead[i] != NOT_NEW &&
            contains(dim, sg_vertices(mesh, dim, job->dead[i]), WHOLE, vertices, WHOLE)) {
            job->dead[i] = NOT_NEW;
            return;
        }
}

SG_INLINE void compare_batch(const level *run, int dim, merge *job,
                             const struct merge_index *simplices, size_t begin, size_t end) {
    const uint32_t *old[BATCH];
    uint64_t hashes[BATCH];
    size_t count = 0, matches = 0;
    for (size_t cell = begin; cell < end; cell++) {
        const uint32_t *vertices = sg_vertices(&run->border_mesh, dim, (uint32_t)cell);
        if (sg_is_unused(vertices))
            continue;
        if (is_new(job, vertices, dim)) {
            run->numbers[cell] = (uint32_t)job->new_count++;
        } else {
            merge_prefetch(simplices, hashes[count] = hash_of(dim, vertices, WHOLE));
            old[count++] = vertices;
        }
    }
    for (size_t k = 0; k < count; k++) {
        size_t place = merge_home(simplices, hashes[k]);
        int64_t i = merge_candidate(simplices, hashes[k], &place);
        if (i < 0)
            continue;
        if (job->dead[i] != NOT_NEW)
            __builtin_prefetch(sg_vertices(run->mesh, dim, job->dead[i]));
        hashes[matches] = hashes[k];
        old[matches++] = old[k];
    }
    for (size_t k = 0; k < matches; k++)
        confirm(run->mesh, dim, job, simplices, old[k], hashes[k]);
}

/* Decides which cells are new and which must go. */
SG_INLINE bool compare(const level *run, int dim, merge *job) {
    size_t listed = job->dead_count;
    struct merge_index simplices;
    if (!index_all(run->mesh, dim, job->dead, listed, false, &simplices))
        return false;
    const size_t *runs = job->runs.cells;
    for (size_t i = 0; i < job->runs.count; i += 2)
        for (size_t cell = runs[i]; cell < runs[i + 1]; cell += BATCH)
            compare_batch(run, dim, job, &simplices, cell, batch_end(cell, runs[i + 1]));
    size_t kept = 0;
    for (size_t i = 0; i < listed; i++) {
        uint32_t cell = job->dead[kept] = job->dead[i];
        kept += cell != NOT_NEW;
    }
    job->dead_count = kept;
    free(simplices.slots);
    return true;
}

static void compare_cells(void *context, size_t index) {
    const level *run = context;
    merge *job = &run->merges[index];
    int dim = (int)run->mesh->dim;
    if (job->runs.count)
        job->failed = !(dim == 3 ? compare(run, 3, job) : compare(run, dim, job));
}

static uint32_t place_of(const merge *job, uint32_t number) {
    return number < job->dead_count ? job->dead[number]
                                    : (uint32_t)(job->first_added + number - job->dead_count);
}

/* Removes the dead cells, and indexes the links to the faces that this lays open. */
SG_INLINE bool open_faces(const sg_mesh *mesh, int dim, const merge *job,
                          struct merge_index *facets) {
    size_t count = 0;
    uint32_t *faces = sg_allocate(job->dead_count, (dim + 1) * sizeof *faces);
    if (!faces)
        return false;
    for (size_t i = 0; i < job->dead_count; i++) {
        if (i + 2 * BORDER_AHEAD < job->dead_count)
            __builtin_prefetch(sg_vertices(mesh, dim, job->dead[i + 2 * BORDER_AHEAD]));
        uint32_t *vertices = sg_vertices(mesh, dim, job->dead[i]);
        vertices[0] = vertices[1] = SG_GHOST;
    }
    for (size_t i = 0; i < job->dead_count; i++) {
        if (i + 2 * BORDER_AHEAD < job->dead_count) {
            __builtin_prefetch(sg_vertices(mesh, dim, job->dead[i + 2 * BORDER_AHEAD]));
            border_prefetch_neighbors(mesh, dim, job->dead[i + BORDER_AHEAD]);
        }
        for (int face = 0; face <= dim; face++) {
            uint32_t link = faces[count] = sg_links(mesh, dim, job->dead[i])[face];
            count += !sg_is_unused(sg_vertices(mesh, dim, sg_link_cell(dim, link)));
        }
    }
    bool enough = index_all(mesh, dim, faces, count, true, facets);
    free(faces);
    return enough;
}

/* The link to the open face that equals this one. There is one, so the last candidate is right. */
SG_INLINE uint32_t find_face(const sg_mesh *mesh, int dim, const struct merge_index *facets,
                             const uint32_t *vertices, int face) {
    uint64_t hash = hash_of(dim, vertices, face);
    size_t place = merge_home(facets, hash);
    uint32_t link = (uint32_t)merge_candidate(facets, hash, &place);
    for (int64_t next; (next = merge_candidate(facets, hash, &place)) >= 0; link = (uint32_t)next)
        if (contains(dim, sg_vertices(mesh, dim, sg_link_cell(dim, link)),
                     (int)sg_link_face(dim, link), vertices, face))
            break;
    return link;
}

SG_INLINE void copy_cell(const level *run, int dim, const merge *job, uint32_t cell,
                         const struct merge_index *facets) {
    const sg_mesh *mesh = run->mesh;
    const uint32_t *vertices = sg_vertices(&run->border_mesh, dim, cell);
    uint32_t place = job->whole->cell = place_of(job, run->numbers[cell]);
    if (run->numbers[cell] + BORDER_AHEAD < job->dead_count)
        __builtin_prefetch(sg_vertices(mesh, dim, job->dead[run->numbers[cell] + BORDER_AHEAD]));
    for (int face = 0; face <= dim; face++) {
        uint32_t link = sg_links(&run->border_mesh, dim, cell)[face];
        uint32_t number = run->numbers[sg_link_cell(dim, link)];
        if (number != NOT_NEW) {
            link = sg_link(dim, place_of(job, number), sg_link_face(dim, link));
        } else {
            link = find_face(mesh, dim, facets, vertices, face);
            *sg_back_link(mesh, dim, link) = sg_link(dim, place, face);
        }
        sg_vertices(mesh, dim, place)[face] = vertices[face];
        sg_links(mesh, dim, place)[face] = link;
    }
}

/* Writes only cells of its own two sides, and those added for it. */
SG_INLINE bool replace(const level *run, int dim, const merge *job) {
    struct merge_index facets;
    if (!open_faces(run->mesh, dim, job, &facets))
        return false;
    for (size_t i = 0; i < job->runs.count; i += 2)
        for (size_t cell = job->runs.cells[i]; cell < job->runs.cells[i + 1]; cell++)
            if (run->numbers[cell] != NOT_NEW)
                copy_cell(run, dim, job, (uint32_t)cell, &facets);
    free(facets.slots);
    return true;
}

static void replace_cells(void *context, size_t index) {
    const level *run = context;
    merge *job = &run->merges[index];
    int dim = (int)run->mesh->dim;
    if (job->new_count)
        job->failed = !(dim == 3 ? replace(run, 3, job) : replace(run, dim, job));
}

static void start_merge(const sg_mesh *mesh, merge *job) {
    sg_piece *sides = job->sides;
    int dim = (int)mesh->dim;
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

static void free_level(level *run) {
    for (size_t i = 0; i < run->count; i++) {
        merge *job = &run->merges[i];
        for (int side = 0; side < 2; side++) {
            free(job->borders[side].list.cells);
            free(job->members[side]);
        }
        free(job->runs.cells);
        free(job->dead);
        free(run->subsets[i].vertices);
    }
    sg_region_free(&run->border_mesh.cell_region);
    free(run->numbers);
    free(run->merges);
}

static specgeom_status for_each_merge(level *run, const sg_divide_mode *mode,
                                      void (*step)(void *, size_t), specgeom_error *error) {
    mode->for_each(mode->context, run->count, step, run);
    for (size_t i = 0; i < run->count; i++)
        if (run->merges[i].failed)
            return sg_out_of_memory(error);
    return SPECGEOM_OK;
}

static specgeom_status merge_borders(level *run, const sg_divide_mode *mode,
                                     specgeom_error *error) {
    specgeom_status status;
    if ((status = for_each_merge(run, mode, collect_border, error)) ||
        (status = triangulate_borders(run, mode, error)))
        return status;
    if (!deal_cells(run))
        return sg_out_of_memory(error);
    status = for_each_merge(run, mode, compare_cells, error);
    for (merge *job = run->merges; job < run->merges + run->count && !status; job++) {
        job->first_added = run->mesh->cell_count;
        if (job->new_count > job->dead_count)
            status = sg_mesh_add_cells(run->mesh, job->new_count - job->dead_count, error);
    }
    return status ? status : for_each_merge(run, mode, replace_cells, error);
}

specgeom_status sg_merge_level(sg_mesh *mesh, sg_piece *pieces, size_t first,
                               const sg_divide_mode *mode, specgeom_error *error) {
    struct border borders[SG_MAX_LEAVES] = {{0}};
    level run = {
        .mesh = mesh, .border_mesh = *mesh, .merges = calloc(first, sizeof(merge)), .count = first};
    if (!run.merges)
        return sg_out_of_memory(error);
    run.border_mesh.cells = NULL;
    run.border_mesh.cell_count = 0;
    run.border_mesh.cell_region = (sg_region){NULL, 0};
    for (size_t i = 0; i < run.count; i++) {
        run.merges[i] = (merge){.whole = &pieces[first + i],
                                .sides = &pieces[2 * (first + i)],
                                .borders = &borders[2 * i]};
        start_merge(mesh, &run.merges[i]);
    }
    mode->find_borders(mode->context, borders, 2 * run.count);
    specgeom_status status = merge_borders(&run, mode, error);
    free_level(&run);
    return status;
}
