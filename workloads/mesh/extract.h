/* Reading results out of a mesh, in the caller's point indices. specgeom.h describes each. */
#ifndef SPECGEOM_MESH_EXTRACT_H
#define SPECGEOM_MESH_EXTRACT_H

#include "mesh/mesh.h"

typedef specgeom_status sg_extractor(const sg_mesh *mesh, specgeom_indices *result,
                                     specgeom_error *error);

sg_extractor sg_extract_simplices, sg_extract_edges, sg_extract_hull, sg_extract_representatives;

/* The simplices again, giving the cells' memory back as it goes. The mesh can then only be freed.
 */
specgeom_status sg_drain_simplices(sg_mesh *mesh, specgeom_indices *result, specgeom_error *error);

/* For each cell its row among the simplices, or -1; for free(). NULL if memory ran out. */
int32_t *sg_number_simplices(const sg_mesh *mesh);

specgeom_status sg_extract_neighbors(const sg_mesh *mesh, const int32_t *rows,
                                     specgeom_indices *result, specgeom_error *error);

#endif
