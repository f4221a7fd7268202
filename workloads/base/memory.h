/* Large arrays. They ask for huge pages, because faulting in small ones can take longer than the
 * computation that fills them. */
#ifndef SPECGEOM_BASE_MEMORY_H
#define SPECGEOM_BASE_MEMORY_H

#include "specgeom.h"

#include <stdbool.h>

enum { SG_HUGE_PAGE = 2 << 20 };

/* An uninitialised array, aligned to a cache line, for free(). NULL if there is no memory. */
void *sg_allocate(size_t count, size_t size);

/* Makes *indices an uninitialised result of `count` rows. */
specgeom_status sg_allocate_indices(specgeom_indices *indices, size_t count, int width,
                                    specgeom_error *error);

/* Zeroed memory that grows without being copied. Pages never touched cost nothing. */
typedef struct sg_region {
    void *base;
    size_t bytes;
} sg_region;

/* Grows the region to at least `bytes`, which may move it. A zeroed sg_region is empty. */
bool sg_region_reserve(sg_region *region, size_t bytes);
void sg_region_free(sg_region *region);

/* Makes an empty region a thread's stack, with a guard below at least `bytes`. Returns the size to
 * use from its base, or 0. Only a thread that goes deep takes a huge page. */
size_t sg_region_stack(sg_region *region, size_t bytes);

/* Gives whole pages back to the system; they read as zeros again. */
void sg_region_discard(sg_region *region, size_t offset, size_t bytes);

/* The bytes of physical memory, or of this process's control group if that has less. */
size_t sg_machine_memory(void);

#endif
