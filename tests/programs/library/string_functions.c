/* The str* functions and ctype, on strings that the same iteration has just written.
 *
 * ALWAYS: parallel and violations == 0
 * SHOWS: speculated */
#include "support.h"

#include <ctype.h>

const char *words[] = {"", "a", "chunk", "sliding window", "42 forwards", "-1.5e3 squashes"};
char texts[N][100];

static long offset(const char *text, const char *found) {
    return found ? found - text : -1;
}

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        uint64_t value = work(i);
        const char *first = words[value % 6], *second = words[(value >> 8) % 6];
        char *text = texts[i], *end;
        strcpy(text, first);
        strcat(text, second);
        strncat(text, first, value % 4);
        strncpy(text + 60, second, 30);
        long facts[] = {(long)strlen(text),
                        (long)strnlen(text, 7),
                        strcmp(text, second) > 0,
                        strncmp(text, second, 3) < 0,
                        offset(text, strchr(text, 'n')),
                        offset(text, strrchr(text, 's')),
                        offset(text, strstr(text, second)),
                        offset(text, strpbrk(text, "wk")),
                        (long)strspn(text, "achu"),
                        (long)strcspn(text, " e"),
                        strtol(text, &end, 10),
                        0,
                        (long)strtod(text, NULL),
                        toupper(text[0]),
                        !!isdigit(text[1])};
        facts[11] = end - text;
        out[i] = digest(facts, sizeof facts);
    }
    SHOW(texts);
    SHOW(out);
}
