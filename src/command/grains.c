#include "command/grains.h"
#include "command/files.h"
#include "command/ranks.h"
#include "command/report.h"
#include "command/units.h"

#include <stdlib.h>
#include <string.h>

bool set_contacts(const options *o, particle_sim *sim) {
    const int dim = info_of(sim).dim;
    const bool is_hertz = strncmp(o->contact, "hertz,", 6) == 0;
    double n[6], points[3 * MOST_REPEATS], normals[3 * MOST_REPEATS];
    for (int k = 0; k < o->walls.count; k++) {
        if (!read_numbers(o->walls.of[k], 2 * dim, 2 * dim, n))
            return complain("--wall is \"%s\"; it must be %d numbers", o->walls.of[k], 2 * dim);
        for (int c = 0; c < dim; c++)
            points[k * dim + c] = n[c], normals[k * dim + c] = n[dim + c];
    }
    if ((!is_hertz && strncmp(o->contact, "hooke,", 6) != 0) ||
        !read_numbers(o->contact + 6, 5, 5, n))
        return complain("--contact is \"%s\"; it must be hooke or hertz, and five numbers",
                        o->contact);
    const double time = units_of(o).time;
    return succeeded(particle_sim_set_contact_force(
        sim, &(hpc_contact_options){
                 sizeof(hpc_contact_options), is_hertz ? HPC_LAW_HERTZ : HPC_LAW_HARMONIC, n[0],
                 n[1], n[2] * time, n[3] * time, n[4], o->walls.count, points, normals}));
}

bool set_weight(const options *o, particle_sim *sim) {
    const particle_sim_info info = info_of(sim);
    const double time = units_of(o).time;
    double g[3];
    if (!o->weight || !read_numbers(o->weight, info.dim, info.dim, g))
        return !o->weight ||
               complain("--weight is \"%s\"; it must be %d numbers", o->weight, info.dim);
    double *mass = calloc((size_t)info.count + 1, 4 * sizeof *mass);
    bool good = (on_all_ranks(mass != NULL) || complain("out of memory for the particles")) &&
                mass && succeeded(particle_sim_get(sim, HPC_MASS, mass, info.count));
    for (int64_t k = 0; good && k < info.count * info.dim; k++)
        mass[info.count + k] = mass[k / info.dim] * g[k % info.dim] * time * time;
    good = good && succeeded(particle_sim_set(sim, HPC_EXTERNAL_FORCE, mass + info.count,
                                              info.count * info.dim));
    free(mass);
    return good;
}
