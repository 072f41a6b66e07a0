/* A simulation's pair force: the caller's numbers, and the law that the kernels take. */
#ifndef HPC_STATE_FORCE_H
#define HPC_STATE_FORCE_H

#include "core/memory.h"
#include "fixed_point/eam_tables.h"
#include "fixed_point/law.h"
#include "gravity/law.h"
#include "ordered/law.h"
#include "state/contact_law.h"

/* Checkpoints hold these numbers. Beside each are its values. */
typedef enum force_kind {
    FORCE_NONE = 0,
    FORCE_SOFT = 1,          /* cutoff, minimum distance */
    FORCE_LENNARD_JONES = 2, /* epsilon, sigma, cutoff */
    FORCE_TABLE = 3,         /* first distance, cutoff, the forces */
    FORCE_CALLBACK = 4,      /* cutoff */
    FORCE_GRAVITY = 5,       /* g, softening, minimum distance, precision */
    FORCE_BY_OPTIONS = 6,    /* see fixed_point/law.h */
    FORCE_LIST = 7,          /* a range; it has no force, and only keeps a list for a term */
    FORCE_METAL = 8,         /* see fixed_point/eam_tables.h */
    FORCE_CONTACT = 9,       /* see state/contact_law.h */
    FORCE_KINDS
} force_kind;

/* How the terms of a force are found and summed. */
typedef enum force_family {
    FAMILY_NONE,
    FAMILY_ORDERED,     /* short range, in the order of the partners' numbers */
    FAMILY_FIXED_POINT, /* short range, rounded to quanta and in any order */
    FAMILY_GRAVITY
} force_family;

/* All zero is no force. */
typedef struct pair_force {
    force_kind kind;
    int64_t count;
    double *values; /* all that defines it, in any number */
    force_family family;
    double cutoff; /* 0 for none, infinite for gravity */
    pair_law ordered;
    fixed_law fixed;
    gravity_law gravity;
    eam_tables metal;
    buffer derived, tables; /* what the laws point to */
    /* Where a term computes the force, the law only shapes the list, and these define it. */
    double list_values[LEADING_VALUES + MATRIX_FORCES];
    bool is_replicated; /* the cell is too small for a list, so a term uses a supercell */
} pair_force;

/* Makes room for the values, and copies the first `given` of them. */
hpc_status hpc_force_begin(pair_force *f, int64_t kind, int64_t count, const double *values,
                           int64_t given);

/* Checks the values, and derives the rest. */
hpc_status hpc_force_finish(const char *function, pair_force *f);

/* Derives a fixed-point law anew, for these sizes of particles. */
hpc_status hpc_force_fit_sizes(const char *function, pair_force *f, const size_classes *sizes);

uint64_t hpc_force_hash(const pair_force *f);
bool hpc_same_force(const pair_force *one, const pair_force *other);
void hpc_force_free(pair_force *f);

HPC_INLINE bool is_short_range(const pair_force *f) {
    return f->family != FAMILY_NONE && f->family != FAMILY_GRAVITY;
}

HPC_INLINE bool only_lists(const pair_force *f) {
    return f->kind >= FORCE_LIST;
}

/* Spheres that all have radius 0 have no range, for one. */
HPC_INLINE force_family acting_family(const pair_force *f) {
    return f->cutoff > 0 && !f->is_replicated ? f->family : FAMILY_NONE;
}

HPC_INLINE bool needs_neighbours(const pair_force *f) {
    return is_short_range(f) && acting_family(f) != FAMILY_NONE;
}

#endif
