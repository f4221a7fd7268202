/* Sets up the history DAG, and runs the insertion in stretches. */
#include "dag/insert.h"
#include "mesh/build.h"

#include <stdlib.h>

/* In random order an insertion makes one split and on average three flips. */
enum { NODES_PER_POINT = 5 + 3 * 2, START_NODES = 16 };

/* The root picks a sector around the centre. There the first triangle's edge separates it from a
 * ghost cell. */
static void plant_root(sg_dag *dag) {
    const sg_mesh *mesh = dag->mesh;
    const uint32_t *corners = sg_vertices(mesh, 2, 0), sectors = SG_DAG_ROOT + 1;
    sg_dag_lane lane = {sectors + 5, START_NODES};
    uint32_t leaves = sg_dag_add_leaves(dag, &lane, 4, (uint32_t[]){0, 1, 2, 3}, 4);
    for (uint32_t i = 0; i < 3; i++) {
        for (int axis = 0; axis < 2; axis++)
            dag->centre[axis] += sg_point(mesh, 2, corners[i])[axis] / 3;
        sg_dag_branch(dag, sectors + i, corners[(i + 1) % 3], corners[(i + 2) % 3], leaves,
                      leaves + sg_link_cell(2, sg_links(mesh, 2, 0)[i]));
    }
    for (int axis = 0; axis < 2; axis++)
        if (!isfinite(dag->centre[axis]))
            dag->centre[axis] = sg_point(mesh, 2, corners[0])[axis];
    sg_dag_branch_three(dag, SG_DAG_ROOT, SG_GHOST, corners, sectors);
}

/* Gives each lane about four standard deviations more than it is expected to need. */
static void supply_lanes(sg_dag *dag, size_t vertices) {
    size_t next = START_NODES;
    for (size_t lane = 0; lane < SG_DAG_LANES; lane++) {
        size_t points = (vertices + SG_DAG_LANES - lane) / SG_DAG_LANES;
        dag->lanes[lane].next = (uint32_t)next;
        next += NODES_PER_POINT * points + (size_t)(12 * sqrt((double)points));
        dag->lanes[lane].end = (uint32_t)next;
    }
    dag->spare = next;
}

specgeom_status sg_dag_build(sg_mesh *mesh, sg_dag_inserter *insert, void *context,
                             const specgeom_options *options, specgeom_error *error) {
    size_t count = mesh->vertex_count - 1;
    specgeom_status status = sg_mesh_seed(mesh, NULL, error);
    if (status || (status = sg_mesh_add_cells(mesh, 2 * count, error)))
        return status;
    sg_dag dag = {.mesh = mesh};
    supply_lanes(&dag, count);
    if (dag.spare > UINT32_MAX)
        return sg_fail(error, SPECGEOM_TOO_LARGE, -1,
                       "the history of %zu points has more nodes than 32-bit indices can number; "
                       "use the brio algorithm",
                       count);
    size_t bytes = dag.spare * sizeof *dag.nodes + mesh->cell_region.bytes;
    if (mesh->memory_limit && bytes > mesh->memory_limit)
        return sg_fail(
            error, SPECGEOM_NO_MEMORY, -1,
            "out of memory: the triangulation and its history need %.1f MB, and may use %.1f MB",
            (double)bytes / 1e6, (double)mesh->memory_limit / 1e6);
    dag.capacity =
        2 * dag.spare + SG_DAG_STRETCH < UINT32_MAX ? 2 * dag.spare + SG_DAG_STRETCH : UINT32_MAX;
    sg_region nodes = {0};
    if (!sg_region_reserve(&nodes,
                           dag.capacity * sizeof *dag.nodes + SG_DAG_STRETCH * sizeof *dag.hints))
        return sg_out_of_memory(error);
    dag.hints = nodes.base;
    dag.nodes = (sg_dag_node *)(dag.hints + SG_DAG_STRETCH);
    plant_root(&dag);

    for (size_t done = 0; done < count && !status;) {
        size_t begin = done + 1;
        done = done + SG_DAG_STRETCH < count ? done + SG_DAG_STRETCH : count;
        insert(context, &dag, begin, done + 1);
        status = sg_report_progress(options, done, count, error);
    }
    sg_region_free(&nodes);
    return status;
}

specgeom_status sg_build_dag(sg_mesh *mesh, const specgeom_options *options,
                             specgeom_error *error) {
    return sg_dag_build(mesh, PICK_LOOPS(sg_dag_insert_range, options->parallel), NULL, options,
                        error);
}
