#include "models/heap.h"

#include <math.h>
#include <stdlib.h>

static int64_t floor_grains(const model *m) {
    return (int64_t)fmin(3.6 * sqrt((double)m->count), 0.5 * (double)m->count);
}

void place_heap(model *m, twister *random) {
    const int64_t held = floor_grains(m), across = 1 + (int64_t)(0.2 * sqrt((double)m->count));
    for (int64_t i = 0; i < m->count; i++) {
        const int64_t row = (i - held) / across;
        m->radius[i] = i < held ? 0.5 : 0.35 + 0.2 * twister_fraction(random);
        m->mass[i] = 4 * m->radius[i] * m->radius[i];
        m->drag[i] = 0.4 * m->mass[i];
        m->x[2 * i] = i < held
                          ? 1.2 * ((double)i - 0.5 * (double)(held - 1))
                          : 1.25 * ((double)((i - held) % across) - 0.5 * (double)(across - 1)) +
                                0.1 * twister_fraction(random);
        m->x[2 * i + 1] = i < held ? 0.5 : 2.5 + 1.25 * (double)row;
    }
}

hpc_status set_heap_contacts(particle_sim *sim) {
    return particle_sim_set_contact_force(
        sim, &(hpc_contact_options){sizeof(hpc_contact_options), HPC_LAW_HARMONIC, 1e4, 3e3, 100,
                                    30, 0.8, 1, (double[]){0, 0, 0}, (double[]){0, 1, 0}});
}

hpc_status load_heap(particle_sim *sim, const model *m, int64_t first, int64_t count) {
    double *weight = calloc(2 * (size_t)count + 1, sizeof *weight);
    int64_t *held = calloc((size_t)count + 1, sizeof *held);
    hpc_status status = weight && held ? HPC_OK : HPC_ERROR_MEMORY;
    for (int64_t i = 0; i < count && !status; i++)
        weight[2 * i + 1] = -m->mass[first + i], held[i] = first + i < floor_grains(m) ? 3 : 0;
    status = status ? status : particle_sim_set(sim, HPC_EXTERNAL_FORCE, weight, 2 * count);
    status = status ? status : particle_sim_set_integers(sim, HPC_HELD, held, count);
    free(weight), free(held);
    return status;
}
