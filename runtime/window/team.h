/* The persistent workers, and the parallel phases that a loop borrows them for. */
#ifndef SL_TEAM_H
#define SL_TEAM_H

#include "window/window.h"

/* Takes the team for the calling thread, readies it and holds back the thread's signals. Returns
 * NULL, or why it cannot be had. */
const char *sl_team_acquire(unsigned threads);
/* Whether a phase would have to create the team first. */
bool sl_team_is_cold(void);

/* Runs sl_window.phase until the window closes, leaving the signals for the caller to give back. If
 * a chunk has serialized it returns true, and sl_team_finish_chunk restores the signal mask and
 * runs the rest of that chunk. Neither need return, so the caller accounts for the phase first. */
bool sl_team_run(void);
void sl_team_finish_chunk(void);
void sl_team_release(void);

#endif
