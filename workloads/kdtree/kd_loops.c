/* Kd-tree construction and batches of queries, as sequential loops. */
#include "kdtree/build.h"
#include "kdtree/query.h"

bool LOOPS(sg_kd_build)(const specgeom_kdtree *tree, const double *coordinates,
                        struct kd_range range, const int32_t *rows) {
    struct kd_top *top = kd_top_create(tree, coordinates, range, rows);
    if (!top)
        return false;
    size_t blocks = top->sieve.blocks, buckets = top->sieve.buckets;

#pragma specloop
    for (size_t block = 0; block < blocks; block++)
        kd_sieve_block(top, block);
    kd_top_store(top);

#pragma specloop
    for (size_t bucket = 0; bucket < buckets; bucket++)
        if (!kd_bucket_is_large(top, bucket))
            kd_build_bucket(top, bucket);

    bool built = true;
    for (size_t bucket = 0; bucket < buckets && built; bucket++)
        if (kd_bucket_is_large(top, bucket)) {
            int32_t *subset = kd_bucket_rows(top, bucket);
            built = subset && LOOPS(sg_kd_build)(tree, coordinates, kd_bucket(top, bucket), subset);
            free(subset);
        }
    kd_top_free(top);
    return built;
}

void LOOPS(sg_kd_answer)(struct kd_queries *queries) {
    size_t parts = queries->parts.count;
#pragma specloop
    for (size_t part = 0; part < parts; part++)
        kd_answer_part(queries, part);
}

void LOOPS(sg_kd_answer_part)(void *queries, size_t part) {
    kd_answer_part(queries, part);
}
