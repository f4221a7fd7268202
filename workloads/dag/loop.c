#include "dag/insert.h"

void LOOPS(sg_dag_insert_range)(void *unused, sg_dag *dag, size_t begin, size_t end) {
    (void)unused;
#pragma specloop
    for (size_t vertex = begin; vertex < end; vertex++)
        sg_dag_insert(dag, SG_DAG_ROOT, (uint32_t)vertex);
}
