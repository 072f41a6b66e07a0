#include "command/molecules.h"
#include "command/report.h"
#include "models/models.h"

#include <math.h>
#include <string.h>

static const struct {
    const char *option, *prefix;
    int kind, least, most; /* numbers */
} laws[] = {
    [HPC_BOND_HARMONIC] = {"bond", "harmonic,", 0, 2, 2},
    [HPC_BOND_FENE] = {"bond", "fene,", 0, 2, 4},
    [HPC_ANGLE_HARMONIC] = {"angle", "harmonic,", 1, 2, 2},
    [HPC_ANGLE_COSINE] = {"angle", "cosine,", 1, 1, 1},
    [HPC_DIHEDRAL_COSINES] = {"dihedral", "", 2, 1, 6},
};

static bool begins_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool set_law(const repeated *given, int kind, particle_sim *sim) {
    int law = HPC_DIHEDRAL_COSINES;
    while (laws[law].kind > kind ||
           (law > 0 && laws[law - 1].kind == kind && !begins_with(given->of[0], laws[law].prefix)))
        law--;
    double by_type[MOST_REPEATS][6] = {{0}}, by_name[4][MOST_REPEATS];
    for (int type = 0; type < given->count; type++) {
        const char *text = given->of[type];
        double *c = by_type[type];
        if (!begins_with(text, laws[law].prefix) ||
            !read_numbers(text + strlen(laws[law].prefix), laws[law].least, laws[law].most, c) ||
            (law == HPC_BOND_FENE && c[2] != 0 && c[3] == 0))
            return complain(
                "--%s is \"%s\"; see hpcsim particles --help, and give every type the same law",
                laws[law].option, text);
        for (int k = 0; k < 4; k++)
            by_name[k][type] = law == HPC_ANGLE_HARMONIC && k == 1 ? c[k] / 180 * M_PI : c[k];
    }
    return succeeded(particle_sim_set_bonded_force(
        sim, &(hpc_bonded_options){sizeof(hpc_bonded_options), law, given->count,
                                   law == HPC_DIHEDRAL_COSINES ? by_type[0] : by_name[0],
                                   by_name[1], by_name[2], by_name[3]}));
}

bool set_bonded_forces(const options *o, particle_sim *sim) {
    static const char *const names[] = {"bond", "angle", "dihedral"};
    double factors[3];
    for (int kind = 0; kind < 3; kind++) {
        int64_t count = 0;
        if (!succeeded(particle_sim_get_topology(sim, (hpc_term)(HPC_TERM_BONDS + kind), 0, NULL,
                                                 NULL, &count)))
            return false;
        if (count == 0 && o->bonded[kind].count > 0)
            return complain("--%s is given, but there are no %ss", names[kind], names[kind]);
        if (count > 0 && o->bonded[kind].count == 0 && !(kind == 0 && o->model == BEAD_SPRING))
            return complain("%s has %ss; give their law with --%s", o->input, names[kind],
                            names[kind]);
        if (o->bonded[kind].count > 0 && !set_law(&o->bonded[kind], kind, sim))
            return false;
    }
    return !o->exclusions ||
           (read_numbers(o->exclusions, 3, 3, factors)
                ? succeeded(particle_sim_set_exclusions(sim, factors))
                : complain("--exclusions is \"%s\"; it must be three numbers", o->exclusions));
}
