#include "command/warnings.h"

#include "command/files.h"
#include "command/planets.h"
#include "command/ranks.h"
#include "command/report.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct all_bodies {
    int64_t count, dim, heaviest;
    double *x, *v, *mass;
} all_bodies;

static double squared_difference(int64_t dim, const double *one, const double *other) {
    double sum = 0;
    for (int64_t c = 0; c < dim; c++)
        sum += (one[c] - other[c]) * (one[c] - other[c]);
    return sum;
}

/* A pair's orbit takes sqrt(r^3 / GM) a radian. Verlet errs in its phase by about (dt over that)^2
 * / 12 a radian. */
static void warn_of_closest_pair(const all_bodies *b, double g, double softening, double dt,
                                 double span) {
    double most = 0;
    int64_t pair[2] = {0};
    for (int64_t i = 0; i < b->count; i++)
        for (int64_t j = 0; j < b->count && b->mass[i] > 0; j++) {
            if (j == i || (j > i && b->mass[j] > 0))
                continue;
            const double r2 = squared_difference(b->dim, b->x + i * b->dim, b->x + j * b->dim) +
                              softening * softening,
                         gm = g * (b->mass[i] + b->mass[j]);
            if (r2 > 0 && gm > most * r2 * sqrt(r2))
                most = gm / (r2 * sqrt(r2)), pair[0] = i, pair[1] = j;
        }
    const double turn = fabs(dt) * sqrt(most);
    if (turn > 0.1 || turn * turn * fabs(span) * sqrt(most) / 12 > 0.01)
        complain("warning: a step of %g is too long for the closest pair, bodies %" PRId64
                 " and %" PRId64 ", whose orbit would take %.3g; use --integrator hermite",
                 dt, pair[0], pair[1], 2 * M_PI / sqrt(most));
}

/* The heaviest is left out, since it hardly moves whatever G is. */
static bool all_are_unbound(const all_bodies *b) {
    double centre[3] = {0}, total = 0, *potential = calloc((size_t)b->count, sizeof *potential);
    bool unbound =
        potential && b->count > 1 &&
        hpc_gravity((int)b->dim, b->count, b->x, b->mass, NULL, NULL, potential) == HPC_OK;
    for (int64_t i = 0; i < b->count; i++)
        total += b->mass[i];
    for (int64_t k = 0; k < b->count * b->dim; k++)
        centre[k % b->dim] += b->mass[k / b->dim] / total * b->v[k];
    for (int64_t i = 0; i < b->count && unbound; i++)
        unbound = i == b->heaviest ||
                  squared_difference(b->dim, b->v + i * b->dim, centre) / 2 + potential[i] > 0;
    free(potential);
    return unbound;
}

/* A resumed run has had its warnings. */
bool warn_before_run(const options *o, particle_sim *sim, int64_t last_step) {
    enum {
        MOST_FOR_ALL_PAIRS = 20000
    };
    const particle_sim_info info = info_of(sim);
    all_bodies b = {.count = info.total, .dim = info.dim};
    if (o->resume || last_step == 0 || info.total < 2)
        return true;
    const bool good = gather_field(sim, HPC_POSITION, &b.x) &&
                      gather_field(sim, HPC_VELOCITY, &b.v) && gather_field(sim, HPC_MASS, &b.mass);
    const model_defaults *defaults = model_defaults_of((model_kind)o->model);
    const double g = isnan(o->g) ? defaults->g : o->g;
    if (good && is_first_rank()) {
        for (int64_t i = 0; i < b.count; i++)
            b.heaviest = b.mass[i] > b.mass[b.heaviest] ? i : b.heaviest;
        if (o->input && isnan(o->g) && g == 1 && isnan(o->gm) && all_are_unbound(&b))
            complain("warning: with G = 1, every body of %s is unbound; give its units with "
                     "--units, or G with --gravity",
                     o->input);
        if (!watches_passages(info.integrator) && b.count <= MOST_FOR_ALL_PAIRS)
            warn_of_closest_pair(&b, g, isnan(o->softening) ? 0 : o->softening, info.dt,
                                 (double)last_step * info.dt);
    }
    free(b.x), free(b.v), free(b.mass);
    return good;
}

static bool has_any(particle_sim *sim, hpc_field field, bool *any) {
    const particle_sim_info info = info_of(sim);
    double *values = NULL;
    const bool good = gather_field(sim, field, &values);
    for (int64_t k = 0;
         good && is_first_rank() && k < info.total * (field == HPC_EXTERNAL_FORCE ? info.dim : 1);
         k++)
        *any |= values[k] != 0;
    free(values);
    return good;
}

bool warn_of_drift(const options *o, particle_sim *sim, double first_energy, double energy,
                   const tracers *start) {
    const bool adaptive = is_adaptive(info_of(sim).integrator);
    bool driven = o->min_distance > 0 || !isnan(o->migration);
    char whose[48] = "";
    if (!(fabs(energy - first_energy) > 1e-3 * fabs(first_energy))) {
        int64_t body = -1;
        if (!find_lost_tracer(o, sim, start, &body, &energy))
            return false;
        if (on_all_ranks(body < 0))
            return true;
        first_energy = body < 0 ? 0 : start->energy[body];
        (void)snprintf(whose, sizeof whose, " for the massless body %" PRId64, body);
    }
    /* With any of these the energy is not meant to be conserved. */
    if (!has_any(sim, HPC_DRAG, &driven) || !has_any(sim, HPC_EXTERNAL_FORCE, &driven) ||
        (!watches_passages(info_of(sim).integrator) && !o->on_event[0] &&
         !has_any(sim, HPC_RADIUS, &driven)))
        return false;
    if (!driven)
        complain("warning: the energy has drifted from %g to %g%s, so the orbits are wrong; use %s",
                 first_energy, energy, whose,
                 adaptive ? "a smaller --tolerance, or --softening"
                          : "--integrator hermite, or a smaller --dt");
    return true;
}
