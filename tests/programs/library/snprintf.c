/* Formatting into shared memory, with truncation, every kind of argument, and strings written
 * just before.
 *
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

char names[N][12], lines[N][160];

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        out[i] = snprintf(names[i], 1 + value % sizeof names[i], "%lu", value >> i % 64);
        out[i] += snprintf(NULL, 0, "%s", names[i]);
        out[i] +=
            sprintf(lines[i], "%-14s|%*d|%.*s|%c|%%|%a|%Lg|%hhd|%zu", names[i], i % 9, i, i % 5,
                    names[i], 'a' + i % 26, real(value), i / 3.0L, (signed char)i, (size_t)value);
    }
    SHOW(names);
    SHOW(lines);
    SHOW(out);
}
