#include "os/quota.h"

#include "os/os.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NO_QUOTA = INT_MAX };

static FILE *open_in(const char *folder, const char *name) {
    char path[PATH_MAX];
    int length = snprintf(path, sizeof path, "%s/%s", folder, name);
    return length < (int)sizeof path ? fopen(path, "re") : NULL;
}

/* The number at an index of a file's first line; 0 for "max", -1 or a missing file. */
static uint64_t read_number(const char *folder, const char *name, int index) {
    char text[64];
    FILE *file = open_in(folder, name);
    if (!file)
        return 0;
    const char *word = fgets(text, sizeof text, file);
    (void)fclose(file);
    if (word && index)
        word = strchr(word, ' ');
    long long number = word ? strtoll(word, NULL, 10) : 0;
    return number > 0 ? (uint64_t)number : 0;
}

static uint64_t quota_of(const char *folder, bool unified) {
    uint64_t quota = read_number(folder, unified ? "cpu.max" : "cpu.cfs_quota_us", 0);
    if (!quota)
        return NO_QUOTA;
    uint64_t period = read_number(folder, unified ? "cpu.max" : "cpu.cfs_period_us", unified);
    return period ? (quota + period - 1) / period : NO_QUOTA;
}

static bool lists_cpu(char *controllers) {
    for (const char *name; (name = strsep(&controllers, ","));)
        if (!strcmp(name, "cpu"))
            return true;
    return false;
}

/* Lines are "id:controllers:group", with no controllers in version 2. */
static bool find_group(const char *root, bool unified, char group[PATH_MAX]) {
    FILE *file = open_in(root, "proc/self/cgroup");
    bool found = false;
    if (!file)
        return false;
    while (!found && fgets(group, PATH_MAX, file)) {
        char *rest = group;
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        found = rest && (unified ? !*controllers : lists_cpu(controllers));
        if (found) {
            rest[strcspn(rest, "\n")] = '\0';
            memmove(group, rest, strlen(rest) + 1);
        }
    }
    (void)fclose(file);
    return found;
}

/* A mount shows the groups below `top`, which in a container may be the process's own. */
static uint64_t quota_under(const char *root, const char *top, const char *mount, bool unified) {
    char group[PATH_MAX], folder[PATH_MAX];
    size_t hidden = strcmp(top, "/") != 0 ? strlen(top) : 0, base = strlen(root) + strlen(mount);
    if (!find_group(root, unified, group) || strncmp(group, top, hidden) != 0 ||
        snprintf(folder, sizeof folder, "%s%s%s", root, mount, group + hidden) >= PATH_MAX)
        return NO_QUOTA;
    uint64_t least = quota_of(folder, unified);
    for (char *slash; (slash = strrchr(folder + base, '/'));) {
        *slash = '\0';
        least = sl_min(least, quota_of(folder, unified));
    }
    return least;
}

/* Lines are "id parent device top mount options... - type source options". */
static uint64_t quota_of_mount(const char *root, char *line) {
    char *kind = strstr(line, " - cgroup"), *fields[5];
    if (!kind)
        return NO_QUOTA;
    kind[strcspn(kind, "\n")] = '\0';
    bool unified = !strncmp(kind, " - cgroup2 ", strlen(" - cgroup2 "));
    if (!unified && !lists_cpu(strrchr(kind, ' ') + 1))
        return NO_QUOTA;
    for (size_t i = 0; i < SL_COUNT(fields); i++)
        fields[i] = strsep(&line, " ");
    return fields[4] ? quota_under(root, fields[3], fields[4], unified) : NO_QUOTA;
}

unsigned sl_quota_cpus(const char *root) {
    FILE *mounts = open_in(root, "proc/self/mountinfo");
    if (!mounts)
        return 0;
    uint64_t least = NO_QUOTA;
    char *line = NULL;
    for (size_t room = 0; getline(&line, &room, mounts) > 0;)
        least = sl_min(least, quota_of_mount(root, line));
    free(line);
    (void)fclose(mounts);
    return least == NO_QUOTA ? 0 : (unsigned)least;
}
