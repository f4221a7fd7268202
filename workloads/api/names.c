/* The words for the library's enumerations. */
#include "specgeom.h"

#define NAME_OF(names, value)                                                                      \
    ((size_t)(value) < sizeof(names) / sizeof *(names) ? (names)[value] : NULL)

const char *specgeom_version(void) {
    return SPECGEOM_VERSION;
}

const char *specgeom_status_string(specgeom_status status) {
    static const char *const names[] = {
        "success",    "invalid argument", "not supported", "bad input",    "too few points",
        "flat input", "input too large",  "out of memory", "check failed", "cancelled"};
    const char *name = NAME_OF(names, status);
    return name ? name : "unknown status";
}

const char *specgeom_algorithm_name(specgeom_algorithm algorithm) {
    static const char *const names[] = {"brio", "jump-walk", "dag", "divide"};
    return NAME_OF(names, algorithm);
}

const char *specgeom_parallel_name(specgeom_parallel parallel) {
    static const char *const names[] = {
        "speculative",         "none",  "cell-locks",   "vertex-locks", "improved-vertex-locks",
        "shared-vertex-locks", "batch", "circumcircle", "tasks"};
    return NAME_OF(names, parallel);
}

const char *specgeom_distribution_name(specgeom_distribution distribution) {
    static const char *const names[] = {"uniform",   "disc",    "normal", "kuzmin",
                                        "grid",      "cluster", "arc",    "bubble",
                                        "ellipsoid", "lines",   "boxes"};
    return NAME_OF(names, distribution);
}
