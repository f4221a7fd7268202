/* The kernel reads and writes the loop's memory, and raw writes keep their place among deferred
 * output.
 *
 * ALWAYS: parallel and serializations > 0 */
#include "support.h"

#include <unistd.h>

uint64_t mailbox;

int main(void) {
    int ends[2];
    if (pipe(ends))
        return 1;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        out[i] = work(mailbox + i);
        printf("%d ", i);
        if (i % 25 == 3) {
            fflush(stdout);
            if (write(STDOUT_FILENO, "raw\n", 4) != 4 || write(ends[1], &out[i], 8) != 8)
                abort();
        }
        if (i % 25 == 14 && read(ends[0], &mailbox, 8) != 8)
            abort();
    }
    SHOW(out);
}
