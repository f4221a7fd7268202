/* Most of the time goes to location. So a batch of points is first located in the DAG as it stands,
 * by a loop that changes none of it, and the second loop descends only the step or so that the
 * batch itself has added. */
#include "dag/insert.h"

static void insert_batch(sg_dag *dag, size_t begin, size_t end) {
    sg_dag_hint *hints = dag->hints;

#pragma specloop
    for (size_t vertex = begin; vertex < end; vertex++) {
        uint32_t node = SG_DAG_ROOT;
        hints[vertex - begin].cell = sg_dag_locate(dag, &node, (uint32_t)vertex);
        hints[vertex - begin].node = node;
    }

#pragma specloop
    for (size_t vertex = begin; vertex < end; vertex++) {
        const sg_dag_hint *next = &hints[vertex - begin + (vertex + 1 < end)];
        __builtin_prefetch(&dag->nodes[next->node]);
        __builtin_prefetch(sg_vertices(dag->mesh, 2, next->cell));
        sg_dag_insert(dag, hints[vertex - begin].node, (uint32_t)vertex);
    }
}

void LOOPS(sg_dag_insert_range)(void *unused, sg_dag *dag, size_t begin, size_t end) {
    (void)unused;
    while (begin < end) {
        size_t next = begin + begin / 8 + 1 < end ? begin + begin / 8 + 1 : end;
        insert_batch(dag, begin, next);
        begin = next;
    }
}
