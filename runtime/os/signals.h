/* The process's signal state during a parallel phase; outside one it is the program's own. */
#ifndef SL_SIGNALS_H
#define SL_SIGNALS_H

#include <signal.h>
#include <stdbool.h>

enum { SL_SIGNAL_STACK = 256 << 10 };

typedef void sl_fault_handler(int signal, siginfo_t *info, void *context);

/* Holds back the calling thread's signals and its cancellation: a handler that jumped out of the
 * loop would leave locks held and the workers running. */
void sl_signals_hold(void);
/* After that, sends faults to `handler`, on `stack` for this thread, and goes on holding back only
 * the signals that the program handles. */
void sl_signals_take(sl_fault_handler *handler, void *stack);
void sl_signals_restore_handlers(void);
void sl_signals_restore_stack(void);
/* Undoes sl_signals_hold, and so runs any handler that was held back. It needs nothing of the team,
 * which may be released first. */
void sl_signals_restore_mask(void);

/* Whether a signal that is being held back has arrived. */
bool sl_signals_pending(void);
/* Whether a failed write would affect the program alike from any thread. */
bool sl_signals_allow_output(void);

/* Whether the program has a handler of its own for a fault. */
bool sl_signals_handled(int signal);
/* Does with a signal what the program asked for. */
void sl_signals_deliver(int signal, siginfo_t *info, void *context);

/* The mask that workers are created with, and the stack that their faults are handled on. */
void sl_signals_worker_mask(sigset_t *);
void sl_signals_use_stack(void *stack);

#endif
