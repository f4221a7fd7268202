/* Preloaded, it stands in for a system that forbids pinning threads. */
#include <errno.h>

int sched_setaffinity(int thread, unsigned long size, const void *set) {
    (void)thread, (void)size, (void)set;
    errno = EPERM;
    return -1;
}
