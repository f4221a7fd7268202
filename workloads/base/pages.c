#include "base/pages.h"

#include "base/memory.h"

void LOOPS(sg_touch_pages)(uint32_t *words, size_t count) {
    size_t first = -(uintptr_t)words % SG_HUGE_PAGE / sizeof *words;
#pragma specloop chunk(1)
    for (size_t i = first; i < count; i += SG_HUGE_PAGE / sizeof *words)
        words[i] = 0;
}
