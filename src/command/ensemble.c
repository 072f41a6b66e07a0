#include "command/ensemble.h"
#include "command/files.h"
#include "command/ranks.h"
#include "command/report.h"
#include "command/signals.h"
#include "command/units.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static hpc_ensemble_info ensemble_of(particle_sim *sim) {
    hpc_ensemble_info info = {.size = sizeof info};
    (void)particle_sim_describe_ensemble(sim, &info);
    return info;
}

static uint64_t seed_of(const options *o) {
    return o->seed >= 0 ? (uint64_t)o->seed : 1;
}

/* 0 unless the text is some of x, y and z. */
static unsigned axes_named(const char *text) {
    unsigned axes = 0;
    for (; *text >= 'x' && *text <= 'z'; text++)
        axes |= 1U << (*text - 'x');
    return *text ? 0 : axes;
}

/* Langevin's noise leaves the whole system drifting, which would pass for diffusion once nothing
 * damps it. */
static bool set_thermostat(const options *o, particle_sim *sim) {
    const hpc_ensemble_info old = ensemble_of(sim);
    const bool rescales = o->thermostat >= 0 ? o->thermostat == RESCALING
                                             : old.relaxation_time > 0 && isnan(o->friction);
    const double temperature = given_or(o->temperature, 0),
                 time = given_or(o->relaxation_time, old.relaxation_time > 0
                                                         ? old.relaxation_time
                                                         : 100 * fabs(info_of(sim).dt));
    const bool in_pairs =
        o->thermostat >= 0 ? o->thermostat == PAIR_THERMOSTAT : old.pair_friction > 0;
    if (isnan(o->temperature) && isnan(o->friction))
        return true;
    const double friction = given_or(o->friction,
                                     in_pairs && old.pair_friction > 0 ? old.pair_friction : 1),
                 cutoff = given_or(o->thermostat_cutoff,
                                   old.pair_cutoff > 0 ? old.pair_cutoff : info_of(sim).cutoff);
    if (!succeeded(
            rescales ? particle_sim_set_rescaling_thermostat(sim, temperature, time, seed_of(o))
            : in_pairs
                ? particle_sim_set_pair_thermostat(sim, temperature, friction, cutoff, seed_of(o))
                : particle_sim_set_thermostat(sim, temperature, friction, seed_of(o))))
        return false;
    if (old.friction == 0 || ensemble_of(sim).friction > 0)
        return true;
    complain("note: the drift that Langevin's thermostat left has been removed");
    return succeeded(particle_sim_remove_drift(sim));
}

static bool set_barostat(const options *o, particle_sim *sim) {
    const particle_sim_info info = info_of(sim);
    hpc_barostat_options b = HPC_BAROSTAT_OPTIONS_INIT;
    if (!o->pressure || strcmp(o->pressure, "none") == 0)
        return !o->pressure || succeeded(particle_sim_set_barostat(sim, NULL));
    b.coupled = read_numbers(o->pressure, 1, 1, b.pressure);
    if (!b.coupled && !read_numbers(o->pressure, info.dim, info.dim, b.pressure))
        return complain("--pressure is \"%s\"; it must be one number, or %d", o->pressure,
                        info.dim);
    if (o->axes && (b.axes = axes_named(o->axes)) == 0)
        return complain("--axes is \"%s\"; it must be some of x, y and z", o->axes);
    for (int c = 0; c < 3; c++)
        b.pressure[c] /= units_of(o).pressure;
    b.time = given_or(o->barostat_time, 200 * fabs(info.dt));
    b.compressibility =
        given_or(o->compressibility, o->eam || o->units >= 0 ? 1 : b.compressibility);
    return succeeded(particle_sim_set_barostat(sim, &b));
}

static bool mark_held(const char *text, particle_sim *sim, const int64_t *species, int64_t *held) {
    const size_t length = strcspn(text, ",");
    const unsigned axes = axes_named(text[length] ? text + length + 1 : "xyz");
    bool any = false;
    for (int64_t i = 0, count = info_of(sim).count; i < count; i++) {
        char scratch[24];
        const char *label = species_label(sim, species[i], scratch);
        if (strlen(label) == length && strncmp(label, text, length) == 0)
            held[i] |= axes, any = true;
    }
    return (!on_all_ranks(!any) && axes != 0) ||
           complain("--hold is \"%s\"; it must name a species, and perhaps some of x, y and z",
                    text);
}

/* A file's particles keep the velocities that it gives, and a model's are stopped. */
static bool hold(const options *o, particle_sim *sim) {
    const particle_sim_info info = info_of(sim);
    const int64_t n = info.count;
    int64_t *species = calloc((size_t)n + 1, 2 * sizeof *species),
            *held = species ? species + n : NULL;
    double *v = calloc((size_t)n + 1, 3 * sizeof *v);
    bool good = (on_all_ranks(species && v) || complain("out of memory for the particles")) &&
                species && v &&
                succeeded(particle_sim_get_integers(sim, HPC_SPECIES, species, n)) &&
                succeeded(particle_sim_get_integers(sim, HPC_HELD, held, n)) &&
                succeeded(particle_sim_get(sim, HPC_VELOCITY, v, n * info.dim));
    for (int k = 0; good && k < o->holds.count; k++)
        good = mark_held(o->holds.of[k], sim, species, held);
    for (int64_t k = 0; good && !o->input && k < n * info.dim; k++)
        v[k] = held[k / info.dim] >> k % info.dim & 1 ? 0 : v[k];
    good = good && succeeded(particle_sim_set_integers(sim, HPC_HELD, held, n)) &&
           succeeded(particle_sim_set(sim, HPC_VELOCITY, v, n * info.dim));
    free(species), free(v);
    return good;
}

static bool minimise(const options *o, particle_sim *sim) {
    int64_t evaluations = 0;
    if (!succeeded(particle_sim_set_interrupt_callback(sim, has_caught_signal, NULL)) ||
        !succeeded(particle_sim_minimise(sim, o->minimise, 1000000, &evaluations)) ||
        !succeeded(particle_sim_set_interrupt_callback(sim, NULL, NULL)))
        return false;
    say("Minimised in %" PRId64 " evaluations\n", evaluations);
    return true;
}

static bool read_strain_rate(const options *o, double *rate) {
    return read_numbers(o->strain_rate, 3, 3, rate) || read_numbers(o->strain_rate, 6, 6, rate) ||
           complain("--strain-rate is \"%s\"; it must be three numbers, or six", o->strain_rate);
}

bool set_ensemble(const options *o, particle_sim *sim) {
    return (!o->strain_rate || read_strain_rate(o, (double[6]){0})) &&
           (o->holds.count == 0 || hold(o, sim)) && (isnan(o->minimise) || minimise(o, sim)) &&
           (isnan(o->draw_velocities) ||
            succeeded(particle_sim_draw_velocities(sim, o->draw_velocities, seed_of(o)))) &&
           (!o->remove_drift || succeeded(particle_sim_remove_drift(sim))) &&
           set_thermostat(o, sim) && set_barostat(o, sim);
}

bool strain_cell(const options *o, particle_sim *sim) {
    const particle_sim_info info = info_of(sim);
    double rate[6] = {0}, origin[3], vectors[9];
    if (!read_strain_rate(o, rate) || !succeeded(particle_sim_get_cell(sim, origin, vectors)))
        return false;
    const double gradient[3][3] = {
        {rate[0], rate[3], rate[4]}, {0, rate[1], rate[5]}, {0, 0, rate[2]}};
    for (int k = 0; k < info.dim * info.dim; k++) {
        const int c = k % info.dim;
        double change = 0;
        for (int along = c; along < info.dim; along++)
            change += gradient[c][along] * vectors[k - c + along];
        vectors[k] += change * info.dt * units_of(o).time;
    }
    return succeeded(particle_sim_deform(sim, vectors));
}

bool changes_volume(const options *o, particle_sim *sim) {
    return o->strain_rate || ensemble_of(sim).barostat_axes != 0;
}

bool is_driven(const options *o, particle_sim *sim) {
    const hpc_ensemble_info info = ensemble_of(sim);
    return info.friction > 0 || info.relaxation_time > 0 || info.pair_friction > 0 ||
           changes_volume(o, sim);
}

double volume_of(particle_sim *sim) {
    double origin[3], v[9] = {0};
    (void)particle_sim_get_cell(sim, origin, v);
    return fabs(info_of(sim).dim == 2
                    ? v[0] * v[3] - v[1] * v[2]
                    : v[0] * (v[4] * v[8] - v[5] * v[7]) - v[1] * (v[3] * v[8] - v[5] * v[6]) +
                          v[2] * (v[3] * v[7] - v[4] * v[6]));
}
