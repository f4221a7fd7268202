/* The one intended data race: a look at a word that another thread may be writing. The writers are
 * the sequential kernels, whose stores stay plain, so ThreadSanitizer is kept from seeing the load.
 * Each caller says why a stale or half-new cell does no harm. */
#ifndef SPECGEOM_PARALLEL_RACY_H
#define SPECGEOM_PARALLEL_RACY_H

#include "base/inline.h"

#include <stdint.h>

#if defined(__SANITIZE_THREAD__)
#define SG_UNWATCHED SG_OUTLINE __attribute__((no_sanitize("thread")))
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define SG_UNWATCHED SG_OUTLINE __attribute__((disable_sanitizer_instrumentation))
#endif
#endif
#ifndef SG_UNWATCHED
#define SG_UNWATCHED SG_INLINE
#endif

SG_UNWATCHED uint32_t sg_racy_load(const uint32_t *word) {
    return __atomic_load_n(word, __ATOMIC_RELAXED);
}

#endif
