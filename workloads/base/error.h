/* Reporting a failure to the library's caller. */
#ifndef SPECGEOM_BASE_ERROR_H
#define SPECGEOM_BASE_ERROR_H

#include "specgeom.h"

/* Fills in *error unless it is NULL. */
void sg_describe(specgeom_error *error, specgeom_status status, int64_t index, const char *format,
                 ...) __attribute__((format(printf, 4, 5)));

/* sg_fail(error, status, index, format, ...) describes a failure, and has the value `status`. */
#define sg_fail(error, status, ...) (sg_describe(error, status, __VA_ARGS__), (status))

static inline specgeom_status sg_out_of_memory(specgeom_error *error) {
    return sg_fail(error, SPECGEOM_NO_MEMORY, -1, "out of memory");
}

static inline specgeom_status sg_too_few_points(specgeom_error *error, int dim, size_t count) {
    return sg_fail(error, SPECGEOM_TOO_FEW_POINTS, -1,
                   "too few points: a %dD triangulation needs at least %d, not %zu", dim, dim + 1,
                   count);
}

#endif
