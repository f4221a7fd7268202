/* specgeom: the geometry workloads as a tool. */
#include "cli.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

const char cli_program[] = "specgeom";

static const cli_command *const commands[] = {
    &cli_delaunay, &cli_check, &cli_sort, &cli_kdtree, &cli_boxes, &cli_generate, &cli_convert,
};
enum { COMMANDS = sizeof commands / sizeof(const cli_command *) };

static const char *command_name(int index) {
    return index < COMMANDS ? commands[index]->name : NULL;
}

static void print_overview(FILE *stream) {
    (void)fputs("Usage: specgeom COMMAND [OPTION]... FILE...\n"
                "Exact computational geometry on all cores.\n\nCommands:\n",
                stream);
    for (int i = 0; i < COMMANDS; i++)
        (void)fprintf(stream, "  %-9s %s\n", commands[i]->name, commands[i]->summary);
    (void)fputs(
        "\nInput: delimited text (.csv, .txt, .xyz), .npy, .ply, .las, .obj, .off, .node, .json\n"
        "or Qhull's text, gzipped or not; - is standard input. The format is detected.\n"
        "Output: text on standard output, or -o with .txt, .csv, .npy, .ele, .ply, .obj, .off,\n"
        ".vtk or .svg. Indices count the input's data rows from 0.\n"
        "\nExamples:\n"
        "  specgeom delaunay airports.csv -o airports.svg\n"
        "  specgeom delaunay scan.las --dim 2 -o terrain.ply\n"
        "  specgeom generate uniform -n 1000000 --dim 3 -o points.npy\n"
        "  specgeom delaunay points.npy -o tetrahedra.npy --stats stats.json\n"
        "  specgeom check points.npy tetrahedra.npy\n"
        "\n'specgeom COMMAND --help' lists a command's options; 'specgeom --version' the version.\n"
        "Exit status: 0 done; 1 bad input or a failed check; 2 bad usage.\n",
        stream);
}

static void run(int count, char **words) {
    bool help = cli_is_help(words[0]);
    if (!strcmp(words[0], "--version") || !strcmp(words[0], "-V")) {
        (void)printf("specgeom %s\n", specgeom_version());
        return;
    }
    if (help && count == 1) {
        print_overview(stdout);
        return;
    }
    const cli_command *command = commands[cli_choice("command", words[help], command_name)];
    char *const *operands = help ? NULL : cli_parse(command, count, words);
    if (!operands) {
        cli_print_help(command);
        return;
    }
    cli_begin(command->groups & CLI_READS ? operands : NULL);
    command->run(operands);
    cli_commit();
}

int main(int argc, char **argv) {
    if (argc < 2) {
        print_overview(stderr);
        return CLI_BAD_USAGE;
    }
    run(argc - 1, argv + 1);
    if (fflush(stdout) != 0)
        cli_fail("cannot write to standard output: %s", strerror(errno));
    return 0;
}
