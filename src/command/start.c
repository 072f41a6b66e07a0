#include "command/start.h"

#include "command/elements.h"
#include "command/ensemble.h"
#include "command/files.h"
#include "command/ranks.h"
#include "command/report.h"
#include "models/embryos.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct cell {
    int dim;
    double origin[3], vectors[9];
    hpc_boundary boundary[3];
} cell;

static cell cell_of(particle_sim *sim) {
    const particle_sim_info info = info_of(sim);
    cell c = {.dim = info.dim};
    (void)particle_sim_get_cell(sim, c.origin, c.vectors);
    for (int k = 0; k < 3; k++)
        c.boundary[k] = (hpc_boundary)info.boundary[k];
    return c;
}

static bool resize(const options *o, particle_sim *sim) {
    const particle_sim_info info = info_of(sim);
    const bool has_sides = !isnan(o->box[0]), stretches = !has_sides || !o->input;
    cell c = cell_of(sim);
    double factors[3] = {0};
    if (has_sides && !isnan(o->box[1]) && isnan(o->box[2]) != (c.dim == 2))
        return complain("--box needs one side, or %d for these particles", c.dim);
    if (!has_sides && (!has_volume(&info) || info.total == 0))
        return complain("--density needs particles in a closed box; --box gives one");
    for (int64_t k = 0; k < c.dim; k++) {
        const double side = given_or(o->box[k], o->box[0]);
        factors[k] = has_sides ? side / c.vectors[k * (c.dim + 1)]
                               : pow((double)info.total / volume_of(sim) / o->density, 1.0 / c.dim);
    }
    for (int k = 0; k < c.dim * c.dim; k++) {
        const int edge = k / c.dim, axis = k % c.dim;
        c.vectors[k] = !has_sides     ? c.vectors[k] * factors[axis]
                       : edge == axis ? given_or(o->box[axis], o->box[0])
                                      : 0;
        c.origin[axis] *= stretches && edge == 0 ? factors[axis] : 1;
        c.boundary[axis] = stretches ? c.boundary[axis] : HPC_PERIODIC;
    }
    return (!stretches || scale_field(sim, HPC_POSITION, factors)) &&
           succeeded(particle_sim_set_cell(sim, c.origin, c.vectors, c.boundary));
}

static bool heat(particle_sim *sim, double wanted) {
    double temperature = 0;
    if (info_of(sim).total == 0 ||
        !succeeded(particle_sim_measure(sim, HPC_TEMPERATURE, &temperature)))
        return info_of(sim).total == 0;
    const double factor = temperature > 0 ? sqrt(wanted / temperature) : 1;
    return scale_field(sim, HPC_VELOCITY, (double[]){factor, factor, factor});
}

static bool build_model(const options *o, particle_sim **sim) {
    const model_kind kind = (model_kind)o->model;
    const uint32_t seed = o->seed >= 0 ? (uint32_t)o->seed : 1;
    model m = model_outline(kind, o->count >= 0 ? o->count : model_defaults_of(kind)->count);
    double binaries[2] = {0};
    if (o->binaries && !(read_numbers(o->binaries, 2, 2, binaries) && binaries[0] >= 0 &&
                         binaries[0] <= 1 && binaries[1] > 0))
        return complain("--binaries is \"%s\"; it must be a fraction and a semi-major axis above 0",
                        o->binaries);
    if (!model_populate(&m, seed))
        return complain("out of memory for the particles");
    if (o->binaries)
        pair_stars(&m, binaries[0], binaries[1], seed);
    if (o->start == RANDOM_START)
        model_scatter(&m, seed);
    const bool built = succeeded(model_start(&m, 0, m.count, sim));
    model_free(&m);
    return built &&
           (kind != KOB_ANDERSEN || (succeeded(particle_sim_name_species(*sim, 0, "A")) &&
                                     succeeded(particle_sim_name_species(*sim, 1, "B")))) &&
           name_elements(o, *sim) &&
           ((isnan(o->temperature) && !o->eam) || heat(*sim, given_or(o->temperature, 0)));
}

static bool set_boundaries(const options *o, particle_sim *sim) {
    static const char letters[] = "orp"; /* as in hpc_boundary */
    cell c = cell_of(sim);
    if (strlen(o->boundaries) != (size_t)c.dim || o->boundaries[strspn(o->boundaries, letters)])
        return complain("--boundaries is \"%s\"; it must be %d of the letters p, o and r",
                        o->boundaries, c.dim);
    for (int k = 0; k < c.dim; k++)
        c.boundary[k] = (hpc_boundary)(strchr(letters, o->boundaries[k]) - letters);
    return succeeded(particle_sim_set_cell(sim, c.origin, c.vectors, c.boundary));
}

static bool start_alone(const options *o, particle_sim **sim) {
    if (!(o->input ? read_input(o, sim) && name_elements(o, *sim) : build_model(o, sim)))
        return false;
    if (info_of(*sim).steps > 0)
        return complain("%s is the checkpoint of a run; use --resume", o->input);
    if (o->input && o->command == PARTICLES && !o->names_force)
        complain("warning: no --model or --law is named, so %s gets the force of the gas, a soft "
                 "repulsion with a cutoff of %g",
                 o->input, given_or(o->cutoff, GAS_CUTOFF));
    if (o->input && o->temperature > 0 && step_of_input_frame(o) > 0)
        complain("warning: %s comes from a run, and a run from it begins its noise again; give "
                 "each run a --seed of its own, or go on with --checkpoint and --resume",
                 o->input);
    return ((isnan(o->density) && isnan(o->box[0])) || resize(o, *sim)) &&
           (!o->boundaries || set_boundaries(o, *sim));
}

/* A box is set as one, since a cell would round its upper bounds. */
static bool share_box(particle_sim *sim) {
    particle_sim_info info = info_of(sim);
    cell c = cell_of(sim);
    share_from_first_rank(&info, sizeof info);
    share_from_first_rank(&c, sizeof c);
    bool is_plain = true;
    for (int k = 0; k < c.dim * c.dim; k++)
        is_plain &=
            c.vectors[k] == (k % (c.dim + 1) == 0 ? info.hi[k % c.dim] - info.lo[k % c.dim] : 0);
    return is_first_rank() ||
           succeeded(is_plain ? particle_sim_set_box(sim, info.lo, info.hi, c.boundary)
                              : particle_sim_set_cell(sim, c.origin, c.vectors, c.boundary));
}

/* The names are those of the numbers up to the highest species that occurs, and of any that follow
 * without a gap. */
static bool share_names(particle_sim *sim) {
    int64_t *species = calloc((size_t)info_of(sim).count + 1, sizeof *species), highest = 0;
    bool good = species &&
                succeeded(particle_sim_get_integers(sim, HPC_SPECIES, species, info_of(sim).count));
    for (int64_t i = 0, count = info_of(sim).count; good && i < count; i++)
        highest = species[i] > highest ? species[i] : highest;
    free(species);
    struct {
        int64_t species;
        char name[256];
    } next = {0};
    for (; next.species >= 0 && rank_count() > 1; next.species += next.species >= 0) {
        while (is_first_rank() && next.species <= highest && next.species < INT32_MAX &&
               !particle_sim_species_name(sim, next.species))
            next.species++;
        const char *name = particle_sim_species_name(sim, next.species);
        next.species = name ? next.species : -1;
        (void)snprintf(next.name, sizeof next.name, "%s", name ? name : "");
        share_from_first_rank(&next, sizeof next);
        good &= next.species < 0 || is_first_rank() ||
                succeeded(particle_sim_name_species(sim, next.species, next.name));
    }
    return good;
}

/* The first rank brings all the particles. The others need its box and its names to join it. */
bool start_particles(const options *o, particle_sim **sim) {
    if (!on_all_ranks(!is_first_rank() || start_alone(o, sim)))
        return false;
    int dim = is_first_rank() ? info_of(*sim).dim : 0;
    share_from_first_rank(&dim, sizeof dim);
    const bool ready = (is_first_rank() || succeeded(particle_sim_create(dim, 0, sim))) &&
                       succeeded(model_configure(*sim, (model_kind)o->model));
    return on_all_ranks(ready) && on_all_ranks(share_box(*sim)) &&
           on_all_ranks(share_names(*sim)) && succeeded(distribute(*sim));
}
