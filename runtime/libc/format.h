/* printf's formatting, on a chunk's view of memory. */
#ifndef SL_FORMAT_H
#define SL_FORMAT_H

#include "libc/libc.h"

#include <stdarg.h>

/* Formats into `out` and returns the length. Returns -1 if that does not fit or the format needs
 * more than a chunk can do alone (%n, %m, wide characters, numbered arguments). It uses a copy of
 * `arguments`, which may lie in shared memory. */
int sl_format(struct sl_buffer *, char *out, size_t room, const char *format, va_list arguments);

#endif
