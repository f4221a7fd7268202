/* The command line of `specloop`. */
#include "os/os.h"
#include "tool/tool.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

static const char help[] =
    "specloop explains and predicts how speculated loops scale.\n\n"
    "  specloop report REPORT.json\n"
    "      each loop's counts and time breakdown, and the lines that conflict most\n"
    "  specloop timeline TRACE [-o OUT.json]\n"
    "      chunks, squashes and commits in the Chrome trace format, for Perfetto\n"
    "  specloop predict TRACE [--threads 2,4,16] [--json]\n"
    "      simulated speed-ups, and what limits them\n"
    "  specloop topology [--threads N] [--json]\n"
    "      where workers would be pinned under the present environment\n\n"
    "A program built with specloop-cc writes these files when SPECLOOP_REPORT or\n"
    "SPECLOOP_TRACE names them; build it with -g for source lines. For example:\n\n"
    "  SPECLOOP_TRACE=mesh.trace ./mesh && specloop predict mesh.trace --threads 16\n";

static const struct option options[] = {
    {"output", required_argument, NULL, 'o'}, {"threads", required_argument, NULL, 't'},
    {"json", no_argument, NULL, 'j'},         {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},      {NULL, 0, NULL, 0},
};

static const struct command {
    const char *name, *input, *options;
    void (*run)(const struct arguments *);
} commands[] = {
    {"report", "a report", "", command_report},
    {"timeline", "a trace", "o", command_timeline},
    {"predict", "a trace", "tj", command_predict},
    {"topology", NULL, "tj", command_topology},
};

static _Noreturn void answer(const char *text) {
    (void)fputs(text, stdout);
    close_output(stdout, "standard output");
    exit(EXIT_SUCCESS);
}

/* getopt takes any abbreviation, but one that works today would break when an option is added. */
static int next_option(int argc, char **argv) {
    int index = -1, letter = getopt_long(argc, argv, ":o:h", options, &index);
    if (index < 0)
        return letter;
    const char *word = argv[optind - 1 - (optarg == argv[optind - 1])];
    int length = (int)strcspn(word, "=");
    if ((size_t)length != strlen("--") + strlen(options[index].name))
        fail(BAD_USAGE, "unknown option %.*s; is it --%s?", length, word, options[index].name);
    return letter;
}

static struct arguments read_options(int argc, char **argv) {
    struct arguments arguments = {0};
    for (int letter; (letter = next_option(argc, argv)) != -1;)
        if (letter == 'o')
            arguments.output = optarg;
        else if (letter == 't')
            arguments.threads = optarg;
        else if (letter == 'j')
            arguments.json = true;
        else if (letter == 'h')
            answer(help);
        else if (letter == 'V')
            answer("specloop " SPECLOOP_VERSION "\n");
        else if (letter == ':')
            fail(BAD_USAGE, "%s needs a value", argv[optind - 1]);
        else if (optopt && strncmp(argv[optind - 1], "--", 2) != 0)
            fail(BAD_USAGE, "unknown option -%c", optopt);
        else
            fail(BAD_USAGE, "unknown option %s", argv[optind - 1]);
    return arguments;
}

static void refuse(const struct command *command, bool given, char letter, const char *option) {
    if (given && !strchr(command->options, letter))
        fail(BAD_USAGE, "%s does not take %s", command->name, option);
}

int main(int argc, char **argv) {
    struct arguments arguments = read_options(argc, argv);
    if (optind == argc)
        fail(BAD_USAGE, "expected a command: report, timeline, predict or topology");
    const char *name = argv[optind++];
    const struct command *command = commands;
    while (strcmp(name, command->name) != 0)
        if (++command == commands + SL_COUNT(commands))
            fail(BAD_USAGE, "unknown command '%s': expected report, timeline, predict or topology",
                 name);
    refuse(command, arguments.output, 'o', "-o");
    refuse(command, arguments.threads, 't', "--threads");
    refuse(command, arguments.json, 'j', "--json");
    if (command->input && optind == argc)
        fail(BAD_USAGE, "%s needs the path of %s", name, command->input);
    if (command->input)
        arguments.input = argv[optind++];
    if (optind < argc)
        fail(BAD_USAGE, "unexpected argument '%s'", argv[optind]);
    command->run(&arguments);
    close_output(stdout, "standard output");
}
