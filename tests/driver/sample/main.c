/* program [COUNT [ROUNDS [ENTRIES]]] */
#include "sample.h"

#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    static uint64_t cells[1024];
    long numbers[] = {400, 100, 1};
    for (int k = 1; k < argc && k <= 3; k++)
        numbers[k - 1] = strtol(argv[k], NULL, 10);
    uint64_t sum = 0;
    for (long entry = 0; entry < numbers[2]; entry++)
        sum += fill(cells, numbers[0], numbers[1]);
    for (int k = 0; k < 1024; k++)
        sum = mix(sum + cells[k], 1);
    printf("%llx\n", (unsigned long long)sum);
    return 0;
}
