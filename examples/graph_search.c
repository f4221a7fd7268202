/* The eccentricity and closeness of each of SIZE vertices in a small-world graph.
 *
 * Each iteration allocates, searches breadth first, prints and frees. The lines come out in order.
 */
#include "example.h"

enum { DEGREE = 6 };

typedef struct {
    int count;
    int (*neighbours)[DEGREE];
} Graph;

/* A ring lattice with one edge in twenty led to a random vertex instead. */
static Graph small_world(int count) {
    Graph graph = {count, allocate(count, sizeof *graph.neighbours)};
    uint64_t random = 1;
    for (int v = 0; v < count; v++)
        for (int k = 0; k < DEGREE; k++) {
            int step = k % 2 ? k / 2 + 1 : DEGREE * count - k / 2 - 1;
            int rewired = random_below(&random, 20) == 0;
            graph.neighbours[v][k] = rewired ? random_below(&random, count) : (v + step) % count;
        }
    return graph;
}

/* Prints the source's line and returns its eccentricity. */
static int survey(const Graph *graph, int source) {
    int *level = allocate(graph->count, sizeof *level); /* distance + 1, or 0 when unseen */
    int *queue = allocate(graph->count, sizeof *queue);
    int reached = 0;
    long total = 0;
    queue[reached++] = source;
    level[source] = 1;
    for (int head = 0; head < reached; head++) {
        int v = queue[head];
        total += level[v] - 1;
        for (int k = 0; k < DEGREE; k++) {
            int w = graph->neighbours[v][k];
            if (!level[w]) {
                level[w] = level[v] + 1;
                queue[reached++] = w;
            }
        }
    }
    int eccentricity = level[queue[reached - 1]] - 1;
    printf("%d: eccentricity %d, closeness %.6f\n", source, eccentricity,
           total ? (reached - 1.0) / (double)total : 0);
    free(queue);
    free(level);
    return eccentricity;
}

int main(int argc, char **argv) {
    Graph graph = small_world(size_argument(argc, argv, 8000));
    int diameter = 0;

#pragma specloop
    for (int source = 0; source < graph.count; source++) {
        int eccentricity = survey(&graph, source);
        if (eccentricity > diameter)
            diameter = eccentricity;
    }

    printf("diameter %d\n", diameter);
    free(graph.neighbours);
}
