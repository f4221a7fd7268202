#include <stdint.h>

uint64_t mix(uint64_t seed, long rounds);
uint64_t fill(uint64_t *cells, long count, long rounds);
