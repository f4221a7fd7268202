/* Fresh memory costs a fault a page, which on a virtual machine can take milliseconds. Inside a
 * loop with dependences, all later chunks would wait for it. */
#ifndef SPECGEOM_BASE_PAGES_H
#define SPECGEOM_BASE_PAGES_H

#include "base/loops.h"

/* Faults in the huge pages that begin among some words that are all zero. */
typedef void sg_touch_pages_type(uint32_t *words, size_t count);
DECLARE_LOOPS(sg_touch_pages_type, sg_touch_pages);

#endif
