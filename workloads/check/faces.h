/* Pairing up the faces of a list of oriented simplices. */
#ifndef SPECGEOM_CHECK_FACES_H
#define SPECGEOM_CHECK_FACES_H

#include <stddef.h>
#include <stdint.h>

/* `count` rows of `width` distinct vertices below `vertex_count`. Face number row * width + i is
 * the row without its i-th vertex; there are fewer than SG_UNPAIRED. */
typedef struct sg_complex {
    const uint32_t *rows;
    size_t count, vertex_count;
    int width;
} sg_complex;

#define SG_UNPAIRED UINT32_MAX

typedef enum sg_pairing { SG_PAIRED, SG_CLASH, SG_PAIRING_NO_MEMORY } sg_pairing;

/* Sets mates[face] to the face with the same vertices and the opposite orientation, or SG_UNPAIRED.
 * Two faces with the same vertices and the same orientation are a clash, and are left in `clash`.
 */
sg_pairing sg_pair_faces(const sg_complex *complex, uint32_t *mates, uint32_t clash[2]);

#endif
