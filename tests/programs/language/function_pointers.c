/* Indirect calls to functions of this file and of another. Pointers to them compare as ever.
 *
 * WITH: library.c
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

#include "parts/library.h"

typedef void Action(uint64_t *, uint64_t);

static void add(uint64_t *to, uint64_t value) {
    *to = *to * 3 + value;
}

static void flip(uint64_t *to, uint64_t value) {
    *to = ~value;
}

Action *actions[] = {add, flip, library_store};
Action *chosen[N];

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        actions[value % 3](&out[i], value);
        out[i] += actions[i % 3] == flip;
        chosen[i] = value % 2 ? add : flip;
    }
    for (int i = 0; i < N; i++)
        chosen[i](&out[i], out[i] + (chosen[i] == add));
    SHOW(out);
}
