/* The algorithms that build a mesh. */
#ifndef SPECGEOM_MESH_BUILD_H
#define SPECGEOM_MESH_BUILD_H

#include "base/error.h"
#include "mesh/mesh.h"

/* Given a mesh with its vertices and no cells, makes the cells of the Delaunay triangulation, ghost
 * cells included, and fills in `twins` for the vertices it leaves out. */
typedef specgeom_status sg_builder(sg_mesh *mesh, const specgeom_options *options,
                                   specgeom_error *error);

sg_builder sg_build_brio;      /* wants the vertices in Hilbert order */
sg_builder sg_build_jump_walk; /* wants them in random order */

sg_builder sg_build_divide, sg_build_divide_tasks, sg_build_brio_locks; /* Hilbert order */
sg_builder sg_build_dag, sg_build_dag_batch, sg_build_dag_circumcircle; /* random order */

/* Only address space, so that the cells seldom move; whether they fit shows as they are added. */
static inline void sg_expect_cells(sg_mesh *mesh, size_t points) {
    if (mesh->dim <= 3)
        sg_region_reserve(&mesh->cell_region, points * (mesh->dim == 2 ? 66 : 224));
}

/* Inserts the vertices from `first` on, in Hilbert order, into a finished mesh of the others. */
specgeom_status sg_extend_brio(sg_mesh *mesh, size_t first, const specgeom_options *options,
                               specgeom_error *error);

/* Calls the caller's progress callback. Never inside a marked loop. */
static inline specgeom_status sg_report_progress(const specgeom_options *options, size_t done,
                                                 size_t total, specgeom_error *error) {
    if (options->progress && options->progress(options->progress_context, done, total))
        return sg_fail(error, SPECGEOM_CANCELLED, -1, "cancelled after %zu of %zu points", done,
                       total);
    return SPECGEOM_OK;
}

#endif
