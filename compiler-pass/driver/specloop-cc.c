/* specloop-cc: Clang with the plugin loaded and the runtime linked. */
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { ADDED_ARGUMENTS = 48, BAD_USAGE = 2 };

static const char loop_option[] = "--specloop-loop";

struct command {
    const char **words;
    int count;
};

static void add(struct command *command, const char *word) {
    command->words[command->count++] = word;
}

static __attribute__((format(printf, 1, 2))) char *format(const char *pattern, ...) {
    va_list arguments;
    char *text;
    va_start(arguments, pattern);
    int length = vasprintf(&text, pattern, arguments);
    va_end(arguments);
    if (length < 0) {
        perror("specloop-cc");
        exit(EXIT_FAILURE);
    }
    return text;
}

/* The tree that this program is installed in, wherever that has been moved. */
static char *find_prefix(void) {
    char *path = realpath("/proc/self/exe", NULL);
    for (int level = 0; path && level < 2; level++)
        *strrchr(path, '/') = '\0';
    if (!path) {
        perror("specloop-cc: cannot find its own directory");
        exit(EXIT_FAILURE);
    }
    return path;
}

static bool starts_with(const char *text, const char *start) {
    return !strncmp(text, start, strlen(start));
}

static bool ends_with(const char *text, const char *end) {
    return strlen(text) >= strlen(end) && !strcmp(text + strlen(text) - strlen(end), end);
}

static bool is_among(const char *word, const char *const *list) {
    for (; *list; list++)
        if (!strcmp(word, *list))
            return true;
    return false;
}

static const char *loop_argument(const char *place) {
    const char *colon = place ? strrchr(place, ':') : NULL;
    if (!colon || colon == place || strspn(colon + 1, "0123456789") != strlen(colon + 1) ||
        strtoul(colon + 1, NULL, 10) - 1 >= INT_MAX) {
        (void)fprintf(stderr, "specloop-cc: error: %s needs FILE:LINE, not '%s'\n", loop_option,
                      place ? place : "");
        exit(BAD_USAGE);
    }
    return format("-fplugin-arg-specloop-loop=%s", place);
}

/* Linker arguments would make Clang link where it was only asked a question, or for a header. */
static bool may_link(int argc, char **argv) {
    static const char *const no_program[] = {
        "-c", "-S", "-E", "-M", "-MM", "-r", "-fsyntax-only", "c-header", "-xc-header", NULL};
    static const char *const with_value[] = {
        "-o", "-x", "-I", "-L", "-D", "-U", "-isystem", "-include", "-target", loop_option, NULL};
    bool input = false;
    for (int i = 1; i < argc; i++) {
        if (is_among(argv[i], no_program))
            return false;
        input |= (argv[i][0] != '-' || !argv[i][1] || starts_with(argv[i], "-l") ||
                  starts_with(argv[i], "-Wl,")) &&
                 !ends_with(argv[i], ".h") && !is_among(argv[i - 1], with_value);
    }
    return input;
}

static void add_for_linker(struct command *command, const char *word) {
    add(command, "-Xlinker");
    add(command, word);
}

static void add_runtime(struct command *command, const char *prefix, bool statically) {
    if (statically) {
        add_for_linker(command, format("%s/lib/libspecloop.a", prefix));
        add(command, "-lhwloc");
        add(command, "-lm");
        add(command, "-pthread");
        return;
    }
    /* A program with no marked loop does not come to depend on the runtime. */
    add_for_linker(command, "--push-state");
    add_for_linker(command, "--as-needed");
    add_for_linker(command, format("%s/lib/libspecloop.so", prefix));
    add_for_linker(command, "--pop-state");
    add_for_linker(command, "-rpath");
    add_for_linker(command, format("%s/lib", prefix));
}

int main(int argc, char **argv) {
    const char *prefix = find_prefix();

    const char *words[argc + ADDED_ARGUMENTS], *added[argc + ADDED_ARGUMENTS];
    struct command command = {words, 0}, ours = {added, 0};
    bool statically = false;
    add(&command, SPECLOOP_CLANG);
    for (int i = 1; i < argc; i++) {
        if (!strcmp(argv[i], loop_option))
            add(&ours, loop_argument(argv[++i]));
        else if (starts_with(argv[i], loop_option) && argv[i][strlen(loop_option)] == '=')
            add(&ours, loop_argument(argv[i] + sizeof loop_option));
        else
            add(&command, argv[i]);
        statically |= starts_with(argv[i], "-static") && !starts_with(argv[i], "-static-lib");
        if (!strcmp(argv[i], "--version"))
            printf("specloop-cc %s, running\n", SPECLOOP_VERSION);
        if (!strcmp(argv[i], "--help"))
            puts("specloop-cc takes Clang's arguments, and speculates each loop that follows\n"
                 "'#pragma specloop'. For example: specloop-cc -O2 mesh.c -o mesh\n\n"
                 "  --specloop-loop=FILE:LINE  speculate the loop that starts there, with no "
                 "pragma\n"
                 "  -Rpass=specloop            tell which loops were speculated\n"
                 "  -Rpass-missed=specloop     tell what blocks or serializes a loop\n");
    }
    add(&command, "--start-no-unused-arguments");
    add(&command, format("-fplugin=%s/lib/specloop/specloop-frontend.so", prefix));
    add(&command, format("-fpass-plugin=%s/lib/specloop/specloop-plugin.so", prefix));
    add(&command, format("-idirafter%s/include", prefix));
    for (int i = 0; i < ours.count; i++)
        add(&command, ours.words[i]);
    if (may_link(argc, argv))
        add_runtime(&command, prefix, statically);
    add(&command, "--end-no-unused-arguments");
    add(&command, NULL);
    (void)fflush(stdout);
    execvp(words[0], (char *const *)words);
    (void)fprintf(stderr, "specloop-cc: cannot run %s: %s\n", words[0], strerror(errno));
    return EXIT_FAILURE;
}
