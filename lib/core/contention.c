#include "core/contention.h"

#include "core/affinity.h"
#include "core/small_file.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define SAMPLE_INTERVAL 0.004
#define ENOUGH_EVIDENCE 0.006 /* about two of the scheduler's slices */
#define IDLE_INTERVAL 0.06    /* the kernel counts idle time in hundredths of a second */

double hpc_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool hpc_contention_wants_sample(const contention *c, double now) {
    return now >= c->sampled + SAMPLE_INTERVAL;
}

void hpc_contention_sample(contention *c, const load_probe *probe, double now, int members,
                           double waited) {
    /* The mean number of members that were without a processor. */
    const double waiting = waited / (now - c->sampled);
    c->sampled = now;
    c->evidence = waiting > 0.25 ? c->evidence + waited : 0;
    /* Threads that have just woken may share a processor while another is idle. */
    if (c->evidence < ENOUGH_EVIDENCE || !probe->is_overloaded())
        return;
    *c = (contention){.limit = (int)fmax(members - waiting + 0.25, 1),
                      .sampled = now,
                      .idle = probe->idle_time(),
                      .counted = now};
}

void hpc_contention_relax(contention *c, const load_probe *probe, double now, int wanted) {
    if (now < c->counted + (c->idle < 0 ? 1 : IDLE_INTERVAL))
        return;
    const double idle = probe->idle_time(),
                 spare = idle < 0 ? c->limit : (idle - c->idle) / (now - c->counted) + 0.4;
    const int limit = c->limit + (int)fmin(fmax(spare, 0), wanted);
    c->limit = limit < wanted ? limit : 0;
    c->idle = idle;
    c->counted = now;
}

/* The second number of schedstat, in nanoseconds. */
double hpc_time_kept_waiting(void) {
    static _Thread_local int64_t before = -1;
    char text[96];
    const char *field = hpc_read_small_file("/proc/thread-self", "schedstat", text, sizeof text)
                            ? strchr(text, ' ')
                            : NULL;
    const int64_t total = field ? strtoll(field, NULL, 10) : 0, since = before < 0 ? total : before;
    before = total;
    return 1e-9 * (double)(total - since);
}

/* The fourth field of loadavg counts the threads that are ready to run. */
static bool is_overloaded(void) {
    char text[96];
    const char *field = hpc_read_small_file("/proc", "loadavg", text, sizeof text) ? text : NULL;
    cpu_set_t ours;
    for (int k = 0; k < 3 && field; k++)
        field = strchr(field + 1, ' ');
    return !field || !hpc_team_processors(&ours) || strtol(field, NULL, 10) > CPU_COUNT(&ours);
}

/* After its total, /proc/stat has a line for each processor, whose fourth and fifth numbers are the
 * time spent idle and waiting for disks. */
static double idle_time(void) {
    cpu_set_t ours;
    FILE *file = hpc_team_processors(&ours) ? fopen("/proc/stat", "re") : NULL;
    int64_t hundredths = 0, processors = 0;
    char line[256];
    while (file && fgets(line, sizeof line, file) && strncmp(line, "cpu", 3) == 0) {
        char *at = line + 3;
        if (*at == ' ' || !CPU_ISSET(strtoul(at, &at, 10), &ours))
            continue;
        for (int field = 1; field <= 5; field++)
            hundredths += strtoll(at, &at, 10) * (field >= 4);
        processors++;
    }
    if (file)
        (void)fclose(file);
    return processors > 0 && hundredths > 0 ? 0.01 * (double)hundredths : -1;
}

const load_probe hpc_system_load = {is_overloaded, idle_time};
