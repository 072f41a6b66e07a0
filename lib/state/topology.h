/* The words of the bonded term: a heading, and then for bonds, angles and dihedrals in turn their
 * coefficients and their rows. A row is the members and then the type. Nothing here
 * is collective. */
#ifndef HPC_STATE_TOPOLOGY_H
#define HPC_STATE_TOPOLOGY_H

#include "core/error.h"
#include "state/term_slots.h"

typedef enum item_kind {
    BONDS,
    ANGLES,
    DIHEDRALS,
    LISTED_KINDS
} item_kind;

enum {
    NO_LAW = -1,
    BONDED_COEFFICIENTS = 6 /* for each type: k, rest, epsilon and sigma, or those of a dihedral */
};

typedef struct topology_heading {
    int64_t count[LISTED_KINDS], law[LISTED_KINDS], types[LISTED_KINDS];
    double factors[3];
} topology_heading;

typedef struct topology {
    topology_heading is;
    const double *coefficients[LISTED_KINDS];
    const int64_t *rows[LISTED_KINDS];
} topology;

HPC_INLINE int64_t members_of(item_kind kind) {
    return 2 + (int64_t)kind;
}

HPC_INLINE item_kind kind_of_law(int64_t law) {
    return law <= HPC_BOND_FENE ? BONDS : law <= HPC_ANGLE_COSINE ? ANGLES : DIHEDRALS;
}

HPC_INLINE const char *item_name(item_kind kind) {
    return kind == BONDS ? "bond" : kind == ANGLES ? "angle" : "dihedral";
}

/* Points into the words. Without any, it is empty. False if their length is wrong. */
bool hpc_topology_of(term_words words, topology *t);

/* To be freed by the caller. `of` is NULL if there is no memory. */
term_words hpc_words_of_topology(const topology *t);

#endif
