/* An iteration unmaps memory that later chunks have already read, and maps other memory instead.
 *
 * ALWAYS: parallel
 * SHOWS: overlapped */
#include "support.h"

#include <sys/mman.h>

static uint64_t *new_page(uint64_t value) {
    uint64_t *page = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    page[0] = value;
    return page;
}

uint64_t *current;

int main(void) {
    current = new_page(1);
#pragma specloop
    for (int i = 0; i < trips; i++) {
        out[i] = current[1 + i % 500] = work(current[0] + i);
        if (i % 50 == 25) {
            uint64_t *old = current;
            current = new_page(out[i]);
            munmap(old, 4096);
        }
    }
    SHOW(out);
}
