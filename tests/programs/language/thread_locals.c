/* Thread-local variables are those of the thread that entered the loop: their values and their
 * addresses, in the body, in callees and in another file.
 *
 * WITH: library.c
 * ALWAYS: parallel
 * SHOWS: overlapped */
#include "support.h"

#include "parts/library.h"

_Thread_local uint64_t salt = 1, results[N];
uint64_t *salt_address;

__attribute__((noinline)) static uint64_t salted(uint64_t value) {
    if (value % 100 == 0)
        salt = value;
    return value + salt + (&salt == salt_address);
}

int main(void) {
    salt = 42;
    salt_address = &salt;
    *library_thread_local() = 43;
#pragma specloop
    for (int i = 0; i < trips; i++)
        results[i] = salted(work(i)) + *library_thread_local();
    SHOW(results);
    SHOW(salt);
}
