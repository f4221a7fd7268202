#include <stdio.h>

enum { COUNT = 100000 };
static int steps[COUNT];

int main(void) {
#pragma specloop
    for (int i = 1; i < COUNT; i++) {
        int count = 0;
        for (long long n = i; n != 1; n = n % 2 ? 3 * n + 1 : n / 2)
            count++;
        steps[i] = count;
    }
    int longest = 1;
    for (int i = 1; i < COUNT; i++)
        longest = steps[i] > steps[longest] ? i : longest;
    printf("%d takes %d steps\n", longest, steps[longest]);
    return 0;
}
