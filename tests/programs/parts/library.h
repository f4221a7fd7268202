/* Functions in a second file, which programs build with specloop-cc or with another compiler. */
#ifndef LIBRARY_H
#define LIBRARY_H

#include <stdint.h>

extern uint64_t library_table[1000];

void library_store(uint64_t *to, uint64_t value);
void library_stir(int index);
uint64_t library_apply(uint64_t (*function)(uint64_t), uint64_t argument);
uint64_t *library_thread_local(void);

#endif
