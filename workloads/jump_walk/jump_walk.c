#include "jump_walk/jump_walk.h"

#include "mesh/build.h"

#include <stdlib.h>

/* Points between two progress reports. */
enum { STRETCH = 1 << 16 };

specgeom_status sg_build_jump_walk(sg_mesh *mesh, const specgeom_options *options,
                                   specgeom_error *error) {
    size_t count = mesh->vertex_count - 1;
    specgeom_status status = sg_mesh_seed(mesh, NULL, error);
    if (status || (status = sg_mesh_add_cells(mesh, 2 * count, error)))
        return status;

    /* Jump and walk balance at about n^(1/3) anchors, and a step costs as much as many distances.
     */
    sg_anchors anchors = {NULL,
                          options->anchors ? options->anchors : (size_t)(16 * cbrt((double)count))};
    anchors.count = anchors.count < count ? anchors.count : count;
    if (!(anchors.homes = calloc(anchors.count + 1, sizeof *anchors.homes)))
        return sg_out_of_memory(error);
    for (size_t done = 0; done < count && !status;) {
        size_t begin = done + 1;
        done = done + STRETCH < count ? done + STRETCH : count;
        PICK_LOOPS(sg_jump_and_walk, options->parallel)(mesh, &anchors, begin, done + 1);
        status = sg_report_progress(options, done, count, error);
    }
    free(anchors.homes);
    return status;
}
