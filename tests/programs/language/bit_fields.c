/* Bit-fields, packed members that straddle lines, and a union read as another member than was
 * written.
 *
 * ALWAYS: parallel
 * SHOWS: overlapped */
#include "support.h"

struct __attribute__((packed)) record {
    unsigned low : 3;
    int middle : 13;
    uint64_t wide : 40;
    double real;
    union {
        uint32_t word;
        uint8_t bytes[4];
    } pun;
} records[N];

int main(void) {
#pragma specloop
    for (int i = 0; i < trips; i++) {
        struct record *mine = &records[i], *other = &records[hash(i) % N];
        uint64_t value = work(other->wide + other->middle + other->pun.word + i);
        mine->low = value;
        other->middle = (int)(value % 8000) - 4000;
        mine->wide ^= value;
        mine->real = other->real + real(value);
        mine->pun.bytes[value % 4] = value >> 8;
    }
    SHOW(records);
}
