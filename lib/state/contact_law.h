/* The numbers of a contact force. */
#ifndef HPC_STATE_CONTACT_LAW_H
#define HPC_STATE_CONTACT_LAW_H

#include "core/base.h"
#include "hpcsim.h"

/* Its values are these, and then a wall_plane for each wall. */
typedef struct contact_law {
    double law, normal_stiffness, tangential_stiffness, normal_damping, tangential_damping,
        friction;
} contact_law;

typedef struct wall_plane {
    double point[3], normal[3]; /* the latter of length 1 */
} wall_plane;

enum {
    CONTACT_VALUES = sizeof(contact_law) / sizeof(double),
    WALL_VALUES = sizeof(wall_plane) / sizeof(double),
    MOST_WALLS = 1024
};

hpc_status hpc_check_contact_values(const char *function, const double *values, int64_t count);

#endif
