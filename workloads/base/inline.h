/* How functions in headers are compiled. A kernel stays in its loop's translation unit, where the
 * pass can see which of its accesses need no check. */
#ifndef SPECGEOM_BASE_INLINE_H
#define SPECGEOM_BASE_INLINE_H

#ifdef SPECGEOM_SANITIZED /* whose checks make inlined kernels very slow to compile */
#define SG_INLINE static inline __attribute__((unused))
#else
#define SG_INLINE static inline __attribute__((always_inline, unused))
#endif
#define SG_OUTLINE static __attribute__((noinline, unused))
#define SG_RARELY(condition) __builtin_expect(!!(condition), 0)

/* The loops stay loops, because a memset or memcpy would hide from the pass what type is stored. */
#ifdef __clang__
#define SG_TYPED_STORES __attribute__((no_builtin("memset", "memcpy", "memmove")))
#else
#define SG_TYPED_STORES
#endif

#endif
