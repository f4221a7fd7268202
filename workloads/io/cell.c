#include "cell.h"

enum { MAX_CELL = 400 };

static io_span without_comment(io_span field) {
    const char *hash = memchr(field.at, '#', io_length(field));
    if (hash && hash > field.at && io_is_blank(hash[-1]))
        return io_trim((io_span){field.at, hash});
    return field;
}

bool io_parse_cell(io_span field, char decimal, double *value) {
    field = without_comment(field);
    if (decimal == '.' && io_parse_double(field.at, field.end, value))
        return true;
    if (io_length(field) == 0 || io_length(field) > MAX_CELL)
        return false;
    char plain[MAX_CELL], *out = plain, grouping = decimal == '.' ? ',' : '.';
    const char *at = field.at;
    if (*at == '-' || *at == '+')
        *out++ = *at++;

    const char *first = at;
    int digits = 0, groups = 0;
    for (; at < field.end; at++) {
        if (io_is_digit(*at)) {
            *out++ = *at;
            digits++;
        } else if (*at == grouping || *at == '\'') {
            if (groups++ ? digits != 3 : digits < 1 || digits > 3 || *first == '0')
                return false;
            digits = 0;
        } else {
            break;
        }
    }
    if (groups > 0 && digits != 3)
        return false;

    if (at < field.end && *at == decimal) {
        /* "1," is a number and a delimiter. */
        if (++at == field.end && decimal == ',')
            return false;
        *out++ = '.';
    }
    for (; at < field.end; at++) {
        if (*at == grouping || groups * io_is_letter(*at) > 0)
            return false;
        *out++ = *at;
    }
    return io_parse_double(plain, out, value);
}
