/* Loops whose dependences are known: `loops NAME COUNT` runs one and prints a digest of its data.
 * The tests find lines by the labels in their comments. */
#include <pthread.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST = 1 << 16, TABLE = 512 };

uint64_t cells[MOST], table[TABLE], shared, seldom, counts[4];
unsigned char bytes[MOST];
struct {
    _Alignas(16) uint64_t steady, moving;
} pair;

/* Some microseconds of arithmetic. */
static __attribute__((noinline)) uint64_t work(uint64_t x) {
    for (int i = 0; i < 2000; i++)
        x = (x ^ x >> 29) * 0x9e3779b97f4a7c15 + 1;
    return x;
}

static __attribute__((noinline)) void mix(uint64_t *to, uint64_t value) {
    *to = *to * 3 + value;
}

/* Neighbouring bytes, scratch, a reduction, and a value that is changed back: no conflicts. */
static void independent(int n) {
#pragma specloop
    for (int i = 0; i < n; i++) {
        table[0] = 7;
        mix(&table[0], (uint64_t)i);
        cells[i] = work(table[0]);
        bytes[i] = (unsigned char)(bytes[i] * 3 + cells[i]);
        counts[cells[i] % 4]++;
    }
}

static void distant(int n, int distance) {
#pragma specloop
    for (int i = distance; i < n; i++) {
        uint64_t seed = cells[i - distance]; /* distant read */
        cells[i] = work(seed + (uint64_t)i); /* distant write */
    }
}

static __attribute__((noinline)) void touch_both(int i) {
    uint64_t often = shared; /* often read */
    if (i % 64 == 0)
        often += work(seldom); /* seldom read */
    cells[i] = work(often);
    shared = cells[i]; /* often write */
    if (i % 64 == 63)
        seldom = cells[i]; /* seldom write */
}

static void two_pairs(int n) {
#pragma specloop
    for (int i = 0; i < n; i++)
        touch_both(i);
}

/* One check serves both fields. */
static __attribute__((noinline)) void touch_fields(int i) {
    uint64_t steady = pair.steady;
    uint64_t moving = pair.moving; /* field read */
    cells[i] = work(steady ^ moving);
    pair.moving = cells[i]; /* field write */
    pair.steady = steady * steady;
}

static void fields(int n) {
#pragma specloop
    for (int i = 0; i < n; i++)
        touch_fields(i);
}

static __attribute__((noinline)) void touch_table(int i) {
    uint64_t copy[TABLE];
    memcpy(copy, table, (size_t)(TABLE - i % 2) * sizeof *table); /* copy read */
    table[i % 8] = work(copy[(i + 7) % 8] + 1);                   /* copy write */
}

static void copies(int n) {
#pragma specloop
    for (int i = 0; i < n; i++)
        touch_table(i);
}

static void carried(int n) {
    uint64_t seed = 1;
#pragma specloop
    for (int i = 0; i < n; i++) {
        cells[i] = work(seed ^ (uint64_t)i); /* carried read */
        if (cells[i] % 8 == 0)
            seed = work(cells[i]); /* carried write */
    }
}

static void calls(int n) {
#pragma specloop
    for (int i = 0; i < n; i++) {
        cells[i] = work((uint64_t)i);
        if (i % 100 == 50)
            cells[i] += getppid() < 0; /* frequent call */
        if (i % 400 == 0)
            cells[i] += getpid() < 0; /* rare call */
    }
}

static void midway(int n) {
#pragma specloop
    for (int i = 1; i < n; i++) {
        uint64_t x = work((uint64_t)i);
        x = work(x + cells[(size_t)i - 1 + (x == 1)]);
        cells[i] = x;
        bytes[i] = (unsigned char)work(work(x));
    }
}

static jmp_buf escape;

static __attribute__((noinline)) void escape_if(int condition) {
    if (condition)
        longjmp(escape, 1);
}

static __attribute__((noinline)) void chain_until(int last) {
#pragma specloop
    for (int i = 1; i < MOST; i++) {
        cells[i] = work(cells[(i - 1) & ~1]);
        escape_if(i == last);
    }
}

/* Every entry ends in the middle of a chunk, which is never committed. */
static void jumps(int n) {
    for (volatile int entry = 0; entry < n; entry++) {
        cells[0]++;
        if (!setjmp(escape))
            chain_until(15);
    }
}

/* All processes write their files at once. */
static void forks(int n) {
    independent(n);
    int ends[2], children = 0;
    if (pipe(ends))
        exit(EXIT_FAILURE);
    while (children < 4 && fork() > 0)
        children++;
    independent(n - 100 * children);
    close(ends[1]);
    if (read(ends[0], ends, 1) == 0 && children < 4)
        exit(EXIT_SUCCESS);
}

static void *run_chain(void *count) {
    uint64_t *own = calloc((size_t)*(int *)count, sizeof *own);
    for (int entry = 0, n = *(int *)count; own && entry < 20; entry++)
#pragma specloop
        for (int i = 3; i < n; i++)
            own[i] = work(own[i - 3] + 1);
    free(own);
    return NULL;
}

/* Only one at a time gets the workers, and so a part of the trace. */
static void threads(int n) {
    pthread_t all[3];
    for (int i = 0; i < 3; i++)
        pthread_create(&all[i], NULL, run_chain, &n);
    for (int i = 0; i < 3; i++)
        pthread_join(all[i], NULL);
}

int main(int argc, char **argv) {
    static const struct {
        const char *name;
        void (*run)(int);
    } loops[] = {{"independent", independent}, {"two_pairs", two_pairs}, {"fields", fields},
                 {"copies", copies},           {"carried", carried},     {"calls", calls},
                 {"midway", midway},           {"jumps", jumps},         {"forks", forks},
                 {"threads", threads}};
    if (argc != 3)
        return 2;
    int n = (int)strtol(argv[2], NULL, 10), distance = (int)strtol(argv[1], NULL, 10);
    if (distance)
        distant(n, distance);
    for (size_t i = 0; i < sizeof loops / sizeof *loops; i++)
        if (!strcmp(argv[1], loops[i].name))
            loops[i].run(n);
    uint64_t digest = shared + seldom + counts[0] + pair.moving;
    for (int i = 0; i < MOST; i++)
        digest = digest * 31 + cells[i] + bytes[i] + table[i % TABLE];
    printf("%llu\n", (unsigned long long)digest);
}
