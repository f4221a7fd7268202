/* A source with marked loops is compiled twice: with specloop-cc, and without the pass for
 * SPECGEOM_NONE. These macros give its functions a name for each build. */
#ifndef SPECGEOM_BASE_LOOPS_H
#define SPECGEOM_BASE_LOOPS_H

#include "specgeom.h"

#define LOOPS_PASTE(name, mode) name##_##mode
#define LOOPS_EXPAND(name, mode) LOOPS_PASTE(name, mode)

/* The name that the present build defines. */
#ifdef SPECGEOM_LOOPS
#define LOOPS(name) LOOPS_EXPAND(name, SPECGEOM_LOOPS)
#else
#define LOOPS(name) name##_none
#endif

/* Declares both builds of a function, given its function type. */
#define DECLARE_LOOPS(type, name) type name##_speculative, name##_none

/* The build that a specgeom_parallel asks for. The sanitized library has only one. */
#ifdef SPECGEOM_SANITIZED
#define PICK_LOOPS(name, parallel) ((void)(parallel), name##_none)
#else
#define PICK_LOOPS(name, parallel)                                                                 \
    ((parallel) == SPECGEOM_SPECULATIVE ? name##_speculative : name##_none)
#endif

#endif
