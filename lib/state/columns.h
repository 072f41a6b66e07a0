/* The one table of everything that is kept for each particle. Get, set, migration, ghosts, the GPU
 * and the files all walk it. Also compiled as C++, by the GPU plugin. */
#ifndef HPC_STATE_COLUMNS_H
#define HPC_STATE_COLUMNS_H

#include "space/space.h"
#include "state/change.h"

#include <assert.h>

enum {
    VECTOR = 1 << 0,  /* dim values rather than one */
    INTEGER = 1 << 1, /* int64_t in place of each double */
    NOT_NEGATIVE = 1 << 2,
    ALWAYS = 1 << 3,      /* others take no memory while every value is the default */
    ANY_DEFAULT = 1 << 4, /* a value that all particles share becomes the default */
    ON_GHOSTS = 1 << 5,   /* goes along with a ghost */
    ON_GPU = 1 << 6,
    MOVES = 1 << 7,   /* steps change it */
    CARRIED = 1 << 8, /* an earlier step left it for the next; it may be dropped */
    AXIAL = 1 << 9,   /* a vector in three dimensions, and its z alone in two */
    STATE_VECTOR = VECTOR | ALWAYS | ON_GPU | MOVES
};

enum {
    NO_FIELD = -1
};

/* A row has: the name; the hpc_field; what messages call the values; the tag in checkpoints, the
 * heading in tables and the property in XYZ, each "" if it is not written there; the default; the
 * flags; and the change that setting it is. Version 1 checkpoints fix the order of the
 * first six. */
// clang-format off
#define EACH_COLUMN(DO) \
    DO(POSITION, HPC_POSITION, "positions", "Position", "x", "pos", 0, STATE_VECTOR | ON_GHOSTS, CHANGE_POSITIONS) \
    DO(VELOCITY, HPC_VELOCITY, "velocities", "Velocity", "vx", "velo", 0, STATE_VECTOR, CHANGE_VELOCITIES) \
    DO(MASS, HPC_MASS, "masses", "Mass", "mass", "mass", 1, NOT_NEGATIVE | ANY_DEFAULT | ON_GPU, CHANGE_MASSES) \
    DO(EXTERNAL, HPC_EXTERNAL_FORCE, "external forces", "External", "fx", "external_force", 0, VECTOR | ON_GPU, CHANGE_FIELDS) \
    DO(RADIUS, HPC_RADIUS, "radii", "Radius", "radius", "radius", 0, NOT_NEGATIVE | ON_GHOSTS | ON_GPU, CHANGE_KINDS) \
    DO(DRAG, HPC_DRAG, "drags", "Drag", "drag", "drag", 0, NOT_NEGATIVE | ON_GPU, CHANGE_FIELDS) \
    DO(SPECIES, HPC_SPECIES, "species", "Species", "species_number", "species_number", 0, INTEGER | NOT_NEGATIVE | ON_GHOSTS | ON_GPU, CHANGE_KINDS) \
    DO(TAG, HPC_TAG, "tags", "Tag", "id", "id", 0, INTEGER, CHANGE_LABELS) \
    DO(MOLECULE, HPC_MOLECULE, "molecules", "Molecule", "molecule", "molecule", 0, INTEGER, CHANGE_LABELS) \
    DO(CHARGE, HPC_CHARGE, "charges", "Charge", "charge", "charge", 0, 0, CHANGE_LABELS) \
    DO(HELD, HPC_HELD, "held axes", "Held", "held", "held", 0, INTEGER | NOT_NEGATIVE | ON_GPU, CHANGE_FIELDS) \
    DO(SPIN, HPC_SPIN, "spins", "Spin", "wx", "angular_velocity", 0, AXIAL | MOVES, CHANGE_VELOCITIES) \
    /* What periodic wraps have taken off the position. */ \
    DO(WRAPS, NO_FIELD, "wraps", "Wraps", "", "", 0, VECTOR | ON_GPU | MOVES, CHANGE_LABELS) \
    /* The sum of the terms, while it holds. Some read the velocities of half a step before. */ \
    DO(TERM_FORCE, NO_FIELD, "terms' forces", "Called", "", "", 0, VECTOR | CARRIED | ON_GPU, CHANGE_LABELS) \
    /* What the contacts gave with it. */ \
    DO(ANGULAR_ACCELERATION, NO_FIELD, "angular accelerations", "AngAccel", "", "", 0, AXIAL | CARRIED, CHANGE_LABELS) \
    /* The rest of a hermite_body, its step, and a hash of the state that they belong to. */ \
    DO(X_CARRY, NO_FIELD, "position carries", "XCarry", "", "", 0, VECTOR | CARRIED, CHANGE_LABELS) \
    DO(V_CARRY, NO_FIELD, "velocity carries", "VCarry", "", "", 0, VECTOR | CARRIED, CHANGE_LABELS) \
    DO(ACCELERATION, NO_FIELD, "accelerations", "Accel", "", "", 0, VECTOR | CARRIED, CHANGE_LABELS) \
    DO(JERK, NO_FIELD, "jerks", "Jerk", "", "", 0, VECTOR | CARRIED, CHANGE_LABELS) \
    DO(SNAP, NO_FIELD, "snaps", "Snap", "", "", 0, VECTOR | CARRIED, CHANGE_LABELS) \
    DO(CRACKLE, NO_FIELD, "crackles", "Crackle", "", "", 0, VECTOR | CARRIED, CHANGE_LABELS) \
    DO(OWN_STEP, NO_FIELD, "steps", "OwnStep", "", "", 0, NOT_NEGATIVE | CARRIED, CHANGE_LABELS) \
    DO(STATE_HASH, NO_FIELD, "state hashes", "Seal", "", "", 0, INTEGER | CARRIED, CHANGE_LABELS) \
    /* The positions as they were set, while some have been wrapped and no step has followed. */ \
    DO(GIVEN, NO_FIELD, "positions", "", "", "", 0, VECTOR, CHANGE_LABELS) \
    DO(ID, NO_FIELD, "particle numbers", "", "", "", 0, INTEGER | ALWAYS | ON_GHOSTS, CHANGE_LABELS)
// clang-format on

#define NAME_COLUMN(name, ...) COLUMN_##name,
typedef enum column {
    EACH_COLUMN(NAME_COLUMN) COLUMNS
} column;

typedef struct column_spec {
    int field;
    const char *plural, *tag, *heading, *property;
    double fallback;
    unsigned flags;
    state_change change;
} column_spec;

#define DESCRIBE_COLUMN(name, ...) {__VA_ARGS__},
static const column_spec column_specs[COLUMNS] = {EACH_COLUMN(DESCRIBE_COLUMN)};

/* A bit for each column. */
typedef uint32_t column_set;
static_assert(COLUMNS <= 32, "a column_set needs more bits");

static inline bool column_has(column c, unsigned flags) {
    return (column_specs[c].flags & flags) == flags;
}

static inline column_set columns_with(unsigned flags) {
    column_set found = 0;
    for (int c = 0; c < COLUMNS; c++)
        found |= (column_set)column_has((column)c, flags) << c;
    return found;
}

/* COLUMNS if the field is not stored. */
static inline column column_of_field(int field) {
    int c = 0;
    while (c < COLUMNS && (field < 0 || column_specs[c].field != field))
        c++;
    return (column)c;
}

static inline bool has_components(int dim, column c) {
    return column_has(c, VECTOR) || (dim == 3 && column_has(c, AXIAL));
}

/* The values of a particle in a column, and the doubles that they take up in the store. */
static inline int64_t column_values(int dim, column c) {
    return has_components(dim, c) ? dim : 1;
}

static inline int64_t column_width(int dim, column c) {
    return has_components(dim, c) ? row_width(dim) : 1;
}

#endif
