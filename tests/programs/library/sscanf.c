/* sscanf assigns just the targets that it reaches, and just their bytes.
 *
 * ALWAYS 1: parallel and serializations == 0
 * SHOWS 1: speculated
 * ALWAYS 2: parallel and serializations > 0 */
#include "support.h"

struct row {
    int result, number, position;
    float single;
    double real;
    long wide;
    short half;
    signed char tiny;
    char letter, word[12], rest[16];
} rows[N];

char lines[N][96];

int main(void) {
    memset(rows, 0x55, sizeof rows);
    for (int i = 0; i < N; i++) {
        int length = sprintf(lines[i], "%d skip %.3f,%g %lx%% %d %d q word%d ]ab]%d", i - 9,
                             i / 7.0, real(hash(i)), hash(i), 50 * i, i % 100, i, i);
        lines[i][i % 3 ? length : (int)(hash(i) % length)] = i % 2 ? '\0' : '?';
    }
#pragma specloop
    for (int i = 0; i < trips; i++) {
        struct row *row = &rows[i + delay(i, 1)];
        row->result = sscanf(lines[i], "%d %*s %f,%lg%n %lx%% %hd %hhd %c %6s%*[0-9 ]%15[]a-z]",
                             &row->number, &row->single, &row->real, &row->position, &row->wide,
                             &row->half, &row->tiny, &row->letter, row->word, row->rest);
        out[i] = hash(row->number);
    }
    SHOW(rows);
#pragma specloop
    for (int i = 0; i < trips; i++) {
        char *word = NULL;
        out[i] += work(i);
        if (i % 100 == 1 && sscanf(lines[i], "%ms", &word) == 1)
            out[i] += digest(word, strlen(word));
        free(word);
    }
    SHOW(out);
}
