/* Thermostats and the barostat. */
#include "core/sized.h"
#include "sim/settings.h"

/* The present settings, without their thermostat but for these two numbers. */
static settings with_bath(const particle_sim *sim, double temperature, uint64_t seed) {
    settings next = sim->run.state.settings;
    next.temperature = temperature, next.seed = (int64_t)seed;
    next.friction = next.relaxation_time = next.pair_friction = next.pair_cutoff = 0;
    return next;
}

hpc_status particle_sim_set_thermostat(particle_sim *sim, double temperature, double friction,
                                       uint64_t seed) {
    ENTER(sim);
    settings next = with_bath(sim, temperature, seed);
    next.friction = friction;
    return hpc_sim_commit(sim, __func__, HPC_OK, &next);
}

hpc_status particle_sim_set_rescaling_thermostat(particle_sim *sim, double temperature, double time,
                                                 uint64_t seed) {
    ENTER(sim);
    settings next = with_bath(sim, temperature, seed);
    next.relaxation_time = time;
    return hpc_sim_commit(sim, __func__, HPC_OK, &next);
}

hpc_status particle_sim_set_pair_thermostat(particle_sim *sim, double temperature, double friction,
                                            double cutoff, uint64_t seed) {
    ENTER(sim);
    settings next = with_bath(sim, temperature, seed);
    next.pair_friction = friction, next.pair_cutoff = friction != 0 ? cutoff : 0;
    return hpc_sim_commit(sim, __func__, HPC_OK, &next);
}

static hpc_status put_barostat(const char *function, int dim, const hpc_barostat_options *given,
                               barostat_settings *b) {
    hpc_barostat_options o = HPC_BAROSTAT_OPTIONS_INIT;
    TRY(hpc_copy_sized(function, "options", given, &o, sizeof o, sizeof o));
    *b = (barostat_settings){dim == 2 && o.axes <= ALL_AXES ? o.axes & 3 : o.axes, o.coupled,
                             .compressibility = o.compressibility, .time = o.time};
    for (int k = 0; k < dim; k++)
        b->pressure[k] = (o.coupled ? k == 0 : b->axes >> k & 1) ? o.pressure[k] : 0;
    return b->axes != 0
               ? HPC_OK
               : BAD_ARGUMENT(
                     "%s: axes is %u, which names no edge; give NULL to remove the barostat",
                     function, o.axes);
}

hpc_status particle_sim_set_barostat(particle_sim *sim, const hpc_barostat_options *options) {
    ENTER(sim);
    settings next = sim->run.state.settings;
    next.barostat = (barostat_settings){0};
    return hpc_sim_commit(
        sim, __func__,
        options ? put_barostat(__func__, sim->run.state.store.dim, options, &next.barostat)
                : HPC_OK,
        &next);
}

hpc_status particle_sim_describe_ensemble(particle_sim *sim, hpc_ensemble_info *info) {
    ENTER(sim);
    if (!info || info->size < sizeof *info)
        return BAD_ARGUMENT("%s: info is NULL, or info->size is not set", __func__);
    const settings *s = &sim->run.state.settings;
    *info = (hpc_ensemble_info){info->size,    (uint32_t)s->barostat.axes, s->temperature,
                                s->friction,   s->relaxation_time,         s->pair_friction,
                                s->pair_cutoff};
    return HPC_OK;
}
