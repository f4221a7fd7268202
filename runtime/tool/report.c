/* specloop report: a JSON report as tables. */
#include "observe/trace_format.h"
#include "os/os.h"
#include "tool/tool.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <yajl/yajl_tree.h>

enum { MOST_LINES = 10, BAR = 30, DEEPEST = 64 };

static const char *path;

static yajl_val optional(yajl_val object, const char *key, yajl_type type) {
    static const char *const types[] = {
        [yajl_t_string] = "a string",
        [yajl_t_number] = "a number from 0 up",
        [yajl_t_object] = "an object",
        [yajl_t_array] = "an array",
    };
    yajl_val value = yajl_tree_get(object, (const char *[]){key, NULL}, yajl_t_any);
    if (!value || YAJL_IS_NULL(value))
        return NULL;
    if (value->type != type ||
        (type == yajl_t_number && (!YAJL_IS_DOUBLE(value) || value->u.number.d < 0)))
        fail(BAD_INPUT, "%s is damaged: \"%s\" should be %s", path, key, types[type]);
    return value;
}

static yajl_val required(yajl_val object, const char *key, yajl_type type) {
    yajl_val value = optional(object, key, type);
    if (!value)
        fail(BAD_INPUT, "%s is damaged, or no report: \"%s\" is missing", path, key);
    return value;
}

static double number(yajl_val object, const char *key) {
    return required(object, key, yajl_t_number)->u.number.d;
}

static const char *text(yajl_val object, const char *key) {
    return required(object, key, yajl_t_string)->u.string;
}

static double percent(double part, double whole) {
    return whole > 0 ? 100 * part / whole : 0;
}

static void show_count(FILE *out, yajl_val loop, const char *key, const char *whole) {
    (void)fprintf(out, "  %-24s %12.0f", key, number(loop, key));
    if (whole)
        (void)fprintf(out, " %6.2f%% of %s", percent(number(loop, key), number(loop, whole)),
                      whole);
    (void)fputc('\n', out);
}

static void show_breakdown(FILE *out, yajl_val loop) {
    yajl_val parts = optional(loop, "breakdown", yajl_t_object);
    yajl_val methods = optional(loop, "methods", yajl_t_object);
    if (!parts)
        return;
    double total = 0;
    for (size_t i = 0; i < parts->u.object.len; i++)
        total += number(parts, parts->u.object.keys[i]);
    (void)fprintf(out, "\n  %-24s %12s\n", "time of all threads", "seconds");
    for (size_t i = 0; i < parts->u.object.len; i++) {
        const char *key = parts->u.object.keys[i];
        yajl_val method = optional(methods, key, yajl_t_string);
        double share = percent(number(parts, key), total);
        (void)fprintf(out, "  %-24s %12.4f %6.1f%%  %s", key, number(parts, key), share,
                      method ? method->u.string : "");
        int column = method && strlen(method->u.string) < 10 ? (int)strlen(method->u.string) : 10;
        for (int mark = 0; mark < BAR && mark + 0.5 <= share * BAR / 100; mark++)
            (void)fprintf(out, "%*s#", mark ? 0 : 11 - column, "");
        (void)fputc('\n', out);
    }
}

static void show_lines(FILE *out, yajl_val loop) {
    yajl_val conflicts = optional(loop, "conflicts", yajl_t_array);
    yajl_val calls = optional(loop, "serializing_calls", yajl_t_array);
    bool troubled =
        number(loop, "violations") > 0 ||
        (optional(loop, "serializations", yajl_t_number) && number(loop, "serializations") > 0);
    if (!conflicts && troubled)
        (void)fputs("\n  Build with -g to see the source lines that conflict or serialize.\n", out);
    if (conflicts && !conflicts->u.array.len && number(loop, "violations") > 0)
        (void)fputs("\n  No conflict fell in the sample. SPECLOOP_TRACE makes it larger.\n", out);
    for (size_t i = 0; conflicts && i < sl_min(conflicts->u.array.len, MOST_LINES); i++) {
        yajl_val pair = conflicts->u.array.values[i];
        if (!i)
            (void)fprintf(out, "\n  %-24s %-24s %s\n", "conflicts: written at", "read at",
                          "count (sampled)");
        (void)fprintf(out, "  %-24s %-24s %.0f\n", text(pair, "write"), text(pair, "read"),
                      number(pair, "count"));
    }
    for (size_t i = 0; calls && i < sl_min(calls->u.array.len, MOST_LINES); i++) {
        yajl_val call = calls->u.array.values[i], callee = optional(call, "callee", yajl_t_string);
        if (!i)
            (void)fprintf(out, "\n  %-24s %-24s %s\n", "serialized at", "by a call to", "count");
        (void)fprintf(out, "  %-24s %-24s %.0f\n", text(call, "location"),
                      callee ? callee->u.string : "-", number(call, "count"));
    }
}

static void show_reason(FILE *out, yajl_val object, const char *key, const char *what) {
    if (optional(object, key, yajl_t_string))
        (void)fprintf(out, "%s: %s\n", what, text(object, key));
}

static void show_loop(FILE *out, yajl_val loop) {
    (void)fprintf(out, "%s: %.3f s on %.0f thread%s\n", text(loop, "location"),
                  number(loop, "seconds"), number(loop, "threads"),
                  number(loop, "threads") == 1 ? "" : "s");
    show_reason(out, loop, "fallback", "  ran sequentially in part or whole");
    show_count(out, loop, "iterations", NULL);
    show_count(out, loop, "parallel_iterations", "iterations");
    show_count(out, loop, "chunks", NULL);
    show_count(out, loop, "violations", "chunks");
    show_count(out, loop, "squashes", "chunks");
    show_count(out, loop, "forwards", NULL);
    if (optional(loop, "serializations", yajl_t_number))
        show_count(out, loop, "serializations", "chunks");
    show_breakdown(out, loop);
    show_lines(out, loop);
}

/* The library frees a tree by recursion. */
static bool too_deep(const char *json) {
    int depth = 0;
    for (bool quoted = false; *json && depth <= DEEPEST; json++)
        if (quoted && *json == '\\' && json[1])
            json++;
        else if (*json == '"')
            quoted = !quoted;
        else if (!quoted)
            depth += (*json == '[' || *json == '{') - (*json == ']' || *json == '}');
    return depth > DEEPEST;
}

static yajl_val parse(void) {
    FILE *file = open_input(path);
    char *json = NULL, error[256] = "";
    size_t room = 0;
    ssize_t length = getdelim(&json, &room, '\0', file);
    if (ferror(file))
        fail(BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
    if (length <= 0)
        fail(BAD_INPUT, "%s is empty: a report is written when its program exits normally", path);
    const char *start = start_of_text(json, path);
    if (!strncmp(start, SL_TRACE_MAGIC, strlen(SL_TRACE_MAGIC)))
        fail(BAD_INPUT, "%s is a trace; SPECLOOP_REPORT names a report", path);
    if ((size_t)length != strlen(json) || too_deep(json))
        fail(BAD_INPUT, "%s is damaged, or no report: it is not a report's JSON", path);
    yajl_val root = yajl_tree_parse(start, error, sizeof error);
    if (!root)
        fail(BAD_INPUT, "%s is damaged, or no report: %.*s", path, (int)strcspn(error, "\n"),
             error);
    free(json);
    (void)fclose(file);
    return root;
}

void command_report(const struct arguments *arguments) {
    path = arguments->input;
    yajl_val root = parse();
    if (optional(root, "version", yajl_t_number) && number(root, "version") != SL_REPORT_VERSION)
        fail(BAD_INPUT, "%s is a report of version %g; this program reads version %d", path,
             number(root, "version"), SL_REPORT_VERSION);
    yajl_val loops = required(root, "loops", yajl_t_array);
    yajl_val placement = optional(root, "placement", yajl_t_object);

    /* Nothing is shown of a report that proves damaged. */
    char *tables;
    size_t size;
    FILE *out = open_memstream(&tables, &size);
    if (!out)
        fail(BAD_INPUT, "out of memory");
    for (size_t i = 0; i < loops->u.array.len; i++) {
        (void)fputs(i ? "\n" : "", out);
        show_loop(out, loops->u.array.values[i]);
    }
    if (!loops->u.array.len)
        (void)fputs("The program entered no marked loop.\n", out);
    show_reason(out, placement, "threads_unbound", "\nThreads ran unbound");
    show_reason(out, placement, "memory_unbound", "\nMemory was left unbound");
    close_output(out, "the tables");
    (void)fputs(tables, stdout);
    free(tables);
    yajl_tree_free(root);
}
