/* Every output function, on both standard streams, from a buffer that the next iteration
 * overwrites.
 *
 * ALWAYS: parallel
 * SHOWS: speculated */
#include "support.h"

#include <stdarg.h>

char buffer[32];

static void say(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stdout, format, arguments);
    va_end(arguments);
}

int main(void) {
    puts("before");
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        int length = snprintf(buffer, sizeof buffer, "%lx", value >> i % 60);
        printf("%d %s %g ", i, buffer, real(value));
        putchar('a' + i % 26);
        fputc(' ', stdout);
        putc('-', stdout);
        fputs(buffer, stdout);
        fwrite(buffer, 1, length, stdout);
        say("[%s %d]", buffer, length);
        puts(buffer);
        if (value % 9 == 0)
            fprintf(stderr, "note %s\n", buffer);
    }
    puts("after");
}
