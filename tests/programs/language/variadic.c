/* A variadic callee with more arguments than fit in registers, which copies its list and hands
 * it on.
 *
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

#include <stdarg.h>

__attribute__((noinline)) static uint64_t fold(const char *kinds, va_list arguments) {
    uint64_t sum = 0;
    for (; *kinds; kinds++) {
        if (*kinds == 'i')
            sum = hash(sum + va_arg(arguments, int));
        else if (*kinds == 'd')
            sum = hash(sum + (int64_t)va_arg(arguments, double));
        else
            sum = hash(sum + *va_arg(arguments, uint64_t *));
    }
    return sum;
}

static void gather(uint64_t *to, const char *kinds, ...) {
    va_list arguments, again;
    va_start(arguments, kinds);
    va_copy(again, arguments);
    *to = fold(kinds, arguments);
    *to += fold("i", again);
    va_end(again);
    va_end(arguments);
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = out[i] = work(i);
        gather(&out[i], "idpiiiiipd", i, real(value), &out[i], 1, 2, 3, 4, i, &value, 2.5 * i);
    }
    SHOW(out);
}
