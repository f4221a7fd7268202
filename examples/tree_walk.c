/* Gravity among SIZE bodies by the Barnes-Hut method.
 *
 * The walk keeps its stack in a global array, as older codes do, so every iteration writes the same
 * memory. None reads what another left there, and the loop runs in parallel as it stands. */
#include "example.h"

#include <math.h>

enum { MAX_DEPTH = 64 };
static const double OPENING_ANGLE = 0.6, SOFTENING = 1e-6;

typedef struct {
    double position[3], acceleration[3];
} Body;

typedef struct Node {
    double centre[3], mass, width;
    struct Node *child[2];
} Node;

static Node *nodes;
static int node_count;
static const Node *stack[MAX_DEPTH];
static int top;

/* Moves the bodies below the cut to the front, and returns how many they are. */
static int partition(Body *bodies, int count, int axis, double cut) {
    int below = 0;
    for (int i = 0; i < count; i++)
        if (bodies[i].position[axis] < cut) {
            Body moved = bodies[i];
            bodies[i] = bodies[below];
            bodies[below++] = moved;
        }
    return below;
}

static Node *build(Body *bodies, int count) {
    Node *node = &nodes[node_count++];
    int widest = 0;
    node->mass = count;
    for (int axis = 0; axis < 3; axis++) {
        double low = INFINITY, high = -INFINITY, sum = 0;
        for (int i = 0; i < count; i++) {
            double x = bodies[i].position[axis];
            low = x < low ? x : low;
            high = x > high ? x : high;
            sum += x;
        }
        node->centre[axis] = sum / count;
        if (high - low > node->width) {
            node->width = high - low;
            widest = axis;
        }
    }
    if (node->width > 0) {
        int below = partition(bodies, count, widest, node->centre[widest]);
        node->child[0] = build(bodies, below);
        node->child[1] = build(bodies + below, count - below);
    }
    return node;
}

/* Sets the body's acceleration and returns its potential. */
static double attract(Body *body, const Node *root) {
    double ax = 0, ay = 0, az = 0, potential = 0;
    top = 0;
    stack[top++] = root;
    while (top > 0) {
        const Node *node = stack[--top];
        double dx = node->centre[0] - body->position[0];
        double dy = node->centre[1] - body->position[1];
        double dz = node->centre[2] - body->position[2];
        double squared = dx * dx + dy * dy + dz * dz;
        if (node->width * node->width > OPENING_ANGLE * OPENING_ANGLE * squared) {
            stack[top++] = node->child[0];
            stack[top++] = node->child[1];
        } else if (squared > 0) {
            double inverse = 1 / sqrt(squared + SOFTENING);
            double pull = node->mass * inverse * inverse * inverse;
            ax += pull * dx;
            ay += pull * dy;
            az += pull * dz;
            potential -= node->mass * inverse;
        }
    }
    body->acceleration[0] = ax;
    body->acceleration[1] = ay;
    body->acceleration[2] = az;
    return potential;
}

int main(int argc, char **argv) {
    int n = size_argument(argc, argv, 100000);
    uint64_t random = 1;
    Body *bodies = allocate(n, sizeof *bodies);
    for (int i = 0; i < n; i++)
        for (int axis = 0; axis < 3; axis++)
            bodies[i].position[axis] = random_real(&random);
    nodes = allocate(2 * (size_t)n, sizeof *nodes);
    const Node *root = build(bodies, n);

    double energy = 0;
#pragma specloop
    for (int i = 0; i < n; i++)
        energy += attract(&bodies[i], root) / 2;

    double virial = 0;
    for (int i = 0; i < n; i++)
        for (int axis = 0; axis < 3; axis++)
            virial += bodies[i].position[axis] * bodies[i].acceleration[axis];
    printf("potential energy %.17g\nvirial %.17g\n", energy, virial);
    free(nodes);
    free(bodies);
}
