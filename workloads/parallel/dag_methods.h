/* The two methods of Kohout, Kolingerova and Zara. The context of each is a task pool. */
#ifndef SPECGEOM_PARALLEL_DAG_METHODS_H
#define SPECGEOM_PARALLEL_DAG_METHODS_H

#define SG_DAG_SHARED
#include "dag/insert.h"
#include "mesh/build.h"
#include "parallel/tasks.h"

#include <stdatomic.h>

static inline specgeom_status sg_dag_build_on_pool(sg_mesh *mesh, sg_dag_inserter *method,
                                                   const specgeom_options *options,
                                                   specgeom_error *error) {
    struct tasks *pool = sg_tasks_start(specgeom_threads(options));
    if (!pool)
        return sg_out_of_memory(error);
    specgeom_status status = sg_dag_build(mesh, method, pool, options, error);
    sg_tasks_stop(pool);
    return status;
}

#endif
