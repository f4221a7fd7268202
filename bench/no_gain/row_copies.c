/* Few iterations, which only move memory: buffering a row costs more than computing it. */
#include <stdio.h>

enum { ROWS = 200, COLUMNS = 30000, STEPS = 100 };

static double grids[2][ROWS][COLUMNS];

int main(void) {
    for (int step = 0; step < STEPS; step++) {
#pragma specloop
        for (int row = 0; row < ROWS; row++)
            for (int column = 0; column < COLUMNS; column++)
                grids[1 - step % 2][row][column] = grids[step % 2][row][column] / 2 + step;
    }
    printf("%g\n", grids[STEPS % 2][ROWS / 2][COLUMNS / 2]);
}
