/* The search for borders as a sequential loop. The leaves' loop is brio/lanes.c. */
#include "divide/divide.h"

void LOOPS(sg_find_borders)(void *unused, struct border *borders, size_t count) {
    (void)unused;
#pragma specloop
    for (size_t i = 0; i < count; i++)
        border_find(&borders[i]);
}
