/* Options: parsing, help, and checked access to their values. */
#include "cli.h"
#include "io/number.h"

#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const cli_option reading[] = {
    {"dim", 0, "D", "use the first D coordinates; --dim 2 triangulates terrain"},
    {"columns", 0, "A,B[,C]", "the coordinates' columns: names, or numbers from 1"},
    {"decimal", 0, "MARK", "point or comma, where the file leaves it open"},
    {"input-format", 0, "F",
     "instead of detecting it: text, wkt, qhull, chemistry, node, off,\nobj, ply, las, json or "
     "npy"},
    {0}};

static const cli_option computing[] = {
    {"threads", 0, "N", "1 to 256 (default: SPECLOOP_THREADS, else all cores)"},
    {"parallel", 0, "P", "speculative (the default), none, or a hand-parallel mode"},
    {"stats", 0, "FILE", "write times and counts as JSON"},
    {0}};

static const cli_option general[] = {
    {"quiet", 'q', NULL, "no notes and no progress"}, {"help", 'h', NULL, "show this help"}, {0}};

enum { MAX_OPTIONS = 32, FIRST_CODE = 256, HELP_COLUMN = 28 };

typedef struct option_list {
    const cli_option *items[MAX_OPTIONS];
    int count;
} option_list;

static option_list known;
static const char *values[MAX_OPTIONS];

static option_list options_of(const cli_command *command) {
    const cli_option *groups[] = {command->options, command->groups & CLI_READS ? reading : NULL,
                                  command->groups & CLI_COMPUTES ? computing : NULL, general};
    option_list list = {.count = 0};
    for (int i = 0; i < 4; i++)
        for (const cli_option *option = groups[i]; option && option->name; option++)
            list.items[list.count++] = option;
    return list;
}

bool cli_is_help(const char *word) {
    return !strcmp(word, "--help") || !strcmp(word, "-h") || !strcmp(word, "help");
}

void cli_print_help(const cli_command *command) {
    (void)printf("Usage: %s %s %s\n%s\n\nOptions:\n", cli_program, command->name, command->synopsis,
                 command->details);
    option_list list = options_of(command);
    for (int i = 0; i < list.count; i++) {
        const cli_option *option = list.items[i];
        int used = option->letter ? printf("  -%c, ", option->letter) : printf("      ");
        used += printf("--%s %s", option->name, option->value ? option->value : "");
        for (const char *line = option->help; *line; used = 0) {
            int length = (int)strcspn(line, "\n");
            (void)printf("%*s%.*s\n", HELP_COLUMN - used, "", length, line);
            line += length + (line[length] == '\n');
        }
    }
    (void)printf("\nExamples:\n%s", command->examples);
}

static int index_of(int code) {
    for (int i = 0; i < known.count; i++)
        if (code == FIRST_CODE + i || (code && code == known.items[i]->letter))
            return i;
    return -1;
}

/* getopt takes any abbreviation, but one that works today would break when an option is added. */
static void require_full_name(const char *word, const cli_option *option) {
    size_t length = strcspn(word + 2, "=");
    if (length != strlen(option->name))
        cli_usage_error("unknown option '%.*s'; is it --%s?", (int)length + 2, word, option->name);
}

char *const *cli_parse(const cli_command *command, int count, char **arguments) {
    cli_set_messages(command->name, false);
    known = options_of(command);
    struct option table[MAX_OPTIONS + 1] = {{0}};
    char letters[2 * MAX_OPTIONS + 3] = "-:", *end = letters + 2;
    for (int i = 0; i < known.count; i++) {
        const cli_option *option = known.items[i];
        table[i] = (struct option){option->name, option->value != NULL, NULL, FIRST_CODE + i};
        if (option->letter)
            *end++ = option->letter;
        if (option->letter && option->value)
            *end++ = ':';
    }

    /* The operands are gathered at the front of the arguments that getopt has passed. */
    int operands = 0;
    for (int code, at = 1; (code = getopt_long(count, arguments, letters, table, NULL)) != -1;
         at = optind) {
        int index = index_of(code);
        if (code == 1)
            arguments[operands++] = optarg;
        else if (code == ':')
            cli_usage_error("%s needs a value", arguments[at]);
        else if (index < 0)
            cli_usage_error("%s has no option '%s'", command->name, arguments[at]);
        else
            values[index] = known.items[index]->value ? optarg : "";
        if (code >= FIRST_CODE)
            require_full_name(arguments[at], known.items[index]);
    }
    while (optind < count)
        arguments[operands++] = arguments[optind++];
    arguments[operands] = NULL;

    if (cli_value("help"))
        return NULL;
    if (operands < command->least_operands)
        cli_usage_error("an operand is missing: %s %s %s", cli_program, command->name,
                        command->synopsis);
    if (operands > command->most_operands)
        cli_usage_error("unexpected operand '%s': %s %s %s", arguments[command->most_operands],
                        cli_program, command->name, command->synopsis);
    cli_set_messages(command->name, cli_value("quiet") != NULL);
    return arguments;
}

const char *cli_value(const char *option) {
    for (int i = 0; i < known.count; i++)
        if (strcmp(known.items[i]->name, option) == 0)
            return values[i];
    return NULL;
}

uint64_t cli_integer(const char *option, uint64_t least, uint64_t most, uint64_t otherwise) {
    const char *text = cli_value(option);
    if (!text)
        return otherwise;
    char *end;
    errno = 0;
    uint64_t value = strtoull(text, &end, 10);
    bool valid = io_is_digit(*text) && errno == 0 && *end == '\0';
    double scientific; /* such as 1e6 */
    if (!valid && strchr(text, 'e') && io_parse_double(text, text + strlen(text), &scientific) &&
        scientific >= 0 && scientific < 0x1p53) {
        value = (uint64_t)scientific;
        valid = (double)value == scientific;
    }
    if (!valid || value < least || value > most)
        cli_usage_error("--%s must be a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'",
                        option, least, most, text);
    return value;
}

int cli_choice(const char *what, const char *word, const char *(*names)(int index)) {
    char list[512] = "";
    for (int i = 0; word && names(i); i++) {
        if (strcmp(word, names(i)) == 0)
            return i;
        size_t used = strlen(list);
        (void)snprintf(list + used, sizeof list - used, "%s%s", i ? ", " : "", names(i));
    }
    if (word)
        cli_usage_error("unknown %s '%s'; choose from %s", what, word, list);
    return 0;
}

static const char *parallel_name(int index) {
    return specgeom_parallel_name((specgeom_parallel)index);
}

specgeom_options cli_library_options(void) {
    specgeom_options options = specgeom_default_options();
    options.threads = (int)cli_integer("threads", 1, 256, 0);
    options.parallel =
        (specgeom_parallel)cli_choice("--parallel mode", cli_value("parallel"), parallel_name);
    options.progress = cli_progress_callback();
    return options;
}
