/* The macros of <ctype.h> find their tables through thread-local pointers, whose addresses the
 * optimiser keeps across calls and beyond the loop. A worker's would miss a change of locale, and
 * would end with the worker.
 *
 * ALWAYS: parallel and serializations == 0
 * SHOWS: speculated */
#include "support.h"

#include <ctype.h>

const void *located[N][3];

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        int letter = (int)(work(i) % 128);
        out[i] = isalpha(letter) ? toupper(letter) : tolower(letter);
        located[i][0] = __ctype_b_loc();
        located[i][1] = __ctype_tolower_loc();
        located[i][2] = __ctype_toupper_loc();
    }
    const void *own[] = {__ctype_b_loc(), __ctype_tolower_loc(), __ctype_toupper_loc()};
    int foreign = 0;
    for (int i = 0; i < trips; i++)
        foreign += memcmp(located[i], own, sizeof own) != 0;
    SHOW(out);
    SHOW(foreign);
}
