#include "support/orbits.h"

static scenario bare_scenario(int64_t n, hpc_integrator integrator, double dt) {
    scenario s = {.dim = 3,
                  .n = n,
                  .integrator = integrator,
                  .dt = dt,
                  .force = GRAVITY,
                  .gravity = HPC_GRAVITY_OPTIONS_INIT};
    s.gravity.precision = HPC_PRECISION_PORTABLE;
    for (hpc_field field = HPC_POSITION; field <= HPC_MASS; field++)
        s.field[field] = memset(new_doubles(3 * n), 0, 3 * (size_t)n * sizeof(double));
    return s;
}

static particle_sim *started(scenario s) {
    particle_sim *sim = start_scenario(&s);
    free_scenario(&s);
    return sim;
}

particle_sim *bodies_from(int64_t n, const double (*rows)[8], hpc_integrator integrator,
                          double dt) {
    scenario s = bare_scenario(n, integrator, dt);
    s.field[HPC_RADIUS] = new_doubles(n);
    for (int64_t i = 0; i < n; i++) {
        s.field[HPC_MASS][i] = rows[i][0], s.field[HPC_RADIUS][i] = rows[i][1];
        memcpy(s.field[HPC_POSITION] + 3 * i, rows[i] + 2, 3 * sizeof(double));
        memcpy(s.field[HPC_VELOCITY] + 3 * i, rows[i] + 5, 3 * sizeof(double));
    }
    return started(s);
}

scenario planetary_scenario(int64_t planets, const double (*rows)[7], hpc_integrator integrator,
                            double dt) {
    scenario s = bare_scenario(planets + 1, integrator, dt);
    s.field[HPC_MASS][0] = 1;
    for (int64_t i = 1; i <= planets; i++) {
        s.field[HPC_MASS][i] = rows[i - 1][0];
        assert_ok(hpc_elements_to_state(1, &(double){1 + rows[i - 1][0]}, rows[i - 1] + 1,
                                        s.field[HPC_POSITION] + 3 * i,
                                        s.field[HPC_VELOCITY] + 3 * i));
    }
    return s;
}

particle_sim *planets_from(int64_t planets, const double (*rows)[7], hpc_integrator integrator,
                           double dt) {
    return started(planetary_scenario(planets, rows, integrator, dt));
}

double total_energy(particle_sim *sim) {
    return measure(sim, HPC_KINETIC_ENERGY) + measure(sim, HPC_POTENTIAL_ENERGY);
}

double element_of(particle_sim *sim, int64_t body, int element) {
    double *all = new_doubles(6 * describe(sim).count);
    assert_ok(particle_sim_get_elements(sim, all, 6 * describe(sim).count));
    const double value = all[6 * body + element];
    free(all);
    return value;
}

hpc_event next_event(particle_sim *sim) {
    hpc_event e = HPC_EVENT_INIT;
    assert_ok(particle_sim_take_event(sim, &e));
    return e;
}

double distance_between(particle_sim *one, particle_sim *other) {
    double *x = get_field(one, HPC_POSITION), *y = get_field(other, HPC_POSITION), most = 0;
    for (int64_t k = 0, end = describe(one).count * describe(one).dim; k < end; k++)
        most = fabs(x[k] - y[k]) <= most ? most : fabs(x[k] - y[k]);
    free(x), free(y);
    return most;
}
