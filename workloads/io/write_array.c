/* Arrays as .txt, .csv and .npy. */
#include "npy.h"
#include "number.h"
#include "output.h"

typedef struct text_array {
    io_array array;
    char delimiter;
} text_array;

static char *format_rows(char *at, size_t first, size_t end, const void *context) {
    const text_array text = *(const text_array *)context;
    const void *data = text.array.data;
    for (size_t index = first * (size_t)text.array.columns; first < end; first++) {
        for (int column = 0; column < text.array.columns; column++, index++) {
            if (text.array.type == IO_INT32)
                at = io_format_integer(at, ((const int32_t *)data)[index]);
            else if (text.array.type == IO_INT64)
                at = io_format_integer(at, ((const int64_t *)data)[index]);
            else
                at = io_format_double(at, ((const double *)data)[index]);
            *at++ = text.delimiter;
        }
        at[-1] = '\n';
    }
    return at;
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
    text_array text = {*array, format == IO_CSV ? ',' : ' '};
    io_put_rows(output, (io_rows){array->rows, (size_t)array->columns * (IO_NUMBER_SIZE + 1),
                                  format_rows, &text});
}
