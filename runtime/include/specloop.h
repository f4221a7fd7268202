/* libspecloop: thread-level speculation for loops. */
#ifndef SPECLOOP_H
#define SPECLOOP_H

/* Sets how many threads the calling thread's loops use, above SPECLOOP_THREADS and the pragma;
 * 0 removes the setting. Returns the previous one. */
int specloop_set_threads(int threads);

/* How many threads a loop without a threads clause would use if the calling thread entered it. */
int specloop_threads(void);

#endif
