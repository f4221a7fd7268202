/* Box intersection as sequential loops. */
#include "boxes/stream.h"

static void stream_halves(struct stream *stream, struct box_problem left,
                          struct box_problem right) {
    stream_problem(stream, left);
    stream_problem(stream, right);
}

void LOOPS(sg_box_search)(struct box_search *search) {
    size_t blocks = search->sieve.blocks, slabs = search->slabs;

#pragma specloop
    for (size_t block = 0; block < blocks; block++)
        slabs_sieve_block(search, block);

#pragma specloop
    for (size_t slab = 0; slab < slabs; slab++)
        stream_slab(search, slab, NULL);
}

void LOOPS(sg_box_search_slab)(void *search, size_t slab) {
    stream_slab(search, slab, NULL);
}
