/* Both sides of a branch before the loop use errno, so its address there is one of two copies.
 *
 * SHOWS: overlapped */
#include "support.h"

#include <errno.h>

int main(void) {
    const char *texts[] = {"12", "99999999999999999999999", "-7"};
    if (one) {
        errno = 0;
        puts("parsing");
    } else {
        puts("parsing after an error");
        errno = EINVAL;
    }
#pragma specloop
    for (int i = 0; i < N; i++) {
        errno = 0;
        long value = strtol(texts[work(i) % 3], NULL, 10);
        out[i] = errno ? 1 : value;
    }
    SHOW(out);
}
