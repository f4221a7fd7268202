/* PEER POINTS.npy THREADS --stats FILE, for a file that `specgeom generate` wrote. */
#include "peer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

static double seconds;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

void start_clock(void) {
    seconds = -now();
}

void stop_clock(void) {
    seconds += now();
}

static double *read_points(FILE *file, size_t *count, int *dim) {
    char magic[10], header[256], *rest;
    if (fread(magic, sizeof magic, 1, file) != 1 || !fgets(header, sizeof header, file) ||
        !strstr(header, "<f8") || !(rest = strchr(header, '(')))
        return NULL;
    *count = strtoull(rest + 1, &rest, 10);
    *dim = (int)strtol(rest + 1, NULL, 10);
    double *coordinates = calloc(*count, *dim * sizeof(double));
    if (coordinates && fread(coordinates, *dim * sizeof(double), *count, file) == *count)
        return coordinates;
    free(coordinates);
    return NULL;
}

static int fail(const char *what, const char *name) {
    fprintf(stderr, "%s %s\n", what, name);
    return 1;
}

int main(int argc, char **argv) {
    if (argc != 5 || strcmp(argv[3], "--stats") != 0) {
        fprintf(stderr, "usage: %s POINTS.npy THREADS --stats FILE\n", argv[0]);
        return 2;
    }
    size_t count;
    int dim;
    FILE *file = fopen(argv[1], "rb");
    double *coordinates = file ? read_points(file, &count, &dim) : NULL;
    if (file)
        fclose(file);
    if (!coordinates)
        return fail("cannot read", argv[1]);
    size_t results = compute(coordinates, count, dim, (int)strtol(argv[2], NULL, 10));
    if (!results)
        return fail("the peer failed on", argv[1]);
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    if (!(file = fopen(argv[4], "w")))
        return fail("cannot write", argv[4]);
    fprintf(file, "{\"seconds\": %.6f, \"count\": %zu, \"peak_memory_bytes\": %ld}\n", seconds,
            results, usage.ru_maxrss * 1024);
    return fclose(file) ? fail("cannot write", argv[4]) : 0;
}
