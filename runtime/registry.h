/* The clones of every function that specloop-cc has compiled, and of the C library's, by the
 * address of the original. */
#ifndef SL_REGISTRY_H
#define SL_REGISTRY_H

#include <stdbool.h>

/* Before each phase, on the thread that entered the loop: brings the index up to date with the
 * libraries loaded, and notes that thread's thread-local addresses. False if memory is short. */
bool sl_registry_prepare(void);

#endif
