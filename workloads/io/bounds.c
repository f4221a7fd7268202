#include "bounds.h"
#include "header.h"

#include <stdlib.h>

enum { LOW, HIGH, NO_SIDE };
enum { OTHER_AXIS = 3 };

typedef struct bound {
    int column, side;
    int axis;
    uint64_t number; /* in the name, plus 1; or 0 */
    uint64_t label;  /* a hash of the name's other words, which tells other axes apart */
    bool either_way; /* `top` is the high on a map, and the low in an image */
} bound;

typedef struct bound_list {
    bound items[IO_MAX_COLUMNS];
    int count;
} bound_list;

static int side_named(io_span word) {
    return io_is_one_of(word, "min minimum lo low lower")    ? LOW
           : io_is_one_of(word, "max maximum hi high upper") ? HIGH
                                                             : NO_SIDE;
}

static void add_word(bound *found, io_span word) {
    int axis = io_axis_named(word);
    if (axis >= 0)
        found->axis = axis;
    else if (io_is_count(word, &found->number))
        found->number++;
    else
        for (const char *at = word.at; at < word.end; at++)
            found->label = found->label * 131 + (unsigned char)(*at | 0x20);
}

/* Such as xmin, minlat and tmax, but not "long" or "vitamin". */
static bool add_compound(bound *found, io_span word) {
    for (const char *cut = word.at + 1; cut < word.end; cut++) {
        io_span halves[] = {{word.at, cut}, {cut, word.end}};
        for (int i = 0; i < 2; i++) {
            io_span rest = halves[!i];
            bool letter = io_length(rest) == 1 && io_is_one_of(halves[i], "min max");
            if (side_named(halves[i]) != NO_SIDE && (letter || io_axis_named(rest) >= 0)) {
                found->side = side_named(halves[i]);
                add_word(found, rest);
                return true;
            }
        }
    }
    return false;
}

static bound parse_name(io_span name, int column) {
    static const char *const edges[] = {"west left", "east right", "south bottom", "north top"};
    bound found = {.column = column, .side = NO_SIDE, .axis = OTHER_AXIS};
    int edge = -1;
    for (io_span word; io_length(word = io_next_name_part(&name)) > 0;) {
        for (int i = 0; i < 4; i++)
            edge = io_is_one_of(word, edges[i]) ? i : edge;
        found.either_way |= io_is_one_of(word, "top bottom");
        if (side_named(word) != NO_SIDE)
            found.side = side_named(word);
        else if (!add_compound(&found, word))
            add_word(&found, word);
    }
    /* In "left_x" and "east_min", the edge says no more than the side, or the axis. */
    if (edge < 0 || found.side != NO_SIDE || found.number)
        return found;
    found.side = edge % 2;
    found.axis = found.axis == OTHER_AXIS ? edge / 2 : found.axis;
    return found;
}

static int compare_axes(const bound *a, const bound *b) {
    if (a->axis != b->axis || a->axis != OTHER_AXIS)
        return a->axis - b->axis;
    return (a->number > b->number) - (a->number < b->number);
}

static bool same_axis(const bound *a, const bound *b) {
    return compare_axes(a, b) == 0 && (a->axis != OTHER_AXIS || a->label == b->label);
}

static int compare_bounds(const void *first, const void *second) {
    const bound *a = first, *b = second;
    return compare_axes(a, b) ? compare_axes(a, b) : a->column - b->column;
}

/* In x1, y1, x2, y2, each axis comes twice. The low has the smaller number, or comes first. */
static bool side_by_order(bound_list *list) {
    for (int i = 0; i < list->count; i += 2) {
        bound *pair = list->items + i;
        if (i + 1 == list->count || !same_axis(pair, pair + 1) || (i && same_axis(pair, pair - 1)))
            return false;
        pair[0].side = pair[0].number > pair[1].number;
        pair[1].side = !pair[0].side;
    }
    return true;
}

static void collect(const io_columns *columns, bool sided, bound_list *list) {
    list->count = 0;
    for (int i = 0; i < columns->count && list->count < IO_MAX_COLUMNS; i++) {
        bound found = parse_name(columns->names[i], i);
        if (sided ? found.side != NO_SIDE : found.side == NO_SIDE && found.axis != OTHER_AXIS)
            list->items[list->count++] = found;
    }
    qsort(list->items, (size_t)list->count, sizeof *list->items, compare_bounds);
}

/* How many bounds of the axis are on that side; *found is one of them. */
static int find_side(const bound_list *list, const bound *axis, int side, const bound **found) {
    int count = 0;
    for (const bound *item = list->items; item < list->items + list->count; item++)
        if (item->side == side && same_axis(item, axis)) {
            *found = item;
            count++;
        }
    return count;
}

/* A lone bound of no known axis, such as min_score, is just another column. */
static void find_bounds(const io_columns *columns, bound_list *list) {
    bound_list named;
    const bound *partner;
    collect(columns, true, &named);
    list->count = 0;
    for (const bound *item = named.items; item < named.items + named.count; item++)
        if (item->axis != OTHER_AXIS || find_side(&named, item, !item->side, &partner))
            list->items[list->count++] = *item;
    if (list->count > 0)
        return;
    collect(columns, false, list);
    if (!side_by_order(list))
        list->count = 0;
}

static int find_size(const io_columns *columns) {
    for (int i = 0; i < columns->count; i++)
        for (io_span name = columns->names[i], word; io_length(word = io_next_name_part(&name));)
            if (io_is_one_of(word, "width w dx size extent"))
                return i;
    return -1;
}

bool io_names_bounds(const io_columns *columns) {
    bound_list list;
    find_bounds(columns, &list);
    return list.count > 1;
}

static bool reject_size(io_reader *reader, const io_columns *columns, int size) {
    return io_reject(reader,
                     "'%s' is a size, but a box is all its lows, then all its highs; add the "
                     "sizes to the lows, or choose the bounds with --columns",
                     io_quote(columns->names[size]).text);
}

static bool check_no_points(io_reader *reader, const io_columns *columns) {
    bound_list axes;
    collect(columns, false, &axes);
    for (int i = 1; i < axes.count; i++)
        if (same_axis(&axes.items[i - 1], &axes.items[i]))
            return true;
    return axes.count < 2 ||
           io_reject(reader,
                     "the header names points, not boxes; give --columns all the lows, then all "
                     "the highs");
}

bool io_offer_bounds(io_reader *reader, io_columns *columns) {
    bound_list list;
    find_bounds(columns, &list);
    int size = find_size(columns), dim = list.count / 2, axis = 0;
    if (list.count == 0)
        return size < 0 ? check_no_points(reader, columns) : reject_size(reader, columns, size);
    for (const bound *item = list.items; item < list.items + list.count; item++) {
        const bound *partner;
        int partners = find_side(&list, item, !item->side, &partner);
        if (partners == 0 && size >= 0)
            return reject_size(reader, columns, size);
        if (partners != 1)
            return io_reject(reader,
                             "the header has '%s', and %s for it; give --columns all the lows, "
                             "then all the highs",
                             io_quote(columns->names[item->column]).text,
                             partners ? "several opposite bounds" : "no opposite bound");
        if (item->side == HIGH || axis == dim)
            continue;
        reader->y_either_way |= axis == 1 && item->either_way;
        columns->offered[axis] = item->column;
        columns->offered[dim + axis++] = partner->column;
    }
    columns->usual = columns->offered_count = 2 * dim;
    return true;
}

void io_order_y_bounds(io_table *boxes) {
    size_t dim = (size_t)boxes->columns / 2;
    for (size_t row = 0; dim > 1 && row < boxes->rows; row++) {
        double *low = boxes->values + 2 * dim * row + 1, *high = low + dim, first = *low;
        if (first > *high) {
            *low = *high;
            *high = first;
        }
    }
}
