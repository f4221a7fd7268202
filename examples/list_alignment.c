/* The edit distance from one DNA sequence to each of SIZE others, kept in a linked list.
 *
 * The loop follows pointers, so its length is unknown. It stores into each record, and remembers
 * the best one so far, which changes ever more rarely. */
#include "example.h"

#include <limits.h>
#include <string.h>

typedef struct Record {
    struct Record *next;
    char *bases;
    int distance;
} Record;

static char *random_bases(uint64_t *random) {
    int length = 100 + random_below(random, 100);
    char *bases = allocate(length + 1, 1);
    for (int i = 0; i < length; i++)
        bases[i] = "ACGT"[random_below(random, 4)];
    return bases;
}

static int smaller(int a, int b) {
    return a < b ? a : b;
}

static int edit_distance(const char *from, const char *to) {
    int length = (int)strlen(to);
    int row[length + 1];
    for (int j = 0; j <= length; j++)
        row[j] = j;
    for (; *from; from++) {
        int diagonal = row[0]++;
        for (int j = 1; j <= length; j++) {
            int replaced = diagonal + (*from != to[j - 1]);
            diagonal = row[j];
            row[j] = smaller(replaced, smaller(row[j], row[j - 1]) + 1);
        }
    }
    return row[length];
}

int main(int argc, char **argv) {
    uint64_t random = 1;
    char *query = random_bases(&random);
    Record *records = NULL;
    for (int left = size_argument(argc, argv, 8000); left > 0; left--) {
        Record *record = allocate(1, sizeof *record);
        *record = (Record){records, random_bases(&random), INT_MAX};
        records = record;
    }

    const Record *best = records;
#pragma specloop
    for (Record *record = records; record; record = record->next) {
        record->distance = edit_distance(query, record->bases);
        if (record->distance < best->distance)
            best = record;
    }

    printf("nearest, at %d edits: %s\n", best->distance, best->bases);
    while (records) {
        Record *next = records->next;
        printf("%d\n", records->distance);
        free(records->bases);
        free(records);
        records = next;
    }
    free(query);
}
