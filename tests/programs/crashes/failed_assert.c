/* Of several iterations that would fail an assertion, the first aborts, with its message.
 *
 * ENDS: SIGABRT
 * SHOWS: speculated */
#include "support.h"

#include <assert.h>

int main(void) {
    setvbuf(stdout, NULL, _IOLBF, 0);
#pragma specloop
    for (int i = 0; i < trips; i++) {
        printf("%lx\n", work(i));
        assert(i != fatal);
        if (fatal >= 0 && i > fatal)
            abort();
    }
}
