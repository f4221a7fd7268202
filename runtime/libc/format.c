#include "libc/format.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_SPECIFICATION = 48, WIDEST = 1 << 16 };

struct conversion {
    char text[LONGEST_SPECIFICATION + 32]; /* with each * replaced by its value */
    size_t length;
    int precision; /* negative if there is none */
    bool wide, extended;
    char kind;
};

static void append_number(struct conversion *conversion, const char *prefix, int number) {
    conversion->length +=
        (size_t)snprintf(conversion->text + conversion->length,
                         sizeof conversion->text - conversion->length, "%s%d", prefix, number);
}

/* Reads a width or a precision. Returns INT_MIN for one that is too large to be worth deferring. */
static int parse_amount(const char **format, va_list *arguments) {
    int amount = 0;
    if (**format == '*') {
        ++*format;
        amount = va_arg(*arguments, int);
    } else {
        for (; **format >= '0' && **format <= '9' && amount < WIDEST; ++*format)
            amount = amount * 10 + (**format - '0');
    }
    return amount > -WIDEST && amount < WIDEST ? amount : INT_MIN;
}

/* From just after a %. Returns where the conversion ends, or NULL. */
static const char *parse(const char *format, va_list *arguments, struct conversion *conversion) {
    size_t flags = strspn(format, "-+ #0'");
    if (flags > LONGEST_SPECIFICATION / 2)
        return NULL;
    *conversion = (struct conversion){.text = "%", .length = flags + 1, .precision = -1};
    memcpy(conversion->text + 1, format, flags);
    format += flags;
    int width = parse_amount(&format, arguments);
    if (*format == '.') {
        format++;
        conversion->precision = parse_amount(&format, arguments);
    }
    size_t modifiers = strspn(format, "hlLqjzt");
    if (width == INT_MIN || conversion->precision == INT_MIN || modifiers > 2)
        return NULL;
    if (width)
        append_number(conversion, "", width);
    if (conversion->precision >= 0)
        append_number(conversion, ".", conversion->precision);
    memcpy(conversion->text + conversion->length, format, modifiers + 1);
    conversion->wide = modifiers && *format != 'h';
    conversion->extended = modifiers == 2 ? *format == 'l' : modifiers && strchr("Lq", *format);
    conversion->kind = format[modifiers];
    return conversion->kind ? format + modifiers + 1 : NULL;
}

const char *sl_libc_private_string(struct sl_buffer *buffer, const char *string, size_t limit) {
    size_t length = sl_libc_length(string, limit);
    char *copy = sl_libc_scratch(buffer, length + 1);
    if (copy) {
        sl_access_read(buffer, copy, string, length);
        copy[length] = '\0';
    }
    return copy;
}

static int convert(struct sl_buffer *buffer, char *out, size_t room,
                   const struct conversion *conversion, va_list *arguments) {
    const char *text = conversion->text;
    if (strchr("diouxX", conversion->kind) && conversion->wide)
        return snprintf(out, room, text, va_arg(*arguments, long long));
    if (strchr("diouxXc", conversion->kind) && !conversion->wide)
        return snprintf(out, room, text, va_arg(*arguments, int));
    if (strchr("aAeEfFgG", conversion->kind) && conversion->extended)
        return snprintf(out, room, text, va_arg(*arguments, long double));
    if (strchr("aAeEfFgG", conversion->kind))
        return snprintf(out, room, text, va_arg(*arguments, double));
    if (conversion->kind == 'p')
        return snprintf(out, room, text, va_arg(*arguments, void *));
    if (conversion->kind == '%')
        return snprintf(out, room, "%%");
    if (conversion->kind != 's' || conversion->wide)
        return -1;
    const char *string = va_arg(*arguments, const char *);
    size_t limit = conversion->precision < 0 ? SIZE_MAX : (size_t)conversion->precision;
    if (string && !(string = sl_libc_private_string(buffer, string, limit)))
        return -1;
    return snprintf(out, room, text, string);
}

static int format_private(struct sl_buffer *buffer, char *out, size_t room, const char *format,
                          va_list *arguments) {
    size_t used = 0;
    for (;;) {
        size_t literal = strcspn(format, "%");
        if (literal >= room - used)
            return -1;
        memcpy(out + used, format, literal);
        used += literal;
        if (!format[literal])
            return (int)used;
        struct conversion conversion;
        format = parse(format + literal + 1, arguments, &conversion);
        int length = format ? convert(buffer, out + used, room - used, &conversion, arguments) : -1;
        if (length < 0 || (size_t)length >= room - used)
            return -1;
        used += (size_t)length;
    }
}

int sl_format(struct sl_buffer *buffer, char *out, size_t room, const char *format,
              va_list arguments) {
    char *frame = buffer->context.frame;
    va_list copy;
    sl_chunk_need_stack(buffer);
#if defined(__x86_64__) /* where a va_list is passed by its address */
    sl_access_read(buffer, &copy, arguments, sizeof copy);
#else
    memcpy(&copy, &arguments, sizeof copy);
#endif
    format = sl_libc_private_string(buffer, format, SIZE_MAX);
    int length = format ? format_private(buffer, out, room, format, &copy) : -1;
    buffer->context.frame = frame;
    return length;
}
