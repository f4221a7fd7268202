/* Arrays as .txt, .csv and .npy. */
#include "npy.h"
#include "number.h"
#include "output.h"

static void write_text(io_output *output, const io_array *array, char delimiter) {
    size_t index = 0;
    for (size_t row = 0; row < array->rows && !output->failure; row++) {
        for (int column = 0; column < array->columns; column++, index++) {
            char *at = io_room(output, IO_NUMBER_SIZE + 1);
            if (array->type == IO_INT32)
                at = io_format_integer(at, ((const int32_t *)array->data)[index]);
            else if (array->type == IO_INT64)
                at = io_format_integer(at, ((const int64_t *)array->data)[index]);
            else
                at = io_format_double(at, ((const double *)array->data)[index]);
            *at = (char)(column + 1 < array->columns ? delimiter : '\n');
            output->at = at + 1;
        }
    }
}

void io_write_array(io_output *output, io_format format, const io_array *array) {
    if (format == IO_NPY) {
        char header[IO_NPY_HEADER_SIZE];
        io_npy_format_header(header, array);
        io_put(output, header, sizeof header);
        io_put(output, array->data,
               array->rows * (size_t)array->columns * (array->type == IO_INT32 ? 4 : 8));
        return;
    }
    if (format == IO_CSV && array->header)
        io_print(output, "%s\n", array->header);
    write_text(output, array, format == IO_CSV ? ',' : ' ');
}
