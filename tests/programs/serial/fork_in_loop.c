/* An iteration forks. Each child sees exactly the iterations so far, and runs the rest of the
 * loop without its parent's workers.
 *
 * SHOWS: overlapped */
#include "support.h"

#include <sys/wait.h>
#include <unistd.h>

int in_child;

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        out[i] = work(i + in_child);
        if (i % 150 == 101 && !in_child) {
            int status = -1;
            fflush(stdout);
            if (fork() == 0) {
                in_child = i;
                SHOW(out);
            } else {
                wait(&status);
                printf("child ended with %d\n", status);
            }
        }
    }
    SHOW(out);
    fflush(stdout);
    if (in_child)
        _exit(0);
}
