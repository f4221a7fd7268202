/* The loop reaches errno through a pointer, which on another thread would be the wrong one.
 *
 * WARNS: address of errno */
#include "support.h"

#include <errno.h>

int *status;

int main(void) {
    status = &errno;
#pragma specloop
    for (int i = 0; i < trips; i++) {
        *status = 0;
        out[i] = work(strtoul(i % 3 ? "12" : "99999999999999999999999", NULL, 10));
        out[i] += *status;
    }
    SHOW(out);
}
