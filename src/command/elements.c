#include "command/elements.h"
#include "command/files.h"
#include "command/report.h"

#include <stdlib.h>
#include <string.h>

static bool weigh(const options *o, particle_sim *sim, int64_t count, int64_t *species,
                  double *mass) {
    if (!succeeded(particle_sim_get_integers(sim, HPC_SPECIES, species, count)) ||
        !succeeded(particle_sim_get(sim, HPC_MASS, mass, count)))
        return false;
    for (int64_t i = 0; i < count; i++) {
        const double standard = hpc_atomic_mass(particle_sim_species_name(sim, species[i]));
        if (mass[i] != 1 || standard == 0)
            return true;
        mass[i] = standard;
    }
    if (o->input)
        complain("note: %s has no masses, so the elements get their standard ones", o->input);
    return succeeded(particle_sim_set(sim, HPC_MASS, mass, count));
}

bool name_elements(const options *o, particle_sim *sim) {
    int64_t number = 0;
    for (const char *rest = o->elements; rest && *rest; number++) {
        char name[64];
        const size_t length = strcspn(rest, ",");
        (void)snprintf(name, sizeof name, "%.*s", (int)length, rest);
        if (!succeeded(particle_sim_name_species(sim, number, name)))
            return false;
        rest += length + (rest[length] == ',');
    }
    if (number > 1 && o->eam && !o->input)
        return complain("a crystal has one element; an alloy needs --input");
    const int64_t count = o->eam ? info_of(sim).count : 0;
    int64_t *species = calloc((size_t)count + 1, sizeof *species);
    double *mass = calloc((size_t)count + 1, sizeof *mass);
    const bool good = count == 0 || (species && mass ? weigh(o, sim, count, species, mass)
                                                     : complain("out of memory for the particles"));
    free(species), free(mass);
    return good;
}
