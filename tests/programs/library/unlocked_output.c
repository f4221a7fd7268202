/* The C library's header expands putchar_unlocked to stores into the stream's buffer, which must
 * not overtake the text that printf has queued.
 *
 * SHOWS: overlapped */
#include "support.h"

int main(void) {
    puts("start");
#pragma specloop
    for (int i = 0; i < trips; i++) {
        out[i] = work(i);
        if (i % 29 == 0) {
            printf("%d", i);
            putchar_unlocked('\n');
        }
    }
    SHOW(out);
}
