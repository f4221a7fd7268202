/* sscanf. The library converts a private copy of the text into private cells, and those that it
 * has assigned are then written to the chunk's view of memory. */
#include "libc/libc.h"

#include <stdarg.h>
#include <string.h>

/* What <stdio.h> renames them to. */
int __isoc99_sscanf(const char *, const char *, ...);
int __isoc99_vsscanf(const char *, const char *, va_list);

enum { MOST_TARGETS = 16, UNUSUAL = -1, TEXT = 0 };

struct target {
    int size;      /* or TEXT */
    bool position; /* %n, which the result does not count */
};

static int size_of(char kind, const char *modifier, size_t modifiers, bool has_width) {
    if (strchr("diouxX", kind) && modifiers)
        return *modifier != 'h' ? sizeof(long) : modifiers == 1 ? sizeof(short) : sizeof(char);
    if (strchr("aAeEfFgG", kind))
        return !modifiers                           ? (int)sizeof(float)
               : modifiers == 1 && *modifier == 'l' ? (int)sizeof(double)
                                                    : UNUSUAL;
    if (modifiers)
        return UNUSUAL;
    if (strchr("diouxXn", kind))
        return sizeof(int);
    if (kind == 'c')
        return has_width ? UNUSUAL : 1;
    return strchr("s[", kind) ? TEXT : UNUSUAL;
}

/* Returns the number of targets, or UNUSUAL. */
static int find_targets(const char *format, struct target *targets) {
    int count = 0;
    for (; (format = strchr(format, '%')); format++) {
        if (*++format == '%')
            continue;
        bool assigns = *format != '*';
        format += !assigns;
        size_t digits = strspn(format, "0123456789");
        const char *modifier = format + digits;
        size_t modifiers = strspn(modifier, "hljzt");
        format = modifier + modifiers;
        char kind = *format;
        int size = kind && modifiers <= 2 ? size_of(kind, modifier, modifiers, digits) : UNUSUAL;
        if (kind == '[') { /* a set's first member may be a bracket */
            format += 1 + (format[1] == '^');
            format = *format ? strchr(format + 1, ']') : NULL;
        }
        if (size == UNUSUAL || !format || count == MOST_TARGETS)
            return UNUSUAL;
        if (assigns)
            targets[count++] = (struct target){size, kind == 'n'};
    }
    return count;
}

/* Returns false, having written nothing, if the arena has no room. */
static bool scan_privately(struct sl_buffer *buffer, const char *text, const char *format,
                           const struct target *targets, int count, va_list arguments,
                           int *result) {
    if (!(text = sl_libc_private_string(buffer, text, SIZE_MAX)))
        return false;
    char *cells[MOST_TARGETS] = {0};
    for (int i = 0; i < count; i++) {
        cells[i] = sl_libc_scratch(buffer, targets[i].size ? sizeof(long) : strlen(text) + 1);
        if (!cells[i])
            return false;
        if (targets[i].position)
            *(int *)cells[i] = -1;
    }
    *result = __isoc99_sscanf(text, format, cells[0], cells[1], cells[2], cells[3], cells[4],
                              cells[5], cells[6], cells[7], cells[8], cells[9], cells[10],
                              cells[11], cells[12], cells[13], cells[14], cells[15]);
    for (int i = 0, left = *result; i < count; i++) {
        bool assigned = targets[i].position ? *(int *)cells[i] >= 0 : left-- > 0;
        void *place = va_arg(arguments, void *);
        if (assigned)
            sl_access_write(buffer, place, cells[i],
                            targets[i].size ? (size_t)targets[i].size : strlen(cells[i]) + 1);
    }
    return true;
}

static int scan(const char *text, const char *format, ...) {
    struct sl_buffer *buffer = sl_libc_buffer();
    char *frame = buffer->context.frame;
    struct target targets[MOST_TARGETS];
    sl_chunk_need_stack(buffer);
    const char *own = buffer->in_place ? format : sl_libc_private_string(buffer, format, SIZE_MAX);
    int count = own ? find_targets(own, targets) : UNUSUAL, result = 0;
    if (count == UNUSUAL) /* %m, for one, writes memory that the pass does not know of */
        specloop_abi_serialize(&buffer->context);
    va_list arguments;
    va_start(arguments, format);
    if (buffer->in_place ||
        !scan_privately(buffer, text, own, targets, count, arguments, &result)) {
        sl_chunk_overflow(buffer);
        result = __isoc99_vsscanf(text, format, arguments);
    }
    va_end(arguments);
    buffer->context.frame = frame;
    return result;
}

const struct sl_replacement sl_libc_scan[] = {SL_LIBC_SCAN(SL_REPLACE){0}};
