#include "header.h"
#include "bounds.h"

#include <stdio.h>

/* How surely a name means an axis. */
typedef enum rank {
    UNRELATED,
    QUALIFIED, /* dme_latitude, normal_x */
    DECORATED, /* latitude_deg, POINT_X, "X (m)" */
    EXACT
} rank;

#define Z_NAMES "z zcoord zcoordinate zpos coordz posz"
#define HEIGHTS "elevation elev ele altitude alt height"

/* In order of preference: the names of x and of y. */
static const char *const families[][2] = {
    {"x xcoord xcoordinate xpos coordx posx", "y ycoord ycoordinate ypos coordy posy"},
    {"lon longitude lng long", "lat latitude"},
    {"easting eastings east", "northing northings north"}};
enum { FAMILIES = sizeof families / sizeof *families };

static const char decorations[] =
    "coord coords coordinate coordinates pos position point value val decimal dec dd deg degree "
    "degrees wgs utm gps geo m mm cm km ft meter meters metre metres feet in";

static bool is_upper(char c) {
    return c >= 'A' && c <= 'Z';
}

static bool is_ascii_letter(char c) {
    return io_is_letter(c) && !(c & 0x80);
}

io_span io_next_name_part(io_span *rest) {
    const char *at = rest->at;
    for (bool inside = false; at < rest->end; at++) {
        if (*at == '(' || *at == '[')
            inside = true;
        else if (*at == ')' || *at == ']')
            inside = false;
        else if (!inside && (io_is_letter(*at) || io_is_digit(*at)))
            break;
    }
    const char *start = at;
    bool digits = at < rest->end && io_is_digit(*at);
    while (at < rest->end && (digits ? io_is_digit(*at) : io_is_letter(*at)) &&
           !(at > start && is_upper(*at) && is_ascii_letter(at[-1]) && !is_upper(at[-1])))
        at++;
    rest->at = at;
    return (io_span){start, at};
}

int io_axis_named(io_span word) {
    for (int family = 0; family < FAMILIES; family++)
        for (int axis = 0; axis < 2; axis++)
            if (io_is_one_of(word, families[family][axis]))
                return axis;
    return io_is_one_of(word, Z_NAMES " " HEIGHTS) ? 2 : -1;
}

static rank rank_name(io_span name, const char *spellings) {
    if (io_is_one_of(name, spellings))
        return EXACT;
    bool found = false, qualified = false;
    for (io_span part; io_length(part = io_next_name_part(&name)) > 0;) {
        if (io_is_one_of(part, spellings))
            found = true;
        else
            qualified |= !io_is_one_of(part, decorations) && !io_is_word(part, "84");
    }
    return !found ? UNRELATED : qualified ? QUALIFIED : DECORATED;
}

/* The column that best fits an axis, and another that fits as well, or -1. */
typedef struct match {
    rank rank;
    int column, rival;
} match;

static match match_axis(const io_columns *columns, const char *spellings) {
    match best = {UNRELATED, -1, -1};
    for (int i = 0; i < columns->count; i++) {
        rank fit = rank_name(columns->names[i], spellings);
        if (fit > best.rank)
            best = (match){fit, i, -1};
        else if (fit == best.rank && fit != UNRELATED && best.rival < 0)
            best.rival = i;
    }
    return best;
}

typedef struct plane {
    match axes[3];
    rank rank;     /* of the worse of x and y */
    int complete;  /* families with a sure x and y */
    int lone_axis; /* a sure x or y of an incomplete family, or -1 */
} plane;

static plane match_plane(const io_columns *columns) {
    plane best = {.lone_axis = -1};
    for (int family = 0; family < FAMILIES; family++) {
        match x = match_axis(columns, families[family][0]);
        match y = match_axis(columns, families[family][1]);
        rank fit = x.column == y.column ? UNRELATED : x.rank < y.rank ? x.rank : y.rank;
        /* A unit in a name does not put its family behind a later one. */
        fit = fit == EXACT ? DECORATED : fit;
        best.complete += fit == DECORATED;
        if (fit == UNRELATED && (x.rank >= DECORATED || y.rank >= DECORATED))
            best.lone_axis = x.rank >= DECORATED ? x.column : y.column;
        if (fit > best.rank) {
            best.rank = fit;
            best.axes[0] = x;
            best.axes[1] = y;
        }
    }
    return best;
}

/* x1, x2, x3, ... or x0, x1, x2, ..., as data of any dimension is labelled. */
static int offer_numbered(io_columns *columns) {
    int count = 0;
    for (int number = 0; count < IO_MAX_COLUMNS; number++) {
        char name[16];
        (void)snprintf(name, sizeof name, "x%d", number);
        if (io_find_name(columns, io_span_of(name), &columns->offered[count]) == 1)
            count++;
        else if (number > 0)
            break;
    }
    return columns->usual = columns->offered_count = count > 1 ? count : 0;
}

int io_find_name(const io_columns *columns, io_span name, int *column) {
    int exact = 0, loose = 0;
    for (int i = 0; columns->names && io_length(name) > 0 && i < columns->count; i++) {
        if (!io_same_text(columns->names[i], name))
            continue;
        bool same_case = memcmp(columns->names[i].at, name.at, io_length(name)) == 0;
        if (same_case || exact == 0)
            *column = i;
        exact += same_case;
        loose++;
    }
    return exact ? exact : loose;
}

bool io_names_coordinates(const io_reader *reader, const io_columns *columns) {
    if (reader->options->columns) {
        io_span list = io_span_of(reader->options->columns), item;
        int column;
        while (io_next_listed(&list, &item))
            if (!io_is_number(item) && io_find_name(columns, item, &column) > 0)
                return true;
    }
    return match_plane(columns).rank != UNRELATED ||
           (reader->options->content == IO_BOXES && io_names_bounds(columns));
}

static void append(io_name_list *list, const char *text) {
    size_t used = strlen(list->text);
    (void)snprintf(list->text + used, sizeof list->text - used, "%s%s", used ? ", " : "", text);
}

/* `chosen` is NULL for all columns. */
static io_name_list list_columns(const io_columns *columns, const int *chosen, int count) {
    io_name_list list = {{0}};
    int i = 0;
    for (; i < count && strlen(list.text) + 2 * sizeof(io_excerpt) < sizeof list.text; i++) {
        int column = chosen ? chosen[i] : i;
        io_excerpt name;
        if (columns->names && io_length(columns->names[column]) > 0)
            name = io_quote(columns->names[column]);
        else
            (void)snprintf(name.text, sizeof name.text, "%d", column + 1);
        append(&list, name.text);
    }
    if (i < count)
        append(&list, "...");
    return list;
}

io_name_list io_list_names(const io_columns *columns) {
    return list_columns(columns, NULL, columns->count);
}

static bool offer_plane(io_reader *reader, io_columns *columns, plane found) {
    match z = match_axis(columns, Z_NAMES);
    bool has_z = z.rank >= found.rank;
    found.axes[2] = has_z ? z : match_axis(columns, HEIGHTS);
    columns->usual = has_z ? 3 : 2;
    columns->offered_count =
        has_z || (found.axes[2].rank >= DECORATED && found.axes[2].rival < 0) ? 3 : 2;
    for (int i = 0; i < columns->offered_count; i++) {
        match axis = found.axes[i];
        columns->offered[i] = axis.column;
        if (axis.rival >= 0 && !reader->options->columns)
            return io_reject(reader,
                             "ambiguous header: both '%s' and '%s' could be %c; choose with "
                             "--columns",
                             io_quote(columns->names[axis.column]).text,
                             io_quote(columns->names[axis.rival]).text, "xyz"[i]);
    }
    if (columns->offered_count > columns->usual && !reader->options->dim &&
        !reader->options->columns)
        io_note(reader, "the points are 2D; --dim 3 makes '%s' their z",
                io_quote(columns->names[columns->offered[2]]).text);
    return true;
}

static bool is_row_number(io_span name) {
    return io_length(name) == 0 || io_starts_with(name, "unnamed:") ||
           io_is_one_of(name, "id idx index fid oid objectid no no. nr num number row #");
}

static void offer_numeric(const io_reader *reader, io_columns *columns, const bool *numeric) {
    int count = 0;
    for (int i = 0; i < columns->count; i++) {
        if ((numeric && !numeric[i]) || (columns->names && is_row_number(columns->names[i])))
            continue;
        if (count < IO_MAX_COLUMNS)
            columns->offered[count] = i;
        count++;
    }
    columns->offered_count = count < IO_MAX_COLUMNS ? count : IO_MAX_COLUMNS;
    columns->usual = reader->options->content == IO_POINTS && count > 3 ? 3 : count;
}

/* *sure tells whether the user need not hear which columns were taken. */
static bool offer(io_reader *reader, io_columns *columns, const bool *numeric, bool *sure) {
    const io_read_options *options = reader->options;
    bool points = options->content == IO_POINTS;
    plane found = {.lone_axis = -1};
    if (points && columns->names) {
        found = match_plane(columns);
        *sure = found.complete == 1;
        if (found.rank != UNRELATED)
            return offer_plane(reader, columns, found);
        if ((*sure = offer_numbered(columns) > 0))
            return true;
    }
    offer_numeric(reader, columns, numeric);
    if (options->content == IO_BOXES && columns->names && !options->columns &&
        !io_offer_bounds(reader, columns))
        return false;
    if (points && columns->names && !options->columns) {
        if (found.lone_axis >= 0 && options->dim != 1)
            return io_reject(reader,
                             "the header has '%s', but not the coordinate that goes with it; "
                             "choose among %s with --columns",
                             io_quote(columns->names[found.lone_axis]).text,
                             io_list_names(columns).text);
        if (columns->offered_count > 3 && !options->dim)
            return io_reject(reader,
                             "the header does not say which columns are the coordinates; choose "
                             "among %s with --columns",
                             io_list_names(columns).text);
    }
    *sure = options->dim || !points ? columns->offered_count == columns->count
                                    : !columns->names && columns->usual == columns->count;
    return true;
}

bool io_select_by_header(io_reader *reader, io_columns *columns, const bool *numeric) {
    bool sure = false;
    if (!offer(reader, columns, numeric, &sure) || !io_select(reader, columns))
        return false;
    if (sure || reader->options->columns)
        return true;
    int dim = reader->table->columns;
    if (!columns->names && dim == 3 && reader->picks[2] == 2)
        io_note(reader,
                "using the first three of %d columns as x, y, z; --dim or --columns "
                "overrides that",
                columns->count);
    else
        io_note(reader, "using columns %s of %d; --columns overrides that",
                list_columns(columns, reader->picks, dim).text, columns->count);
    return true;
}
