/* Source places, numbered as they are first met. Only the oldest chunk adds to them (O2). */
#include "observe/observer.h"
#include "os/os.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_PLACES = 1 << 12 };

/* Open addressing; a place's number is its index. Many lists of the program name the same place,
 * so a cache by address saves comparing names. */
static struct sl_place places[MAX_PLACES];
static unsigned place_count;
static struct cached {
    const struct specloop_place *address;
    uint16_t number;
} cache[MAX_PLACES];

static void copy_name(char *to, size_t room, const char *name) {
    if (name)
        memcpy(to, name, strnlen(name, room - 1));
}

static uint16_t find_or_add(const struct specloop_place *source) {
    struct sl_place place = {.line = (unsigned)source->line};
    copy_name(place.file, sizeof place.file, source->file);
    copy_name(place.callee, sizeof place.callee, source->callee);
    for (uint64_t at = sl_checksum(source->line, place.file);; at++) {
        uint16_t number = (uint16_t)(at % (MAX_PLACES - 1) + 1);
        if (!memcmp(&places[number], &place, sizeof place))
            return number;
        if (places[number].file[0])
            continue;
        if (place_count == MAX_PLACES / 4 * 3)
            return SL_NO_PLACE;
        place_count++;
        places[number] = place;
        return number;
    }
}

uint16_t sl_place_number(const struct specloop_place *source) {
    if (!source || !source->file[0])
        return SL_NO_PLACE;
    struct cached *cached = &cache[(uintptr_t)source / sizeof *source % MAX_PLACES];
    if (cached->address != source || places[cached->number].line != source->line)
        *cached = (struct cached){source, find_or_add(source)};
    return cached->number;
}

const struct sl_place *sl_place_of(uint16_t number) {
    return &places[number];
}

void sl_findings_add(struct sl_findings *findings, uint16_t first, uint16_t second) {
    struct sl_finding *finding = findings->list, *end = finding + findings->count;
    while (finding < end && (finding->first != first || finding->second != second))
        finding++;
    if (finding < end)
        finding->count++;
    else if (findings->count < SL_MAX_FINDINGS)
        findings->list[findings->count++] = (struct sl_finding){first, second, 1};
}

static int more_frequent(const void *a, const void *b) {
    const struct sl_finding *one = a, *other = b;
    if (one->count != other->count)
        return one->count > other->count ? -1 : 1;
    return (int)places[one->first].line - (int)places[other->first].line;
}

void sl_findings_sort(struct sl_findings *findings) {
    qsort(findings->list, findings->count, sizeof *findings->list, more_frequent);
}
