/* What the statements of traps.py call. */
#ifndef TRAPS_H
#define TRAPS_H

#include "prelude.h"

#include <assert.h>
#include <errno.h>

typedef struct {
    Word whole;
    double part;
} Pair;

typedef struct {
    char digits[40];
} Text;

AROUND void *advance(void *base, size_t bytes) {
    return (char *)base + bytes;
}

AROUND void add_through(Word *const *cells, Word value) {
    *cells[value % 2] += value;
}

AROUND void lend(__attribute__((noescape)) Word *cell, Word value) {
    Word *cells[] = {cell, cell};
    add_through(cells, value);
}

AROUND Word interleave(Pair *to, const Pair *from, Word value) {
    to->whole = value;
    to->part = from->part + 1;
    return from->whole;
}

AROUND void weave(Pair *to, const Pair *from, Word count) {
    for (Word k = 0; k < count; k++) {
        to[k].part = (double)k;
        to[k].whole = from[k].whole + (Word)from[k].part;
    }
}

/* Weak, so that the optimiser does not know where they lead. */
#define UNKNOWN __attribute__((weak))
UNKNOWN void (*lender)(__attribute__((noescape)) Word *, Word) = lend;
UNKNOWN void (*weaver)(Pair *, const Pair *, Word) = weave;
UNKNOWN double (*functions[])(double) = {cos, atan};
UNKNOWN long zero = 0;

static Word *published;

AROUND Word peek(Word at) {
    return published[at];
}

static inline Word record(double *restrict latest, const double *restrict seen, double value,
                          int now) {
    Word bits = bits_of(*seen);
    if (now)
        *latest = value;
    return bits;
}

AROUND Word parse(Text text) {
    errno = 0;
    long value = strtol(text.digits, NULL, 10);
    return errno ? 1 : value;
}

AROUND void start_lists(float **lists, int count) {
    for (int k = 0; k < count; k++)
        scramble_float(lists[k] = malloc(16), 16, k);
}

#endif
