/* The bonded term as plain data, for the kernels of the CPU and the GPU. An item is one bond, angle
 * or dihedral, or a pair whose force is scaled. */
#ifndef HPC_BONDED_VIEW_H
#define HPC_BONDED_VIEW_H

#include "fixed_point/law.h"
#include "simd/elementary.h"
#include "space/link.h"
#include "state/topology.h"

enum {
    SCALED_PAIRS = LISTED_KINDS, /* whose type is their distance in bonds, less one */
    ITEM_KINDS
};

HPC_INLINE int item_members(int kind) {
    return kind == SCALED_PAIRS ? 2 : 2 + kind;
}

/* The forces that an item gives. Of two members, the first gets minus the second's. */
HPC_INLINE int item_forces(int kind) {
    return item_members(kind) == 2 ? 1 : item_members(kind);
}

typedef struct item_list {
    int64_t count, law;
    int64_t first_force;  /* the items' forces are numbered through all kinds */
    const uint32_t *rows; /* the members and the type */
    const double *coefficients;
} item_list;

/* A particle adds up the forces on it in the order of their numbers. No sum is shared, so the bits
 * depend on neither threads nor ranks, and need no quantum. */
typedef struct bonded_view {
    item_list of[ITEM_KINDS];
    const uint32_t *start;       /* for each particle number and one more: its first membership */
    const uint32_t *memberships; /* twice the number of a force, plus 1 if it counts negatively */
} bonded_view;

typedef struct membership {
    int kind, member;
    int64_t item;
} membership;

HPC_INLINE membership decode_membership(const bonded_view *view, uint32_t code) {
    int kind = SCALED_PAIRS;
    while (code / 2 < view->of[kind].first_force)
        kind--;
    const int64_t force = code / 2 - view->of[kind].first_force;
    const membership found = {
        kind, item_forces(kind) == 1 ? 1 - (int)(code % 2) : (int)(force % item_forces(kind)),
        force / item_forces(kind)};
    return found;
}

/* Where the members are. */
typedef struct member_rows {
    const box *space;
    const fixed_law *pair_law;
    const uint32_t *row_of_number;      /* NULL if they are the same */
    const double *x, *radius, *species; /* the last two may be NULL */
} member_rows;

/* A link that passed half the cell would jump to another image in silence. */
#define LONGEST_LINK 0.495

#endif
