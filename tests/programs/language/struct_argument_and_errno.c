/* A callee has both an argument in memory and a use of errno.
 *
 * FLAGS: -fverify-intermediate-code
 * SHOWS: overlapped */
#include "support.h"

#include <errno.h>

struct words {
    char text[4][24];
};

__attribute__((noinline)) long parse(struct words words, int which) {
    errno = 0;
    long value = strtol(words.text[which], NULL, 10);
    return errno ? -1 : value;
}

int main(void) {
    struct words words = {{"1", "99999999999999999999", "-3", "44"}};
#pragma specloop
    for (int i = 0; i < trips; i++)
        out[i] = work(parse(words, i % 4));
    SHOW(out);
}
