/* Everything about a simulation that is not per particle. */
#ifndef HPC_SIM_SETTINGS_H
#define HPC_SIM_SETTINGS_H

#include "core/space.h"

/* The short-range kinds have the numbers of law_kind. Checkpoints hold them. */
enum {
    FORCE_NONE = 0,
    FORCE_GRAVITY = 5
};

/* As the caller gave it. Eight-byte fields only, so that it can be compared and hashed whole. */
typedef struct force_choice {
    int64_t kind;
    int64_t detail;      /* the values in a table, or the precision of gravity */
    double parameter[3]; /* in the order of the setter's arguments */
    uint64_t table_hash;
} force_choice;

typedef struct settings {
    double lo[3], hi[3];
    int64_t boundary[3];
    int64_t integrator;
    double dt;
    force_choice force;
    double gm, flow[3];
    int64_t backend;
} settings;

/* Time is counted from the last change of dt, so that it does not depend on how steps are batched.
 */
typedef struct sim_clock {
    int64_t steps, steps_at_base;
    double base;
    int64_t half_collisions; /* those that this rank has counted */
} sim_clock;

HPC_INLINE double clock_time(const sim_clock *clock, double dt) {
    return clock->base + (double)(clock->steps - clock->steps_at_base) * dt;
}

HPC_INLINE bool is_short_range(const settings *s) {
    return s->force.kind != FORCE_NONE && s->force.kind != FORCE_GRAVITY;
}

HPC_INLINE uint64_t hash_words(const void *words, size_t bytes) {
    uint64_t hash = 0;
    for (size_t at = 0; at < bytes; at += sizeof hash) {
        uint64_t word;
        __builtin_memcpy(&word, (const char *)words + at, sizeof word);
        hash = scramble(hash + word + 1);
    }
    return hash;
}

#endif
