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

/* A line starts with a fixed `prefix`, or with its own number if that is NULL. */
static void start_line(io_output *output, const char *prefix, int64_t number) {
    char *at = io_room(output, IO_NUMBER_SIZE + 1);
    if (prefix) {
        while (*prefix)
            *at++ = *prefix++;
    } else {
        at = io_format_integer(at, number);
        *at++ = ' ';
    }
    output->at = at;
}

static void put_text_points(io_output *output, const io_mesh *mesh, const char *prefix, int axes) {
    for (size_t row = 0; row < mesh->points->rows && !output->failure; row++) {
        start_line(output, prefix, (int64_t)row + mesh->first_number);
        for (int axis = 0; axis < axes; axis++) {
            char *at = io_format_double(io_room(output, IO_NUMBER_SIZE + 1),
                                        coordinate(mesh->points, row, axis));
            *at = axis + 1 < axes ? ' ' : '\n';
            output->at = at + 1;
        }
    }
}

static void put_text_cells(io_output *output, const io_mesh *mesh, const char *prefix, int base) {
    const int32_t *index = mesh->cells;
    for (size_t cell = 0; cell < mesh->cell_count && !output->failure; cell++) {
        start_line(output, prefix, (int64_t)cell + base);
        char *at = io_room(output, (size_t)mesh->corners * (IO_NUMBER_SIZE + 1));
        for (int corner = 0; corner < mesh->corners; corner++) {
            at = io_format_integer(at, (int64_t)*index++ + base);
            *at++ = corner + 1 < mesh->corners ? ' ' : '\n';
        }
        output->at = at;
    }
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
