#include "support/everywhere.h"
#include "models/thread_ranks.h"
#include "support/scratch.h"

#include <stdio.h>

enum {
    RANKS = 3,
    COMPARED = 7
};

static const hpc_field compared[COMPARED] = {
    HPC_POSITION,        HPC_VELOCITY, HPC_UNWRAPPED_POSITION, HPC_FORCE, HPC_PARTICLE_ENERGY,
    HPC_PARTICLE_VIRIAL, HPC_SPIN};

typedef struct comparison {
    const recipe *recipe;
    double *fields[COMPARED], energy, virial;
    char path[4096];
} comparison;

static void compare_and_destroy(const comparison *c, particle_sim *sim) {
    const particle_sim_info info = describe(sim);
    assert_close(measure(sim, HPC_POTENTIAL_ENERGY), c->energy, 0);
    assert_close(measure(sim, HPC_VIRIAL), c->virial, 0);
    for (int k = 0; k < COMPARED; k++) {
        const int64_t each = values_per_particle(info.dim, compared[k]);
        double *values = get_field(sim, compared[k]);
        assert_same_bits(values, c->fields[k] + info.first * each, info.count * each);
        free(values);
    }
    particle_sim_destroy(sim);
}

static void resume(const recipe *r, particle_sim *sim) {
    if (r->lacks_gpu)
        assert_ok(particle_sim_set_backend(sim, HPC_BACKEND_OPENMP));
    if (r->resume)
        r->resume(sim, r->scenario);
}

static particle_sim *completed(const recipe *r, particle_sim *sim) {
    if (r->lacks_gpu)
        assert_ok(particle_sim_set_backend(sim, HPC_BACKEND_OPENMP));
    r->complete(sim, r->scenario);
    return sim;
}

/* Half way, the ranks write a checkpoint and go on from it. */
static void run_on_ranks(void *context, int rank) {
    const comparison *c = context;
    const recipe *r = c->recipe;
    const int64_t first = share_start(r->scenario->n, rank, RANKS),
                  count = share_start(r->scenario->n, rank + 1, RANKS) - first;
    const hpc_transport transport = thread_transport(rank);
    particle_sim *sim = NULL;
    assert_ok(particle_sim_create(r->scenario->dim, count, &sim));
    apply_scenario(sim, r->scenario, first, count);
    assert_ok(particle_sim_attach(sim, &transport));
    assert_ok(particle_sim_step(completed(r, sim), r->steps / 2));
    assert_ok(particle_sim_save(sim, c->path));
    particle_sim_destroy(sim);
    assert_ok(particle_sim_load_attached(c->path, &transport, &sim));
    resume(r, sim);
    assert_ok(particle_sim_step(sim, r->steps - r->steps / 2));
    compare_and_destroy(c, sim);
}

void assert_same_everywhere(const recipe *r) {
    comparison c = {.recipe = r};
    particle_sim *sim = start_scenario(r->scenario);
    assert_ok(particle_sim_set_backend(sim, HPC_BACKEND_SERIAL));
    r->complete(sim, r->scenario);
    assert_ok(particle_sim_step(sim, r->steps));
    for (int k = 0; k < COMPARED; k++)
        c.fields[k] = get_field(sim, compared[k]);
    c.energy = measure(sim, HPC_POTENTIAL_ENERGY), c.virial = measure(sim, HPC_VIRIAL);
    particle_sim_destroy(sim);
    (void)snprintf(c.path, sizeof c.path, "%s", scratch_path("everywhere.ckpt"));

    assert_ok(hpc_set_threads(3));
    sim = completed(r, start_scenario(r->scenario));
    assert_ok(particle_sim_step(sim, r->steps / 3));
    free(get_field(sim, HPC_FORCE)), free(get_field(sim, HPC_PARTICLE_VIRIAL));
    assert_ok(particle_sim_step(sim, 1));
    assert_ok(particle_sim_save(sim, c.path));
    particle_sim_destroy(sim);
    assert_ok(particle_sim_load(c.path, &sim));
    resume(r, sim);
    assert_ok(particle_sim_step(sim, r->steps - r->steps / 3 - 1));
    compare_and_destroy(&c, sim);
    assert_ok(hpc_set_threads(0));

    assert_true(run_thread_ranks(RANKS, run_on_ranks, &c));
    for (int k = 0; k < COMPARED; k++)
        free(c.fields[k]);
}

int spring_to_origin(void *user, double time, int64_t count, const double *positions,
                     double *forces, double *energies, double *virials) {
    const int dim = *(const int *)user;
    (void)time;
    for (int64_t k = 0; k < count * dim; k++) {
        forces[k] = -0.5 * positions[k];
        if (energies)
            energies[k / dim] += 0.25 * positions[k] * positions[k];
        for (int c = 0; virials && c < dim; c++)
            virials[k * dim + c] = -0.5 * positions[k] * positions[k - k % dim + c];
    }
    return 0;
}
