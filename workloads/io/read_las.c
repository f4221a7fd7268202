/* ASPRS LAS 1.0 to 1.4. Every point format starts with X, Y and Z as 32-bit integers. */
#include "formats.h"
#include "scalar.h"

#include <inttypes.h>

/* Offsets in the public header block. */
enum {
    VERSION_MAJOR = 24,
    VERSION_MINOR = 25,
    HEADER_SIZE = 94,
    POINTS_OFFSET = 96,
    POINT_FORMAT = 104,
    RECORD_LENGTH = 105,
    LEGACY_COUNT = 107,
    SCALES = 131,
    OFFSETS = 155,
    END_OF_1_0 = 227,
    WAVEFORMS_OFFSET = 227,
    END_OF_1_3 = 235,
    EXTENDED_RECORDS_OFFSET = 235,
    COUNT = 247,
    END_OF_1_4 = 375
};

static uint64_t field(const io_reader *reader, size_t offset, int size) {
    return io_load_bits(reader->data + offset, size, false);
}

static bool check_header(io_reader *reader) {
    static const uint64_t least_length[] = {20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67};
    if (reader->size < 4 || memcmp(reader->data, "LASF", 4) != 0)
        return io_reject(reader, "not a LAS file: it does not start with LASF");
    if (reader->size < END_OF_1_0)
        return io_reject(reader, "the LAS header is truncated");
    int major = (int)field(reader, VERSION_MAJOR, 1), minor = (int)field(reader, VERSION_MINOR, 1);
    if (major != 1 || minor > 4)
        return io_reject(reader, "LAS %d.%d is not supported, only 1.0 to 1.4", major, minor);
    uint64_t format = field(reader, POINT_FORMAT, 1), size = field(reader, HEADER_SIZE, 2);
    if (format & 0xc0)
        return io_reject(reader, "the points are compressed (LAZ); unpack them with laszip first");
    if (format > 10 || field(reader, RECORD_LENGTH, 2) < least_length[format])
        return io_reject(
            reader, "LAS point format %" PRIu64 " with records of %" PRIu64 " bytes does not exist",
            format, field(reader, RECORD_LENGTH, 2));
    uint64_t start = field(reader, POINTS_OFFSET, 4);
    if (size < (minor == 4 ? END_OF_1_4 : END_OF_1_0) || start < size)
        return io_reject(reader, "the LAS header is damaged: the points would start inside it");
    if (start > reader->size)
        return io_reject(reader, "the file is truncated before its first point");
    return true;
}

/* Waveforms and extended records may follow the points. */
static size_t end_of_points(const io_reader *reader, size_t start) {
    uint64_t minor = field(reader, VERSION_MINOR, 1), end = reader->size;
    uint64_t later[] = {minor >= 3 && field(reader, HEADER_SIZE, 2) >= END_OF_1_3
                            ? field(reader, WAVEFORMS_OFFSET, 8)
                            : 0,
                        minor == 4 ? field(reader, EXTENDED_RECORDS_OFFSET, 8) : 0};
    for (int i = 0; i < 2; i++)
        if (later[i] >= start && later[i] < end)
            end = later[i];
    return end;
}

bool io_read_las(io_reader *reader) {
    if (!check_header(reader) || !io_select_leading(reader, 3, 3))
        return false;
    size_t start = field(reader, POINTS_OFFSET, 4), length = field(reader, RECORD_LENGTH, 2);
    uint64_t count = field(reader, LEGACY_COUNT, 4);
    uint64_t extended = field(reader, VERSION_MINOR, 1) == 4 ? field(reader, COUNT, 8) : 0;
    if (count && extended && count != extended)
        return io_reject(reader, "the header has two counts of points, %" PRIu64 " and %" PRIu64,
                         count, extended);
    count = count ? count : extended;
    size_t room = end_of_points(reader, start) - start;
    if (!io_expect_rows(reader, count, length, room))
        return false;
    if (room / length > count)
        io_note(reader, "ignoring %zu bytes after the %" PRIu64 " points that the header announces",
                room - (size_t)count * length, count);

    double scales[3], offsets[3];
    for (size_t axis = 0; axis < 3; axis++) {
        io_load_scalar(reader->data + SCALES + 8 * axis, (io_scalar){'f', 8, false}, &scales[axis]);
        io_load_scalar(reader->data + OFFSETS + 8 * axis, (io_scalar){'f', 8, false},
                       &offsets[axis]);
    }
    for (int i = 0; i < reader->table->columns; i++)
        if (scales[reader->picks[i]] == 0)
            return io_reject(reader, "the header's scale for %c is 0", "xyz"[reader->picks[i]]);
    reader->unit = "record";
    for (size_t row = 0; row < count; row++) {
        double picked[3];
        for (int i = 0; i < reader->pick_count; i++) {
            size_t axis = (size_t)reader->picks[i];
            int32_t stored = (int32_t)field(reader, start + row * length + 4 * axis, 4);
            picked[i] = stored * scales[axis] + offsets[axis];
        }
        reader->place = row + 1;
        if (!io_add_row(reader, picked))
            return false;
    }
    return true;
}
