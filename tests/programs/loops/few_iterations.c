/* One loop is entered many times, with no iteration, one, and a few more, and new values each
 * time.
 *
 * SHOWS: overlapped and iterations >= 780 */
#include "support.h"

int main(void) {
    for (int count = 0; count < 40; count++) {
        uint64_t salt = hash(out[0]), last = 1;
#pragma specloop
        for (int i = 0; i < count; i++)
            out[i] = last = work(out[i] + salt);
        SHOW(last);
    }
    SHOW(out);
}
