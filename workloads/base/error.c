#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void sg_describe(specgeom_error *error, specgeom_status status, int64_t index, const char *format,
                 ...) {
    if (!error)
        return;
    error->status = status;
    error->index = index;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}
