/* What can change about a simulation, and what is derived from it and so can become stale. */
#ifndef HPC_STATE_CHANGE_H
#define HPC_STATE_CHANGE_H

typedef enum state_change {
    CHANGE_LABELS, /* nothing that a step looks at */
    CHANGE_POSITIONS,
    CHANGE_ARRANGEMENT, /* positions that have nothing in common with the last */
    CHANGE_VELOCITIES,
    CHANGE_MASSES,
    CHANGE_KINDS,  /* radii or species */
    CHANGE_FIELDS, /* what acts on each particle alone */
    CHANGE_CENTRAL_MASS,
    CHANGE_STEPPING,
    CHANGE_BOX,
    CHANGE_LAW, /* another pair force that the same list can serve */
    CHANGE_FORCE,
    CHANGE_THERMOSTAT, /* on or off */
    CHANGE_TERMS,
    CHANGE_TERM_RESULTS,  /* a callback may give others */
    CHANGE_FEW_PARTICLES, /* some have come or gone */
    CHANGE_MANY_PARTICLES,
    CHANGE_RANKS,
    CHANGE_ORDER, /* the rows of the store */
    CHANGE_THREADS,
    CHANGE_EXECUTOR,
    CHANGE_BY_STEP
} state_change;

/* Whoever brings one of these up to date clears its bit. */
enum {
    STALE_FIT = 1 << 0, /* the check that the settings and the particles fit together */
    STALE_FORCES = 1 << 1,
    STALE_TOTALS = 1 << 2, /* the potential energy and the virial */
    STALE_GHOSTS = 1 << 3,
    STALE_LIST = 1 << 4,        /* of neighbours */
    STALE_SURVEY = 1 << 5,      /* the density and the extent that lists are planned from */
    STALE_BORDERS = 1 << 6,     /* between ranks */
    STALE_MODEL = 1 << 7,       /* the gravity solver, or what a GPU has been told of the force */
    STALE_SIZES = 1 << 8,       /* what the force takes from the radii and species */
    STALE_ORBITS = 1 << 9,      /* the copy of the bodies that a whole scheme steps */
    STALE_TERM_FORCE = 1 << 10, /* never set: COLUMN_TERM_FORCE is dropped instead */
    STALE_RESOLUTION = 1 << 11, /* the check that MIXED resolves the contacts */
    STALE_TERM_TOTALS = 1 << 12,
    STALE_ALL = (1 << 13) - 1
};

#endif
