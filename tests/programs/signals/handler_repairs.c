/* The program's own SIGSEGV handler maps pages on demand. It runs once a page and in order,
 * though it is installed after the runtime has started.
 *
 * SHOWS: overlapped */
#include "support.h"

#include <signal.h>
#include <sys/mman.h>

enum { PAGES = 6, PAGE = 65536 };
char *region;
volatile long order;

static void map_page(int number, siginfo_t *info, void *context) {
    long page = ((char *)info->si_addr - region) / PAGE;
    if (!context || mprotect(region + page * PAGE, PAGE, PROT_READ | PROT_WRITE))
        _Exit(number);
    order = order * 10 + page + 1;
}

__attribute__((noinline)) static void touch(char *bytes) {
#pragma specloop
    for (int i = 0; i < trips; i++)
        bytes[i / 100 * PAGE + i] = (char)work(i);
}

char ordinary[PAGES * PAGE];

int main(void) {
    touch(ordinary);
    region = mmap(NULL, sizeof ordinary, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = map_page, .sa_flags = SA_SIGINFO}, NULL);
    touch(region);
    printf("%ld %d\n", order, memcmp(region, ordinary, sizeof ordinary));
}
