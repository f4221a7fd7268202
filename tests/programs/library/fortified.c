/* The checking functions that _FORTIFY_SOURCE substitutes are speculated too, and still catch a
 * real overflow.
 *
 * FLAGS: -D_FORTIFY_SOURCE=2
 * ENDS: SIGABRT
 * SHOWS: speculated */
#include "support.h"

#include <stdarg.h>

const char *words[] = {"", "slot", "window"};
char text[40];

static void say(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
}

int main(void) {
    setvbuf(stdout, NULL, _IOLBF, 0);
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        const char *word = words[value % 3];
        char line[40];
        strncpy(line, word, sizeof line - one + 1);
        memset(line, '-', value % 9);
        strcpy(text, line);
        strcat(text, word);
        strncat(text, word, value % 5);
        memcpy(line, text, strlen(text) + 1);
        memmove(text, line + 1, value % 20);
        printf("%s %td ", text, stpcpy(line, word) - line);
        int length = sprintf(line, "%*d", i == fatal ? 40 : 39, i);
        say("%d %s\n", length, line + 30);
        snprintf(text, 1 + value % sizeof text, "%lx", value);
        fprintf(stdout, "%s\n", text);
    }
}
