/* Text as editors and spreadsheets save it, made into what the readers expect. */
#include "number.h"
#include "source.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>

/* Returns 0, or the errno of the failure with *good bytes converted. */
static int convert(io_source *source, const char *encoding, size_t *good) {
    size_t room = 3 * source->size + 1, left = source->size;
    *good = 0;
    char *text = room <= io_memory_limit() ? malloc(room) : NULL;
    if (!text)
        return ENOMEM;
    io_advise_large(text, room);
    char *in = (char *)source->data, *out = text;
    iconv_t converter = iconv_open("UTF-8", encoding);
    int failure = ENOTSUP;
    if (converter != (iconv_t)-1) {
        failure = iconv(converter, &in, &left, &out, &room) == (size_t)-1 ? errno : 0;
        (void)iconv_close(converter);
    }
    *good = source->size - left;
    if (failure)
        free(text);
    else
        io_source_adopt(source, text, (size_t)(out - text));
    return failure;
}

/* UTF-16 and UTF-32 show in a byte-order mark, or in the zero bytes of ASCII characters. */
static const char *wide_encoding(const io_source *source) {
    static const struct {
        const char *start, *name; /* 'a' stands for any other byte, '0' for a zero */
    } forms[] = {{"\xff\xfe"
                  "00",
                  "UTF-32LE"},
                 {"00\xfe\xff", "UTF-32BE"},
                 {"\xff\xfe", "UTF-16LE"},
                 {"\xfe\xff", "UTF-16BE"},
                 {"a0a0", "UTF-16LE"},
                 {"0a0a", "UTF-16BE"}};
    char start[5] = {0};
    for (size_t i = 0; i < 4 && i < source->size; i++) {
        char c = source->data[i];
        start[i] = (char)(c == 0 ? '0' : (unsigned char)c >= 0xfe ? c : 'a');
    }
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++)
        if (strncmp(start, forms[i].start, strlen(forms[i].start)) == 0)
            return forms[i].name;
    return NULL;
}

static bool looks_binary(const io_source *source) {
    size_t size = source->size < 1024 ? source->size : 1024, controls = 0;
    for (size_t i = 0; i < size; i++) {
        unsigned char c = (unsigned char)source->data[i];
        controls += c < '\t' || (c > '\r' && c < 0x1a);
    }
    return controls > 3 && controls > size / 32;
}

static bool is_ascii(const char *text, size_t size) {
    uint64_t seen = 0, word;
    for (; size >= 8; text += 8, size -= 8) {
        memcpy(&word, text, 8);
        seen |= word;
    }
    while (size > 0)
        seen |= (unsigned char)text[--size];
    return (seen & 0x8080808080808080) == 0;
}

static bool has_lone_return(const char *at, const char *end) {
    for (; at < end && (at = memchr(at, '\r', (size_t)(end - at))); at++)
        if (at + 1 < end && at[1] != '\n')
            return true;
    return false;
}

/* The stretches overlap by a byte, so that what follows each return is seen. */
static bool is_plain(const io_source *source) {
    const size_t stretch = 1 << 22;
    for (size_t start = 0; start < source->size; start += stretch) {
        const char *text = source->data + start;
        size_t size = source->size - start > stretch ? stretch + 1 : source->size - start;
        if (!is_ascii(text, size) || memchr(text, 0, size) || has_lone_return(text, text + size))
            return false;
        io_source_shed(source);
    }
    return true;
}

/* Whether a gap between `start..out` and `in..end` stands between thousands, as in 12 345,6. */
static bool between_thousands(const char *start, const char *out, const char *in, const char *end) {
    int before = 0, after = 0;
    for (; out > start && before < 4 && io_is_digit(out[-1]); out--)
        before++;
    for (; in < end && after < 4 && io_is_digit(*in); in++)
        after++;
    return before >= 1 && before <= 3 && after == 3 && (out == start || out[-1] != '.');
}

/* The ASCII character that a code point looks like, or 0. A full-width comma is left alone, so
 * that one inside a label does not become a delimiter. */
static char look_alike(uint32_t code) {
    if (code == 0xa0 || (code >= 0x2000 && code <= 0x200a) || code == 0x202f || code == 0x3000)
        return ' ';
    if (code == 0x2212 || code == 0x2013)
        return '-';
    if (code > 0xff00 && code < 0xff5f && !strchr("\",;|#", (int)(code - 0xfee0)))
        return (char)(code - 0xfee0);
    return 0;
}

/* Rewrites valid UTF-8 in place and returns its new size. A gap between thousands becomes an
 * apostrophe, which is what it is in Switzerland. */
static size_t simplify(char *text, size_t size) {
    const char *in = text, *end = text + size;
    char *out = text;
    while (in < end) {
        const unsigned char *bytes = (const unsigned char *)in;
        if (bytes[0] < 0x80 && bytes[0] != '\r') {
            *out++ = *in++;
            continue;
        }
        int length = bytes[0] >> 5 == 6 ? 2 : bytes[0] >> 4 == 14 ? 3 : 1;
        uint32_t code = length == 1 ? bytes[0] & 0x7f : bytes[0] & (0x7f >> length);
        for (int i = 1; i < length; i++)
            code = code << 6 | (bytes[i] & 0x3f);
        char plain = look_alike(code);
        if (plain == ' ' && between_thousands(text, out, in + length, end))
            plain = '\'';
        if (*in == '\r' && in + 1 < end && in[1] != '\n')
            plain = '\n';
        if (plain || code == 0xfeff)
            in += length;
        if (plain)
            *out++ = plain;
        else if (code != 0xfeff)
            *out++ = *in++;
    }
    return (size_t)(out - text);
}

/* A crash or a broken download leaves blocks of zeros, which could hide in an unused column. */
static bool check_no_hole(const io_source *source, io_error *error) {
    static const char zeros[8];
    const char *hole = memmem(source->data, source->size, zeros, sizeof zeros);
    if (!hole)
        return true;
    size_t line = 1;
    for (const char *at = source->data; at < hole; at++)
        line += *at == '\n';
    return io_fail(error, "%s: line %zu: the file is damaged: it has a run of zero bytes",
                   source->name, line);
}

bool io_source_decode(io_source *source, io_error *error) {
    size_t good;
    const char *wide = wide_encoding(source);
    if (wide && !io_source_may_copy(source, source->size, error))
        return false;
    int failure = wide ? convert(source, wide, &good) : 0;
    if (failure == EINVAL)
        return io_fail(error, "%s: the %s text is truncated", source->name, wide);
    if (failure)
        return io_fail(error, "%s: byte %zu: cannot read it as %s: %s", source->name, good, wide,
                       strerror(failure));
    if (io_source_starts_with(source, "\xef\xbb\xbf")) {
        source->data += 3;
        source->size -= 3;
    }
    if (looks_binary(source))
        return io_fail(error, "%s: binary data in no known format", source->name);
    if (source->size > 0 && source->data[source->size - 1] == '\x1a') /* DOS's end of file */
        source->size--;
    if (is_plain(source))
        return true;
    if (!io_source_may_copy(source, source->size, error))
        return false;

    /* Numbers and delimiters are ASCII in every legacy code page, so taking one for another can
     * only garble labels. */
    if (convert(source, "UTF-8", &good) && convert(source, "WINDOWS-1252", &good) &&
        (failure = convert(source, "ISO-8859-1", &good)))
        return io_fail(error, "%s: %s", source->name, strerror(failure));
    source->size = simplify(source->heap, source->size);
    return check_no_hole(source, error);
}
