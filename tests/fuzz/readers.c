/* The libFuzzer target of every reader. FUZZ_READER names an input format, "detect" or "number".
 * An input's last byte chooses the options. */
#include "../../workloads/io/io.h"
#include "../../workloads/io/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void require(bool holds, const char *what) {
    if (!holds) {
        (void)fprintf(stderr, "violated: %s\n", what);
        abort();
    }
}

static void fuzz_number(const char *data, size_t size) {
    double ours, back;
    if (!io_parse_double(data, data + size, &ours))
        return;
    char *text = strndup(data, size), *fortran = strpbrk(text, "dD");
    if (fortran)
        *fortran = 'e';
    require(ours == strtod(text, NULL), "a number is the nearest double");
    free(text);
    char shortest[IO_NUMBER_SIZE];
    if (isfinite(ours))
        require(io_parse_double(shortest, io_format_double(shortest, ours), &back) && back == ours,
                "a written number reads back");
}

static void check_note(const char *message) {
    require(strncmp(message, "input.xyz: ", 11) == 0, "a message names the file");
}

static void fuzz_reader(const char *format, const char *data, size_t size, unsigned choice) {
    static const char *const columns[] = {NULL, "y,x", "3,1,2", "4,z"};
    static const int dims[] = {0, 2, 1, 4};
    io_read_options options = {.dim = dims[choice & 3],
                               .columns = columns[choice >> 2 & 3],
                               .content = (io_content)((choice >> 4 & 3) % 3),
                               .want_heights = choice >> 6 & 1,
                               .decimal = choice >> 7 ? ',' : 0,
                               .format = format,
                               .note = check_note};
    if (format && strcmp(format, "ele") == 0)
        options.content = IO_INDICES;
    io_table table;
    io_error error = {""};
    if (!io_read_memory("input.xyz", data, size, &options, &table, &error)) {
        check_note(error.message);
        return;
    }
    require(table.rows > 0 && table.columns > 0, "a table is not empty");
    for (size_t i = 0; i < table.rows * (size_t)table.columns; i++)
        require(isfinite(table.values[i]), "every value is finite");
    for (size_t i = 0; table.heights && i < table.rows; i++)
        require(isfinite(table.heights[i]), "every height is finite");
    io_table_free(&table);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    const char *reader = getenv("FUZZ_READER");
    if (!reader || size == 0)
        return 0;
    /* A copy, so that reading the last byte as data is an overflow. */
    char *data = malloc(size - 1 + (size == 1));
    memcpy(data, bytes, size - 1);
    if (strcmp(reader, "number") == 0)
        fuzz_number(data, size - 1);
    else
        fuzz_reader(strcmp(reader, "detect") ? reader : NULL, data, size - 1, bytes[size - 1]);
    free(data);
    return 0;
}
