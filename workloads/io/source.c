#include "source.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>

enum { PAGE = 4096, FIRST_CAPACITY = 1 << 16, LARGE = 1 << 22, ZLIB_STEP = 1 << 30 };

size_t io_memory_limit(void) {
    long pages = sysconf(_SC_PHYS_PAGES);
    return pages > 0 ? (size_t)pages / 2 * (size_t)sysconf(_SC_PAGESIZE) : SIZE_MAX / 2;
}

void io_advise_large(void *block, size_t size) {
    /* Whole pages are advised, because realloc cannot move a mapping that advice has split. */
    size_t offset = (uintptr_t)block % PAGE;
    if (size >= LARGE)
        (void)madvise((char *)block - offset, size + offset, MADV_HUGEPAGE);
}

void io_source_close(io_source *source) {
    free(source->heap);
    if (source->mapping)
        (void)munmap(source->mapping, source->mapping_size);
    *source = (io_source){.name = source->name, .streamed = source->streamed};
}

void io_source_adopt(io_source *source, char *heap, size_t size) {
    io_source_close(source);
    source->data = source->heap = heap;
    source->size = size;
}

void io_source_shed(const io_source *source) {
    if (source && source->streamed && source->mapping)
        (void)madvise(source->mapping, source->mapping_size, MADV_DONTNEED);
}

bool io_source_may_copy(const io_source *source, size_t size, io_error *error) {
    if (!source->streamed || size < IO_MAX_STREAMED_COPY)
        return true;
    return io_fail(
        error,
        "%s: input that is piped, gzipped or not ASCII cannot be streamed beyond %d MiB; "
        "convert it first: specgeom convert %s -o points.npy",
        source->name, IO_MAX_STREAMED_COPY >> 20,
        strcmp(source->name, io_display_name("-")) ? source->name : "-");
}

/* Grows a source whose size is not known in advance. */
static bool make_room(io_source *stream, size_t *capacity, io_error *error) {
    if (stream->size < *capacity)
        return true;
    /* No format starts so. Stopping here spares reading /dev/zero up to the limit. */
    static const char zeros[64];
    if (stream->size >= sizeof zeros && memcmp(stream->data, zeros, sizeof zeros) == 0)
        return io_fail(error, "%s: binary data in no known format", stream->name);
    if (!io_source_may_copy(stream, *capacity, error))
        return false;
    size_t limit = io_memory_limit();
    if (*capacity >= limit)
        return io_fail(error, "%s: larger than the limit of %zu MB, half of this machine's memory",
                       stream->name, limit >> 20);
    *capacity = *capacity == 0 ? FIRST_CAPACITY : *capacity < limit / 2 ? 2 * *capacity : limit;
    char *grown = realloc(stream->heap, *capacity);
    if (!grown)
        return io_fail(error, "%s: out of memory", stream->name);
    io_advise_large(grown, *capacity);
    stream->data = stream->heap = grown;
    return true;
}

static bool read_stream(io_source *source, int file, io_error *error) {
    for (size_t capacity = 0; make_room(source, &capacity, error);) {
        ssize_t got = read(file, source->heap + source->size, capacity - source->size);
        if (got == 0)
            return true;
        if (got > 0)
            source->size += (size_t)got;
        else if (errno != EINTR)
            return io_fail(error, "%s: %s", source->name, strerror(errno));
    }
    return false;
}

static bool map_file(io_source *source, int file) {
    struct stat status;
    if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0 ||
        lseek(file, 0, SEEK_CUR) != 0)
        return false;
    void *mapping = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, file, 0);
    if (mapping == MAP_FAILED)
        return false;
    source->data = source->mapping = mapping;
    source->size = source->mapping_size = (size_t)status.st_size;
    return true;
}

bool io_source_open(io_source *source, const char *path, const io_read_options *options,
                    io_error *error) {
    *source = (io_source){.name = io_display_name(path), .streamed = options->sink != NULL};
    bool standard = strcmp(path, "-") == 0;
    int file = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return io_fail(error, "%s: %s", path, strerror(errno));
    bool done = map_file(source, file) || read_stream(source, file, error);
    if (!standard)
        (void)close(file);
    return done;
}

static uInt zlib_step(size_t size) {
    return size < ZLIB_STEP ? (uInt)size : ZLIB_STEP;
}

static bool inflate_members(const io_source *source, z_stream *zlib, io_source *plain,
                            io_error *error) {
    const Bytef *end = (const Bytef *)source->data + source->size;
    zlib->next_in = (const Bytef *)source->data;
    for (size_t capacity = 0; make_room(plain, &capacity, error);) {
        zlib->avail_in = zlib_step((size_t)(end - zlib->next_in));
        zlib->next_out = (Bytef *)plain->heap + plain->size;
        zlib->avail_out = zlib_step(capacity - plain->size);
        int status = inflate(zlib, Z_NO_FLUSH);
        plain->size = (size_t)((char *)zlib->next_out - plain->heap);
        if (status == Z_STREAM_END && zlib->next_in == end)
            return true;
        if (status == Z_STREAM_END)
            status = inflateReset(zlib);
        if (status == Z_BUF_ERROR)
            return io_fail(error, "%s: the gzip data is truncated", source->name);
        if (status != Z_OK)
            return io_fail(error, "%s: the gzip data is damaged: %s", source->name,
                           zlib->msg ? zlib->msg : zError(status));
    }
    return false;
}

bool io_source_inflate(io_source *source, io_error *error) {
    if (!io_source_starts_with(source, "\x1f\x8b"))
        return true;
    z_stream zlib = {0};
    if (inflateInit2(&zlib, MAX_WBITS + 16) != Z_OK)
        return io_fail(error, "%s: out of memory", source->name);
    io_source plain = {.name = source->name, .streamed = source->streamed};
    bool done = inflate_members(source, &zlib, &plain, error);
    (void)inflateEnd(&zlib);
    io_source_adopt(source, plain.heap, plain.size);
    return done;
}
