/* A drawing of 2D triangles or edges, with y upwards. Positions are whole numbers on a fine grid,
 * because viewers compute in single precision and would blur data at a large offset. */
#include "number.h"
#include "output.h"
#include "source.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    PIXELS = 800,         /* along the longer side */
    CELLS_A_PATH = 1000,  /* XML parsers limit the length of an attribute */
    CELLS_AHEAD = 16,     /* whose points are prefetched */
    CELL_BYTES = 128,     /* six numbers of six digits, tags, and the formatter's room */
    MOST_WITH_DOTS = 5000 /* points; more would hide the edges */
};

typedef struct spot {
    int32_t x, y;
} spot;

typedef struct drawing {
    const io_mesh *mesh;
    spot *spots;
    int32_t side, margin, width, height;
} drawing;

static void place_points(const io_table *points, drawing *page) {
    /* Halves, so that no difference overflows. */
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    for (size_t i = 0; i < 2 * points->rows; i++) {
        double half = points->values[i] / 2;
        low[i % 2] = half < low[i % 2] ? half : low[i % 2];
        high[i % 2] = half > high[i % 2] ? half : high[i % 2];
    }
    double extent = fmax(high[0] - low[0], high[1] - low[1]);
    extent = extent > 0 ? extent : 1;
    page->side = points->rows <= MOST_WITH_DOTS ? 9000 : 90000;
    page->margin = page->side / 50;
    page->width = (int32_t)((high[0] - low[0]) / extent * page->side) + 2 * page->margin;
    page->height = (int32_t)((high[1] - low[1]) / extent * page->side) + 2 * page->margin;
    for (size_t i = 0; i < points->rows; i++) {
        double right = (points->values[2 * i] / 2 - low[0]) / extent * page->side;
        double down = (high[1] - points->values[2 * i + 1] / 2) / extent * page->side;
        page->spots[i] = (spot){page->margin + (int32_t)right, page->margin + (int32_t)down};
    }
}

static char *put_step(char *at, char command, spot to) {
    *at++ = command;
    at = io_format_integer(at, to.x);
    *at++ = ' ';
    return io_format_integer(at, to.y);
}

static char *format_cells(char *at, size_t cell, size_t end, const void *context) {
    const drawing *page = context;
    const spot *spots = page->spots;
    size_t corners = (size_t)page->mesh->corners, count = page->mesh->cell_count;
    for (const int32_t *index = page->mesh->cells + cell * corners; cell < end; cell++) {
        if (cell % CELLS_A_PATH == 0)
            at = stpcpy(at, "<path d=\"");
        spot last = {0, 0};
        for (size_t corner = 0; corner < corners; corner++, index++) {
            if (cell + CELLS_AHEAD < end)
                __builtin_prefetch(&spots[index[CELLS_AHEAD * corners]]);
            spot next = spots[*index];
            at = put_step(at, corner ? 'l' : 'M', (spot){next.x - last.x, next.y - last.y});
            last = next;
        }
        if (corners > 2)
            *at++ = 'z';
        if ((cell + 1) % CELLS_A_PATH == 0 || cell + 1 == count)
            at = stpcpy(at, "\"/>\n");
    }
    return at;
}

void io_write_svg(io_output *output, const io_mesh *mesh) {
    size_t count = mesh->points->rows;
    drawing page = {.mesh = mesh, .spots = calloc(count, sizeof(spot))};
    if (!page.spots) {
        output->failure = ENOMEM;
        return;
    }
    io_advise_large(page.spots, count * sizeof(spot));
    place_points(mesh->points, &page);
    int pixel = (page.side + 2 * page.margin) / PIXELS;
    int stroke = (int)ceil(fmin(1.2 * pixel, page.side / sqrt((double)count) / 25));
    io_print(output,
             "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
             "viewBox=\"0 0 %d %d\">\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n"
             "<g fill=\"#e8f0f8\" stroke=\"#28608f\" stroke-width=\"%d\" "
             "stroke-linejoin=\"round\">\n",
             page.width / pixel, page.height / pixel, page.width, page.height, stroke);
    io_put_rows(output, (io_rows){mesh->cell_count, CELL_BYTES, format_cells, &page});
    io_print(output, "</g>\n");
    if (count <= MOST_WITH_DOTS || mesh->cell_count == 0) {
        io_print(output, "<g fill=\"#12304a\">\n");
        for (size_t i = 0; i < count; i++)
            io_print(output, "<circle cx=\"%d\" cy=\"%d\" r=\"%d\"/>\n", page.spots[i].x,
                     page.spots[i].y, 2 * stroke);
        io_print(output, "</g>\n");
    }
    io_print(output, "</svg>\n");
    free(page.spots);
}
