/* The logarithm of the volume, or of each edge, diffuses down the gradient of the enthalpy. The
 * kinetic pressure is taken as its mean, n kT / V, so that velocities need no scaling. */
#include "ensembles/barostat.h"
#include "ensembles/deform.h"
#include "ensembles/global_noise.h"
#include "motion/langevin.h"
#include "space/strain.h"
#include "state/box_settings.h"
#include "step/measure.h"

#include <inttypes.h>
#include <math.h>

static const char function[] = "particle_sim_step";

/* The volume times the pressure on the faces across each edge. */
static hpc_status find_loads(sim_run *run, const double (*edges)[3], double *loads) {
    const sim_state *s = &run->state;
    const int dim = s->store.dim;
    const strain frame = hpc_strain_between(dim, (const double[3]){0}, edges, edges);
    double virial[3][3] = {{0}}, trace = 0;
    int64_t free[3];
    TRY(hpc_count_free(run, free));
    if (is_isotropic(s))
        TRY(hpc_run_measure(run, function, HPC_VIRIAL, 1, &trace));
    else
        TRY(hpc_find_virial_tensor(run, function, s->box.skewed, virial));

    for (int c = 0; c < dim; c++)
        virial[c][c] += trace / dim + (double)free[c] * s->settings.temperature;
    for (int k = 0; k < dim; k++)
        loads[k] = dot3(frame.dual[k],
                        (const double[]){dot3(virial[0], edges[k]), dot3(virial[1], edges[k]),
                                         dot3(virial[2], edges[k])});
    return HPC_OK;
}

/* The mean of this draw and the last, which makes Euler's step exact for the fluctuations of a
 * harmonic system (Leimkuhler and Matthews 2013). */
static double smooth_noise(const sim_state *s, int64_t steps, int edge) {
    global_noise now = {(uint64_t)s->settings.seed, (uint64_t)s->clock.steps, BAROSTAT_NOISE,
                        (uint64_t)edge},
                 last = now;
    last.step -= (uint64_t)steps;
    return 0.5 * (hpc_next_normal(&now) + hpc_next_normal(&last));
}

static double exponential(double x) {
    const double decay = hpc_langevin_factors(fabs(x)).kept;
    return x < 0 ? decay : 1 / decay;
}

/* For the edges in `group`, which change by one factor. */
static hpc_status find_factor(const sim_state *s, int64_t steps, unsigned group,
                              const double *loads, double volume, double *factor) {
    const barostat_settings *b = &s->settings.barostat;
    const int first = __builtin_ctz(group), count = __builtin_popcount(group);
    const double temperature = s->settings.temperature, goal = b->pressure[b->coupled ? 0 : first],
                 mobility = b->compressibility * (double)steps * s->settings.dt / b->time * count /
                            s->store.dim;
    double pressure = 0;
    for (int k = 0; k < 3; k++)
        pressure += group >> k & 1 ? loads[k] / count / volume : 0;

    /* Successive noises are correlated and depend on the volume, which costs a quarter of a
     * particle. */
    const double drift = mobility * (pressure + 0.25 * temperature / volume - goal);
    if (!(fabs(drift) < 0.5))
        return FAIL(HPC_ERROR_NUMERIC,
                    "%s: the barostat would make the cell %s after step %" PRId64
                    ", where the pressure is %g and its goal %g; minimise first, or give it a "
                    "longer time or a smaller compressibility",
                    function, drift < 0 ? "collapse" : "burst", s->clock.steps, pressure, goal);
    *factor = exponential(
        (drift + sqrt(2 * mobility * temperature / volume) * smooth_noise(s, steps, first)) /
        count);
    return HPC_OK;
}

hpc_status hpc_rescale_cell(sim_run *run, int64_t steps) {
    const sim_state *s = &run->state;
    const unsigned axes = (unsigned)s->settings.barostat.axes;
    double origin[3], edges[3][3], loads[3] = {0}, volume = 0;
    hpc_get_cell(&s->settings, origin, edges);
    TRY(hpc_find_volume(s, function, &volume));
    TRY(find_loads(run, (const double(*)[3])edges, loads));
    for (int k = 0; k < 3; k++) {
        double factor = 1;
        if (axes >> k & 1)
            TRY(find_factor(s, steps, s->settings.barostat.coupled ? axes : 1U << k, loads, volume,
                            &factor));
        for (int c = 0; c < 3; c++)
            edges[k][c] *= factor;
    }
    const hpc_status status = hpc_deform(run, "the next cell", (const double(*)[3])edges, true);
    return status != HPC_ERROR_ARGUMENT
               ? status
               : FAIL(HPC_ERROR_NUMERIC,
                      "%s: under the barostat the cell has collapsed or burst after step %" PRId64
                      ", at a volume of %g; %s",
                      function, s->clock.steps, volume, hpc_last_error());
}
