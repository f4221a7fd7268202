/* What holds a simulated loop back. */
#ifndef SL_TOOL_LIMITS_H
#define SL_TOOL_LIMITS_H

#include "tool/replay.h"

/* Of equal gains, the first is named. */
enum limit {
    CONFLICTS,
    SERIAL_CALLS,
    SERIAL_COMMIT,
    MARKS,
    CHECKS,
    SHARING,
    WINDOW,
    FALLBACK,
    BALANCE,
    LIMITS
};
extern const char *const limit_names[LIMITS];

struct limits {
    double gains[LIMITS]; /* the factor on the speed-up if each were lifted alone */
    const char *name;     /* of the largest; NULL if the loop is not held back much */
};

struct limits limits_find(const struct model *, const struct scenario *, const struct outcome *);

#endif
