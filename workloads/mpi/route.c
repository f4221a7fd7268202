/* The border's cells go down the tree of the other side's cuts, as far as they reach its boxes. */
#include "mpi/route.h"

#include "mpi/team.h"

/* Where every cell reaches every box, as for points on a sphere, the lists would grow with the
 * number of ranks. Past this many times the border, the remaining ranks share one list of all. */
enum { MOST_COPIES = 8 };

typedef struct router {
    const view *own;
    const struct border_box *boxes;
    size_t *cells;
    uint64_t *listed; /* a bit for each own vertex; all clear between lists */
    routes found;
} router;

static struct border_box box_of(const router *run, int first, int ranks) {
    struct border_box box = border_empty_box();
    for (int rank = first; rank < first + ranks; rank++)
        border_widen(&box, (int)run->own->mesh.dim, run->boxes[rank].low, run->boxes[rank].high);
    return box;
}

static bool is_empty(const struct border_box *box) {
    return box->low[0] > box->high[0];
}

static void list_vertex(router *run, uint32_t vertex) {
    routes *found = &run->found;
    if (!view_owns(run->own, vertex) || !border_first_visit(run->listed, vertex))
        return;
    found->vertices =
        array_reserve(found->vertices, &found->capacity, found->count + 1, sizeof vertex);
    found->vertices[found->count++] = vertex;
}

/* The own vertices of the first `cells`; or all of them, if the view is flat. */
static route list_vertices(router *run, size_t cells) {
    const sg_mesh *mesh = &run->own->mesh;
    const sg_subset *flat = &run->own->piece.flat;
    size_t first = run->found.count;
    for (size_t i = 0; i < flat->count; i++)
        list_vertex(run, flat->vertices[i]);
    for (size_t i = 0; i < cells; i++)
        for (size_t k = 0; k <= mesh->dim; k++)
            list_vertex(run, sg_vertices(mesh, (int)mesh->dim, (uint32_t)run->cells[i])[k]);
    for (size_t i = first; i < run->found.count; i++)
        run->listed[run->found.vertices[i] / 64] = 0;
    return (route){first, run->found.count - first};
}

/* Moves those of the first `cells` that reach the box to the front, and counts them. */
static size_t keep_reaching(router *run, size_t cells, const struct border_box *box) {
    size_t kept = 0;
    for (size_t i = 0; i < cells; i++) {
        size_t cell = run->cells[i];
        if (border_reach(&run->own->mesh, (uint32_t)cell, box, 1) & 1) {
            run->cells[i] = run->cells[kept];
            run->cells[kept++] = cell;
        }
    }
    return kept;
}

static void descend(router *run, size_t cells, int first, int ranks) {
    routes *found = &run->found;
    if (ranks == 1) {
        bool share = run->own->piece.flat.count || found->count > MOST_COPIES * found->border.count;
        found->to[first] = share ? found->border : list_vertices(run, cells);
        return;
    }
    int ends[] = {first, first + team_low_size(ranks), first + ranks};
    for (int side = 0; side < 2; side++) {
        struct border_box box = box_of(run, ends[side], ends[side + 1] - ends[side]);
        size_t reaching = is_empty(&box) ? 0 : keep_reaching(run, cells, &box);
        if (reaching || (run->own->piece.flat.count && !is_empty(&box)))
            descend(run, reaching, ends[side], ends[side + 1] - ends[side]);
    }
}

static uint32_t any_ghost(const sg_mesh *mesh) {
    for (uint32_t cell = 0;; cell++) {
        const uint32_t *vertices = sg_vertices(mesh, (int)mesh->dim, cell);
        if (!sg_is_unused(vertices) && !sg_is_finite((int)mesh->dim, vertices))
            return cell;
    }
}

routes routes_find(const view *own, const struct border_box *boxes, int ranks) {
    router run = {.own = own, .boxes = boxes, .found.to = array_zeroed(ranks, sizeof(route))};
    struct border_box beyond = box_of(&run, 0, ranks);
    if (own->own_count == 0 || is_empty(&beyond))
        return run.found;
    struct border border = {.mesh = &own->mesh, .boxes = &beyond, .box_count = 1};
    if (!own->piece.flat.count) {
        border.ghost = any_ghost(&own->mesh);
        border_find(&border);
    }
    if (border.failed)
        fail_for_memory();
    run.cells = border.list.cells;
    run.listed = array_zeroed(own->own_count / 64 + 1, sizeof *run.listed);
    run.found.border = list_vertices(&run, border.list.count);
    descend(&run, border.list.count, 0, ranks);
    free(run.cells);
    free(run.listed);
    return run.found;
}

void routes_free(routes *found) {
    free(found->vertices);
    free(found->to);
}
