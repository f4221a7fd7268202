/* A container's CPU quota, from version 1 or 2 of Linux's control groups. */
#ifndef SL_QUOTA_H
#define SL_QUOTA_H

/* The tightest quota on this process's group and its ancestors, in CPUs rounded up; 0 if there is
 * none. /proc and the mounts are looked for under `root`, which is "" except in tests. */
unsigned sl_quota_cpus(const char *root);

#endif
