/* A doomed chunk calls null, data, the middle of a function, and _Exit.
 *
 * SETTINGS: chunk=1
 * SHOWS: parallel and squashes > 0 */
#include "stale.h"

typedef void Action(int);

uint64_t marks[N];

static void mark(int i) {
    marks[i] = i;
}

Action *actions[5] = {mark, NULL, _Exit};

static uint64_t hazard(long stale, int i) {
    actions[stale * (1 + i / PERIOD % 4)](i);
    return marks[i];
}

int main(void) {
    actions[3] = (Action *)(uintptr_t)marks;
    actions[4] = (Action *)((uintptr_t)mark + 1);
    run_hazard();
}
