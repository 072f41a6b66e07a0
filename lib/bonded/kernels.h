/* The two loops of the bonded term on the CPU: over the items, and then over the particles. */
#ifndef HPC_BONDED_KERNELS_H
#define HPC_BONDED_KERNELS_H

#include "bonded/view.h"
#include "core/processor.h"

/* Some of the items, or of the particle numbers. */
typedef struct selection {
    const uint32_t *of; /* NULL is all */
    int64_t count;
} selection;

HPC_INLINE uint32_t selected(selection s, int64_t k) {
    return s.of ? s.of[k] : (uint32_t)k;
}

typedef struct bonded_pass {
    int dim;
    const bonded_view *view;
    member_rows members;
    double *forces; /* a row for each */
    double *shares; /* or NULL; the energy and 3 by 3 of the virial for each item of the kind */
} bonded_pass;

enum {
    ITEM_SHARES = 10
};

typedef struct bonded_kernels {
    /* Returns the first item that is too long or has no finite force, or INT64_MAX. */
    int64_t (*evaluate)(const bonded_pass *pass, int kind, selection chosen, int64_t first,
                        int64_t end);
    void (*gather)(const bonded_pass *pass, selection numbers, int64_t first, int64_t end,
                   double *rows);
} bonded_kernels;

DECLARE_PER_ISA(bonded_kernels, hpc_bonded_kernels);

#endif
