/* Bonds, angles, dihedrals and exclusions, as one term. Every rank holds the whole topology, and
 * computes each item that has a member of its own. */
#ifndef HPC_BONDED_BONDED_H
#define HPC_BONDED_BONDED_H

#include "bonded/kernels.h"
#include "step/run.h"

/* This rank's part of the work. It holds while the rows stay where they are. */
typedef struct bonded_share {
    int64_t arrangement; /* of the store; 0 for none yet */
    buffer row_of_number;
    selection numbers, items[ITEM_KINDS];

    /* The rest is for ranks. Other ranks' members follow our own rows in a copy. */
    buffer own_numbers, own_items, x, radius, species;
    route halo;
} bonded_share;

typedef struct bonded_term {
    force_term base;
    topology topology;
    bonded_view view;
    double factors[3][BONDED_COEFFICIENTS];
    buffer rows[ITEM_KINDS], start, memberships, excluded_start, excluded, forces;
    bonded_share share;
} bonded_term;

extern const term_kind hpc_bonded_term;

/* Not collective. Checks the topology, and makes the view and the exclusions. */
hpc_status hpc_index_topology(bonded_term *t, int64_t total, const char *function);

/* Collective. Brings the share up to date, and with it the positions of other ranks' members. */
hpc_status hpc_find_members(bonded_term *t, sim_run *run, member_rows *found);
void hpc_bonded_share_free(bonded_share *share);

/* For messages, as in "bond 7, of particles 3 and 4,". */
typedef struct item_text {
    char text[160];
} item_text;

item_text hpc_describe_item(const bonded_view *view, int kind, int64_t item);

#endif
