#include "command/forces.h"

#include "command/files.h"
#include "command/grains.h"
#include "command/ranks.h"
#include "command/report.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_SPECIES = 1024
};

/* Species by species; NaN where nothing has been given. */
typedef struct coefficients {
    int64_t species;
    bool present[MOST_SPECIES], has_radii;
    double *epsilon, *sigma, *cutoff;
} coefficients;

static hpc_law law_of(const options *o) {
    return o->law >= 0 ? (hpc_law)o->law : (hpc_law)model_pair_options((model_kind)o->model).law;
}

static int32_t shift_of(const options *o) {
    return o->shift >= 0 ? o->shift : model_pair_options((model_kind)o->model).shift;
}

bool potential_jumps(const options *o) {
    return o->command == PARTICLES && !o->resume && !o->eam && !o->contact && o->model != HEAP &&
           o->model != SOFT_GAS && law_of(o) == HPC_LAW_LENNARD_JONES &&
           shift_of(o) == HPC_SHIFT_NONE;
}

static bool survey_particles(const options *o, particle_sim *sim, coefficients *c) {
    const bool by_species = o->pairs.count > 0 || o->model == KOB_ANDERSEN;
    int64_t *species = NULL;
    double *radius = NULL;
    const bool good = gather_species(sim, &species) && gather_field(sim, HPC_RADIUS, &radius);
    c->species = 1;
    for (int64_t i = 0, count = good && is_first_rank() ? info_of(sim).total : 0; i < count; i++) {
        const int64_t own = by_species ? species[i] : 0;
        c->species = own >= c->species ? (own < MOST_SPECIES ? own : MOST_SPECIES) + 1 : c->species;
        c->present[own % MOST_SPECIES] = true;
        c->has_radii |= radius[i] > 0;
    }
    free(species), free(radius);
    share_from_first_rank(c, sizeof *c);
    if (good && o->model == KOB_ANDERSEN && c->species > 2)
        return complain("--model kob-andersen has two species, but the particles have more");
    return good && (c->species <= MOST_SPECIES ||
                    complain("--pair serves at most %d species", MOST_SPECIES));
}

/* Sets a flag for each species that the first `length` bytes name. */
static bool find_species(particle_sim *sim, const coefficients *c, const char *name, size_t length,
                         bool *named) {
    char known[200] = "", scratch[24];
    bool any = false;
    for (int64_t k = 0; k < c->species; k++) {
        const char *label = species_label(sim, k, scratch);
        any |= named[k] =
            (length == 1 && *name == '*') ||
            (c->present[k] && strlen(label) == length && strncmp(label, name, length) == 0);
        if (c->present[k])
            (void)snprintf(known + strlen(known), sizeof known - strlen(known), " %s", label);
    }
    return any ||
           complain("--pair names \"%.*s\", but the species are:%s", (int)length, name, known);
}

static bool take_pair(const options *o, particle_sim *sim, const char *text, coefficients *c) {
    const char *second = strchr(text, ','), *numbers = second ? strchr(second + 1, ',') : NULL;
    const bool may_use_radii = c->has_radii && law_of(o) != HPC_LAW_LENNARD_JONES;
    double values[] = {NAN, NAN, NAN};
    bool one[MOST_SPECIES], other[MOST_SPECIES];
    if (!numbers || !read_numbers(numbers + 1, may_use_radii ? 1 : 2, 3, values))
        return complain("--pair is \"%s\"; it must be A,B,EPSILON,SIGMA[,CUTOFF]", text);
    if (!find_species(sim, c, text, (size_t)(second - text), one) ||
        !find_species(sim, c, second + 1, (size_t)(numbers - second - 1), other))
        return false;
    for (int64_t pair = 0; pair < c->species * c->species; pair++) {
        const int64_t a = pair / c->species, b = pair % c->species;
        if ((one[a] && other[b]) || (one[b] && other[a]))
            c->epsilon[pair] = values[0], c->sigma[pair] = values[1], c->cutoff[pair] = values[2];
    }
    return true;
}

/* A pair that --pair leaves out has only such defaults as were asked for. */
static bool fill_in(const options *o, particle_sim *sim, coefficients *c, bool *uses_radii) {
    const hpc_pair_options usual_law = model_pair_options((model_kind)o->model);
    const bool has_defaults =
        o->pairs.count == 0 || o->model == KOB_ANDERSEN || !isnan(o->epsilon) || !isnan(o->sigma);
    const int64_t pairs = c->species * c->species;
    *uses_radii = c->has_radii && law_of(o) != HPC_LAW_LENNARD_JONES && isnan(o->sigma) &&
                  o->model != KOB_ANDERSEN;
    for (int64_t pair = 0; pair < pairs; pair++)
        *uses_radii &= isnan(c->sigma[pair]);
    for (int64_t pair = 0; pair < pairs; pair++) {
        const int64_t a = pair / c->species, b = pair % c->species,
                      usual = usual_law.species > 1 ? a * usual_law.species + b : 0;
        const bool occurs = c->present[a] && c->present[b], is_given = !isnan(c->sigma[pair]);
        char scratch[2][24];
        if (occurs && !has_defaults && (isnan(c->epsilon[pair]) || !(is_given || *uses_radii)))
            return complain("no --pair gives the coefficients of %s with %s",
                            species_label(sim, a, scratch[0]), species_label(sim, b, scratch[1]));
        c->epsilon[pair] =
            occurs ? given_or(c->epsilon[pair], given_or(o->epsilon, usual_law.epsilon[usual])) : 0;
        c->sigma[pair] = given_or(c->sigma[pair], given_or(o->sigma, usual_law.sigma[usual]));
        c->cutoff[pair] = given_or(
            c->cutoff[pair],
            given_or(o->cutoff, usual_law.species > 1 && !is_given
                                    ? usual_law.cutoff[usual]
                                    : (o->model == BEAD_SPRING ? *usual_law.cutoff : MELT_CUTOFF) *
                                          c->sigma[pair]));
    }
    return true;
}

static bool set_law(const options *o, particle_sim *sim, bool conserved) {
    coefficients c = {0};
    bool uses_radii = false;
    if (!survey_particles(o, sim, &c))
        return false;
    const size_t pairs = (size_t)(c.species * c.species);
    c.epsilon = malloc(3 * pairs * sizeof(double));
    bool good = on_all_ranks(c.epsilon != NULL) || complain("out of memory for the coefficients");
    for (size_t k = 0; good && k < 3 * pairs; k++)
        c.epsilon[k] = NAN;
    c.sigma = good ? c.epsilon + pairs : NULL, c.cutoff = good ? c.sigma + pairs : NULL;
    for (int k = 0; good && k < o->pairs.count; k++)
        good = take_pair(o, sim, o->pairs.of[k], &c);
    good = good && fill_in(o, sim, &c, &uses_radii);
    hpc_pair_options law = HPC_PAIR_OPTIONS_INIT;
    law.law = (int32_t)law_of(o), law.shift = conserved ? HPC_SHIFT_ENERGY : shift_of(o);
    law.precision =
        o->precision == HPC_PRECISION_MIXED ? HPC_PRECISION_MIXED : HPC_PRECISION_DOUBLE;
    law.species = c.species, law.epsilon = c.epsilon, law.sigma = uses_radii ? NULL : c.sigma,
    law.cutoff = c.cutoff;
    good = good && succeeded(particle_sim_set_pair_force(sim, &law));
    free(c.epsilon);
    return good;
}

bool set_force(const options *o, particle_sim *sim, bool conserved) {
    const double sigma = given_or(o->sigma, 1),
                 cutoff =
                     given_or(o->cutoff, o->model == SOFT_GAS ? GAS_CUTOFF : MELT_CUTOFF * sigma);
    if (o->contact || o->model == HEAP)
        return !o->contact || set_contacts(o, sim);
    if (o->eam)
        return succeeded(particle_sim_read_eam(sim, o->eam, HPC_PRECISION_DOUBLE));
    if (o->model == SOFT_GAS)
        return succeeded(particle_sim_set_soft_repulsion(
            sim, cutoff, isnan(o->cutoff) ? GAS_MIN_DISTANCE : cutoff / 100));
    /* The pair options would take a cutoff of 0 for no force at all. */
    if (o->command == PARTICLES &&
        ((o->precision == PRECISION_ORDERED && !conserved) || cutoff == 0))
        return succeeded(
            particle_sim_set_lennard_jones(sim, given_or(o->epsilon, 1), sigma, cutoff));
    if (o->command == PARTICLES && law_of(o) != HPC_LAW_LENNARD_JONES && !isnan(o->cutoff))
        return complain("the range of this law is sigma, so it has no use for --cutoff");
    if (o->command == PARTICLES)
        return set_law(o, sim, conserved);
    hpc_gravity_options gravity = HPC_GRAVITY_OPTIONS_INIT;
    gravity.precision = o->precision >= 0 ? o->precision : HPC_PRECISION_DOUBLE;
    gravity.g = given_or(o->g, model_defaults_of((model_kind)o->model)->g);
    gravity.softening = given_or(o->softening, 0);
    gravity.min_distance = given_or(o->min_distance, 0);
    return succeeded(particle_sim_set_gravity(sim, &gravity));
}
