/* A worker that inherits a chunk (W4) has none of its lines in its caches, and would take up to
 * three times as long over them as the chunk's author, while all later chunks wait. So it asks the
 * author to validate and flush them, as an errand between two steps of whatever that is doing now.
 *
 * E1. The asker stays the chunk's runner, and does nothing else until the errand is withdrawn or
 *     answered. Its right to write memory (W1) goes with the request and returns with the answer.
 * E2. One compare-and-swap decides between taking an errand and withdrawing it, so the asker never
 *     waits long for a worker that has not begun.
 */
#include "observe/observe.h"

enum {
    WORTH_ASKING = 256, /* lines */
    PATIENCE = 6,       /* nanoseconds a line: less than half of what an errand saves */
    NOISY_PATIENCE = 200 * SL_MICROSECOND,
};

/* A mailbox holds one of these, an answer, or the slot that is asked about. */
enum { EMPTY, TAKEN, ANSWERED /* plus the verdict */ };

static bool is_answer(AO_t mail) {
    return mail - ANSWERED <= SL_FAULTY;
}

/* Tests with noise ask whenever they can, so as to cover errands with small chunks. */
static uint64_t patience_for(const struct sl_slot *slot) {
    if (!slot->buffer.complete || slot->author == slot->runner)
        return 0;
    if (sl_settings.noise)
        return NOISY_PATIENCE;
    bool crowded = sl_window.phase.threads > sl_settings.usable_cpus;
    uint64_t lines = slot->buffer.line_count;
    return crowded || lines < WORTH_ASKING ? 0 : lines * PATIENCE;
}

bool sl_errand_ask(struct sl_slot *slot, enum sl_verdict *verdict) {
    uint64_t patience = patience_for(slot);
    if (!patience)
        return false;
    volatile AO_t *mailbox = &slot->author->mailbox;
    /* Release and acquire: partners of those in sl_errand_serve (E1). */
    AO_store_release(mailbox, (AO_t)slot);
    if (!sl_window_summon(slot->author))
        patience = 0;
    AO_t mail;
    for (uint64_t start = sl_now(); !is_answer(mail = AO_load_acquire(mailbox));) {
        uint64_t waited = sl_now() - start;
        if (mail != TAKEN && waited >= patience && AO_compare_and_swap(mailbox, mail, EMPTY))
            return false;
        sl_back_off(waited > sl_window.spin);
    }
    AO_store(mailbox, EMPTY);
    *verdict = (enum sl_verdict)(mail - ANSWERED);
    slot->counts.errands++;
    return true;
}

static enum sl_verdict run(struct sl_worker *worker, struct sl_slot *slot) {
    sigjmp_buf containment, *former = worker->containment;
    volatile enum sl_verdict verdict = SL_FAULTY;
    if (!sigsetjmp(containment, 0)) {
        worker->containment = &containment;
        verdict = sl_buffer_validate(&slot->buffer, &slot->counts.forwards);
    }
    worker->containment = NULL;
    sl_noise();
    if (verdict == SL_VALID)
        sl_buffer_flush_lines(&slot->buffer);
    worker->containment = former;
    return verdict;
}

bool sl_errand_serve(struct sl_worker *worker) {
    AO_t mail = AO_load(&worker->mailbox);
    if (mail <= TAKEN || is_answer(mail) ||
        !AO_compare_and_swap_acquire(&worker->mailbox, mail, TAKEN))
        return true;
    enum sl_verdict verdict = run(worker, (struct sl_slot *)mail);
    AO_store_release(&worker->mailbox, ANSWERED + verdict);
    return verdict != SL_FAULTY;
}
