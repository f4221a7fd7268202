/* A doomed chunk hands the C library bad strings, formats and streams. No lock may stay held.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

const char *texts[] = {"%d", (const char *)8};
FILE *streams[2];

static uint64_t hazard(long stale, int i) {
    char line[32] = "";
    const char *text = texts[stale];
    switch (i / PERIOD) {
    case 0:
        return strlen(text);
    case 1:
        return printf("%s%d\n", text, i);
    case 2:
        return snprintf(line, sizeof line, text, i);
    case 3:
        fputs("line\n", streams[stale]);
        return i;
    case 4:
        return strtol(text, NULL, 10);
    default:
        return snprintf(line, 8 + (stale << 20), "%*d", 3 + (int)(stale << 19), i) + line[1];
    }
}

int main(void) {
    streams[0] = stdout;
    run_hazard();
}
