/* A stack that can be suspended on one thread and resumed on another. Chunks run on fibers, so that
 * one which meets something irreversible can finish on the thread that entered the loop. The
 * signal mask, errno and the floating-point environment stay with the thread. */
#ifndef SL_FIBER_H
#define SL_FIBER_H

#include <stdbool.h>
#include <stddef.h>
#include <ucontext.h>

struct sl_fiber {
    ucontext_t context;
    char *stack; /* NULL for a thread's own stack */
    size_t size;
    void (*entry)(void *);
    void *argument;
    void *sanitizer;
    unsigned uses;
};

/* Maps a stack at least as deep as the program's, above a guard. */
bool sl_fiber_create(struct sl_fiber *);

/* Makes the next switch to the fiber call `entry`, which must end by switching away. */
void sl_fiber_prepare(struct sl_fiber *, void (*entry)(void *), void *argument);

/* Notes that frames on the fiber will never return: a handler jumps over them, or a fork has left
 * their thread behind. */
void sl_fiber_drop_frames(struct sl_fiber *);

void sl_fiber_switch(struct sl_fiber *from, struct sl_fiber *to);

#endif
