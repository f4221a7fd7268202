/* Meshes as .node, .ele, .obj, .off, and binary .ply and .vtk. Every input row is a vertex,
 * duplicates too, so that the cells have the same indices in all formats. */
#include "number.h"
#include "output.h"

#include <endian.h>
#include <string.h>

/* Beyond a point's own coordinates come its height, then zeros. */
static double coordinate(const io_table *points, size_t row, int axis) {
    if (axis < points->columns)
        return points->values[row * (size_t)points->columns + (size_t)axis];
    return axis == 2 && points->heights ? points->heights[row] : 0;
}

typedef struct lines {
    const io_mesh *mesh;
    const char *prefix; /* NULL if each line starts with its own number */
    int width;          /* numbers after that */
    int base;           /* the number of the first line, and of the first point */
} lines;

static char *start_line(char *at, const lines *form, size_t row) {
    if (!form->prefix) {
        at = io_format_integer(at, (int64_t)row + form->base);
        *at++ = ' ';
    }
    for (const char *next = form->prefix; next && *next;)
        *at++ = *next++;
    return at;
}

static char *format_points(char *at, size_t row, size_t end, const void *context) {
    const lines form = *(const lines *)context;
    for (; row < end; row++) {
        at = start_line(at, &form, row);
        for (int axis = 0; axis < form.width; axis++) {
            at = io_format_double(at, coordinate(form.mesh->points, row, axis));
            *at++ = ' ';
        }
        at[-1] = '\n';
    }
    return at;
}

static char *format_cells(char *at, size_t row, size_t end, const void *context) {
    const lines form = *(const lines *)context;
    for (const int32_t *index = form.mesh->cells + row * (size_t)form.width; row < end; row++) {
        at = start_line(at, &form, row);
        for (int corner = 0; corner < form.width; corner++) {
            at = io_format_integer(at, (int64_t)*index++ + form.base);
            *at++ = ' ';
        }
        at[-1] = '\n';
    }
    return at;
}

static size_t line_bytes(int width) {
    return (size_t)(width + 1) * (IO_NUMBER_SIZE + 1);
}

static void put_text_points(io_output *output, const io_mesh *mesh, const char *prefix, int axes) {
    lines form = {mesh, prefix, axes, mesh->first_number};
    io_put_rows(output, (io_rows){mesh->points->rows, line_bytes(axes), format_points, &form});
}

static void put_text_cells(io_output *output, const io_mesh *mesh, const char *prefix, int base) {
    lines form = {mesh, prefix, mesh->corners, base};
    io_put_rows(output,
                (io_rows){mesh->cell_count, line_bytes(mesh->corners), format_cells, &form});
}

/* PLY is written little-endian; legacy VTK is always big-endian. */
static inline void put_int32(io_output *output, io_format format, int32_t value) {
    uint32_t bytes = format == IO_VTK ? htobe32((uint32_t)value) : htole32((uint32_t)value);
    memcpy(io_room(output, sizeof bytes), &bytes, sizeof bytes);
    output->at += sizeof bytes;
}

static void put_binary_points(io_output *output, io_format format, const io_table *points) {
    for (size_t row = 0; row < points->rows; row++) {
        for (int axis = 0; axis < 3; axis++) {
            double value = coordinate(points, row, axis);
            uint64_t bytes;
            memcpy(&bytes, &value, sizeof bytes);
            bytes = format == IO_VTK ? htobe64(bytes) : htole64(bytes);
            memcpy(io_room(output, sizeof bytes), &bytes, sizeof bytes);
            output->at += sizeof bytes;
        }
    }
}

static void put_binary_cells(io_output *output, io_format format, const io_mesh *mesh) {
    const int32_t *index = mesh->cells;
    for (size_t cell = 0; cell < mesh->cell_count; cell++) {
        if (format == IO_VTK) {
            put_int32(output, format, mesh->corners);
        } else if (mesh->corners > 2) {
            *io_room(output, 1) = (char)mesh->corners;
            output->at++;
        }
        for (int corner = 0; corner < mesh->corners; corner++)
            put_int32(output, format, *index++);
    }
}

static void write_ply(io_output *output, const io_mesh *mesh) {
    io_print(output,
             "ply\nformat binary_little_endian 1.0\ncomment made by specgeom\nelement vertex %zu\n"
             "property double x\nproperty double y\nproperty double z\n",
             mesh->points->rows);
    if (mesh->corners == 2)
        io_print(output, "element edge %zu\nproperty int vertex1\nproperty int vertex2\n",
                 mesh->cell_count);
    else if (mesh->corners > 2)
        io_print(output, "element face %zu\nproperty list uchar int vertex_indices\n",
                 mesh->cell_count);
    io_print(output, "end_header\n");
    put_binary_points(output, IO_PLY, mesh->points);
    put_binary_cells(output, IO_PLY, mesh);
}

static void write_vtk(io_output *output, const io_mesh *mesh) {
    enum { VTK_LINE = 3, VTK_TRIANGLE = 5, VTK_TETRA = 10 };
    io_print(output,
             "# vtk DataFile Version 4.2\nmade by specgeom\nBINARY\nDATASET UNSTRUCTURED_GRID\n"
             "POINTS %zu double\n",
             mesh->points->rows);
    put_binary_points(output, IO_VTK, mesh->points);
    io_print(output, "\nCELLS %zu %zu\n", mesh->cell_count,
             mesh->cell_count * (size_t)(mesh->corners + 1));
    put_binary_cells(output, IO_VTK, mesh);
    io_print(output, "\nCELL_TYPES %zu\n", mesh->cell_count);
    int32_t type = mesh->corners == 2 ? VTK_LINE : mesh->corners == 3 ? VTK_TRIANGLE : VTK_TETRA;
    for (size_t cell = 0; cell < mesh->cell_count; cell++)
        put_int32(output, IO_VTK, type);
    io_print(output, "\n");
}

void io_write_mesh(io_output *output, io_format format, const io_mesh *mesh) {
    const io_table *points = mesh->points;
    int attributes = points->heights != NULL;
    switch (format) {
    case IO_NODE:
        io_print(output, "%zu %d %d 0\n", points->rows, points->columns, attributes);
        put_text_points(output, mesh, NULL, points->columns + attributes);
        break;
    case IO_ELE:
        io_print(output, "%zu %d 0\n", mesh->cell_count, mesh->corners);
        put_text_cells(output, mesh, NULL, mesh->first_number);
        break;
    case IO_OBJ:
        put_text_points(output, mesh, "v ", 3);
        put_text_cells(output, mesh, mesh->corners == 2 ? "l " : "f ", 1);
        break;
    case IO_OFF:
        io_print(output, "OFF\n%zu %zu 0\n", points->rows, mesh->cell_count);
        put_text_points(output, mesh, "", 3);
        put_text_cells(output, mesh, mesh->corners == 2 ? "2 " : "3 ", 0);
        break;
    case IO_PLY:
        write_ply(output, mesh);
        break;
    case IO_VTK:
        write_vtk(output, mesh);
        break;
    default:
        io_write_svg(output, mesh);
    }
}
