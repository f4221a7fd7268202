/* Kd-tree construction as in Batista et al. (2009, section 4): the points are partitioned in
 * parallel, and each subtree is a task. */
#include "kdtree/build.h"
#include "parallel/tasks.h"

#include <stdatomic.h>

struct subtree {
    struct tasks *pool;
    struct kd_top *top;
    atomic_bool failed;
};

static void sieve_block(void *context, size_t block) {
    kd_sieve_block(((struct subtree *)context)->top, block);
}

static void build_bucket(void *context, size_t bucket) {
    struct subtree *subtree = context;
    const struct kd_top *top = subtree->top;
    if (!kd_bucket_is_large(top, bucket)) {
        kd_build_bucket(top, bucket);
        return;
    }
    int32_t *rows = kd_bucket_rows(top, bucket);
    if (!rows || !sg_kd_build_tasks(subtree->pool, &top->tree, top->coordinates,
                                    kd_bucket(top, bucket), rows))
        atomic_store(&subtree->failed, true);
    free(rows);
}

bool sg_kd_build_tasks(struct tasks *pool, const specgeom_kdtree *tree, const double *coordinates,
                       struct kd_range range, const int32_t *rows) {
    struct subtree subtree = {pool, kd_top_create(tree, coordinates, range, rows), false};
    if (!subtree.top)
        return false;
    sg_tasks_for(pool, subtree.top->sieve.blocks, sieve_block, &subtree);
    kd_top_store(subtree.top);
    sg_tasks_for(pool, subtree.top->sieve.buckets, build_bucket, &subtree);
    kd_top_free(subtree.top);
    return !atomic_load(&subtree.failed);
}
