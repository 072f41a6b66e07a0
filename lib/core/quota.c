#include "core/quota.h"

#include "core/small_file.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    PATH_SIZE = 1024
};

static int64_t quota_of_group(const char *folder) {
    char text[64];
    char *rest = NULL;
    int64_t quota = 0, period = 0;
    if (hpc_read_small_file(folder, "cpu.max", text, sizeof text)) {
        quota = strtoll(text, &rest, 10);
        period = strtoll(rest, NULL, 10);
    } else if (hpc_read_small_file(folder, "cpu.cfs_quota_us", text, sizeof text)) {
        quota = strtoll(text, NULL, 10);
        if (hpc_read_small_file(folder, "cpu.cfs_period_us", text, sizeof text))
            period = strtoll(text, NULL, 10);
    }
    /* Round down: one throttled thread stalls the whole team at its next barrier. */
    return quota > 0 && period > 0 ? max64(1, quota / period) : INT32_MAX;
}

/* Every ancestor's quota binds too. */
static int64_t quota_of_hierarchy(const char *root, const char *mount, const char *group) {
    char folder[PATH_SIZE];
    if (snprintf(folder, sizeof folder, "%s%s%s", root, mount, group) >= PATH_SIZE)
        return INT32_MAX;
    char *below_mount = folder + strlen(root) + strlen(mount);
    int64_t cpus = quota_of_group(folder);
    for (char *slash = NULL; (slash = strrchr(below_mount, '/')) != NULL;) {
        *slash = '\0';
        cpus = min64(cpus, quota_of_group(folder));
    }
    return cpus;
}

int hpc_cgroup_cpus(const char *root) {
    char groups[4096];
    if (!hpc_read_small_file(root, "proc/self/cgroup", groups, sizeof groups))
        return 0;
    int64_t cpus = INT32_MAX;
    char *rest = NULL;
    for (char *line = strtok_r(groups, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        const char *group = strchr(line, '/');
        if (group && strncmp(line, "0::", 3) == 0)
            cpus = min64(cpus, quota_of_hierarchy(root, "/sys/fs/cgroup", group));
        else if (group && (strstr(line, ":cpu:") || strstr(line, ":cpu,") || strstr(line, ",cpu:")))
            cpus = min64(cpus, quota_of_hierarchy(root, "/sys/fs/cgroup/cpu", group));
    }
    return cpus == INT32_MAX ? 0 : (int)cpus;
}
