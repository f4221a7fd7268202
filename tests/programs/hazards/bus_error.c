/* A doomed chunk reads a mapping past the end of its file.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

#include <sys/mman.h>

const char *mapping;

static uint64_t hazard(long stale, int i) {
    return mapping[stale << 17] + i;
}

int main(void) {
    FILE *file = tmpfile();
    if (!file || fputs("text", file) < 0 || fflush(file))
        return 1;
    mapping = mmap(NULL, 1 << 18, PROT_READ, MAP_SHARED, fileno(file), 0);
    run_hazard();
}
