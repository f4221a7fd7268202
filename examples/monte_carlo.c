/* SIZE photons scatter through a slab until they leave it or are absorbed.
 *
 * The sum, the counts and the histogram are reductions that need no clause, and the floating-point
 * sum keeps every bit. Each photon has its own random stream: one shared generator would make every
 * iteration depend on the one before. */
#include "example.h"

#include <math.h>

enum { LAYERS = 20 };
static const double THICKNESS = 10, ALBEDO = 0.99; /* lengths are in mean free paths */

int main(int argc, char **argv) {
    int photons = size_argument(argc, argv, 2000000);
    long absorbed[LAYERS] = {0}, reflected = 0, transmitted = 0;
    double total_path = 0;

#pragma specloop
    for (int photon = 0; photon < photons; photon++) {
        uint64_t random = (uint64_t)photon;
        double depth = 0, direction = 1, path = 0;
        for (;;) {
            double step = -log(random_real(&random));
            depth += step * direction;
            path += step;
            if (depth < 0) {
                reflected++;
                break;
            }
            if (depth >= THICKNESS) {
                transmitted++;
                break;
            }
            if (random_real(&random) > ALBEDO) {
                absorbed[(int)(depth / THICKNESS * LAYERS)]++;
                break;
            }
            direction = 2 * random_real(&random) - 1;
        }
        total_path += path;
    }

    printf("reflected %ld\ntransmitted %ld\n", reflected, transmitted);
    printf("mean path %.17g\n", total_path / photons);
    for (int layer = 0; layer < LAYERS; layer++)
        printf("absorbed in layer %d: %ld\n", layer, absorbed[layer]);
}
