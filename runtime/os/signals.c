#include "os/signals.h"

#include "os/os.h"

#include <pthread.h>

static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP};
static const int write_failures[] = {SIGPIPE, SIGXFSZ};

/* Written by the thread that owns the team, before the workers join its phase. */
static struct {
    struct sigaction actions[NSIG];
    sigset_t held;
    sl_fault_handler *ours;
    bool taken, allow_output;
} program;

static SL_THREAD_LOCAL struct {
    sigset_t mask;
    stack_t stack;
    int cancellation;
} caller;

bool sl_signals_handled(int signal) {
    void (*handler)(int) = program.actions[signal].sa_handler;
    return handler != SIG_DFL && handler != SIG_IGN;
}

static void all_but_faults(sigset_t *mask) {
    sigfillset(mask);
    for (size_t i = 0; i < SL_COUNT(faults); i++)
        sigdelset(mask, faults[i]);
}

void sl_signals_hold(void) {
    sigset_t mask;
    all_but_faults(&mask);
    pthread_sigmask(SIG_BLOCK, &mask, &caller.mask);
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &caller.cancellation);
}

void sl_signals_take(sl_fault_handler *handler, void *stack) {
    /* Asking about every signal would double the cost of starting a phase. Those that end a program
     * from outside must work even in an endless iteration; any other can wait for a chunk. */
    static const int prompt[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGTERM,
                                 SIGTSTP, SIGALRM, SIGPIPE, SIGXFSZ};
    sigset_t mask;
    all_but_faults(&mask);
    for (size_t i = 0; i < SL_COUNT(prompt); i++)
        if (!sigismember(&caller.mask, prompt[i]) &&
            !sigaction(prompt[i], NULL, &program.actions[prompt[i]]) &&
            !sl_signals_handled(prompt[i]))
            sigdelset(&mask, prompt[i]);
    sigemptyset(&program.held);
    for (int signal = 1; signal < NSIG; signal++)
        if (sigismember(&mask, signal) == 1 && !sigismember(&caller.mask, signal))
            sigaddset(&program.held, signal);
    program.allow_output = true;
    for (size_t i = 0; i < SL_COUNT(write_failures); i++)
        program.allow_output &= !sigismember(&mask, write_failures[i]);

    /* SA_NODEFER lets the handler jump away without restoring a mask. */
    struct sigaction action = {.sa_sigaction = handler,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
    program.taken = true;
    program.ours = handler;
    for (size_t i = 0; i < SL_COUNT(faults); i++)
        sigaction(faults[i], &action, &program.actions[faults[i]]);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
    sl_signals_use_stack(stack);
}

void sl_signals_restore_handlers(void) {
    for (size_t i = 0; program.taken && i < SL_COUNT(faults); i++) {
        struct sigaction found;
        sigaction(faults[i], &program.actions[faults[i]], &found);
        if (found.sa_sigaction != program.ours) /* another thread has set its own meanwhile */
            sigaction(faults[i], &found, NULL);
    }
    program.taken = false;
}

void sl_signals_restore_stack(void) {
    sigaltstack(&caller.stack, NULL);
}

void sl_signals_restore_mask(void) {
    pthread_setcancelstate(caller.cancellation, NULL);
    pthread_sigmask(SIG_SETMASK, &caller.mask, NULL);
}

bool sl_signals_pending(void) {
    sigset_t pending;
    if (sigisemptyset(&program.held) || sigpending(&pending))
        return false;
    sigandset(&pending, &pending, &program.held);
    return !sigisemptyset(&pending);
}

bool sl_signals_allow_output(void) {
    return program.allow_output;
}

void sl_signals_deliver(int signal, siginfo_t *info, void *context) {
    struct sigaction action = program.actions[signal];
    const struct sigaction standard = {.sa_handler = SIG_DFL};
    if (!sl_signals_handled(signal)) {
        if (action.sa_handler == SIG_IGN && info->si_code <= 0)
            return; /* sent, not caused: the only kind that can be ignored */
        sigaction(signal, &standard, NULL);
        (void)raise(signal);
        return;
    }
    if (action.sa_flags & SA_RESETHAND) {
        program.actions[signal] = standard;
        if (!program.taken)
            sigaction(signal, &standard, NULL);
    }
    if (!(action.sa_flags & SA_NODEFER))
        sigaddset(&action.sa_mask, signal);
    sigset_t mask;
    pthread_sigmask(SIG_BLOCK, &action.sa_mask, &mask);
    if (action.sa_flags & SA_SIGINFO)
        action.sa_sigaction(signal, info, context);
    else
        action.sa_handler(signal);
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
}

void sl_signals_worker_mask(sigset_t *mask) {
    all_but_faults(mask);
    for (size_t i = 0; i < SL_COUNT(write_failures); i++)
        sigdelset(mask, write_failures[i]);
}

void sl_signals_use_stack(void *stack) {
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = SL_SIGNAL_STACK}, &caller.stack);
}
