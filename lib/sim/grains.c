/* The setter of the contact force. */
#include "core/sized.h"
#include "sim/settings.h"

#include <inttypes.h>
#include <math.h>

static void put_wall(int64_t dim, const double *point, const double *normal, wall_plane *wall) {
    copy_row(wall->point, point, dim), copy_row(wall->normal, normal, dim);
    const double length = sqrt(dot3(wall->normal, wall->normal));
    for (int c = 0; c < dim; c++)
        wall->normal[c] /= length;
}

static hpc_status make_contact(const char *function, int64_t dim, const hpc_contact_options *given,
                               pair_force *f) {
    hpc_contact_options o = HPC_CONTACT_OPTIONS_INIT;
    TRY(hpc_copy_sized(function, "options", given, &o, sizeof o, sizeof o));
    if (o.walls < 0 || o.walls > MOST_WALLS)
        return BAD_ARGUMENT("%s: walls is %" PRId64 "; it must be from 0 to %d", function, o.walls,
                            MOST_WALLS);
    if (o.walls > 0 && (!o.points || !o.normals))
        return BAD_ARGUMENT("%s: %s is NULL", function, o.points ? "normals" : "points");
    TRY(hpc_force_begin(f, FORCE_CONTACT, CONTACT_VALUES + o.walls * WALL_VALUES,
                        (const double[]){o.law, o.normal_stiffness, o.tangential_stiffness,
                                         o.normal_damping, o.tangential_damping, o.friction},
                        CONTACT_VALUES));
    for (int64_t k = 0; k < o.walls; k++)
        put_wall(dim, o.points + k * dim, o.normals + k * dim,
                 (wall_plane *)(f->values + CONTACT_VALUES) + k);
    return hpc_force_finish(function, f);
}

hpc_status particle_sim_set_contact_force(particle_sim *sim, const hpc_contact_options *options) {
    ENTER(sim);
    pair_force f = {0};
    return hpc_sim_commit_force(sim, __func__,
                                make_contact(__func__, sim->run.state.store.dim, options, &f), &f);
}
