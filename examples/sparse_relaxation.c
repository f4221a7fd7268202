/* The voltages in a random network of SIZE nodes joined by varistors, by nonlinear Gauss-Seidel.
 *
 * A sweep updates the voltages in place, so a node needs the new value of every neighbour before
 * it. Which iterations depend on each other is in the data; nearby ones seldom do. */
#include "example.h"

#include <math.h>

enum { SWEEPS = 3, MAX_LINKS = 12 };

typedef struct {
    int *first; /* node i's links are first[i] to first[i + 1] - 1 */
    int *neighbour;
    double *conductance, *supply, *voltage;
} Network;

static Network random_network(int n) {
    size_t links = (size_t)n * MAX_LINKS;
    Network net = {allocate(n + 1, sizeof(int)), allocate(links, sizeof(int)),
                   allocate(links, sizeof(double)), allocate(n, sizeof(double)),
                   allocate(n, sizeof(double))};
    uint64_t random = 1;
    for (int i = 0; i < n; i++) {
        net.first[i + 1] = net.first[i] + MAX_LINKS - random_below(&random, MAX_LINKS / 2);
        for (int k = net.first[i]; k < net.first[i + 1]; k++) {
            net.neighbour[k] = random_below(&random, n);
            net.conductance[k] = random_real(&random);
        }
        net.supply[i] = 20 * random_real(&random) - 10;
    }
    return net;
}

/* The voltage at which the node's currents balance, by Newton's method. A link carries
 * conductance * sinh(drop), and each node leaks to the ground through a unit resistor. */
static double balance(const Network *net, int i) {
    double v = net->voltage[i], step;
    do {
        double excess = v - net->supply[i], slope = 1;
        for (int k = net->first[i]; k < net->first[i + 1]; k++) {
            double drop = v - net->voltage[net->neighbour[k]];
            excess += net->conductance[k] * sinh(drop);
            slope += net->conductance[k] * cosh(drop);
        }
        step = excess / slope;
        v -= step;
    } while (fabs(step) > 1e-12);
    return v;
}

int main(int argc, char **argv) {
    int n = size_argument(argc, argv, 200000);
    Network net = random_network(n);

    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        double change = 0;
#pragma specloop
        for (int i = 0; i < n; i++) {
            double v = balance(&net, i);
            change += fabs(v - net.voltage[i]);
            net.voltage[i] = v;
        }
        printf("sweep %d: mean change %.17g\n", sweep, change / n);
    }

    free(net.first);
    free(net.neighbour);
    free(net.conductance);
    free(net.supply);
    free(net.voltage);
}
