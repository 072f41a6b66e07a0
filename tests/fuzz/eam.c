/* What is read must also give an energy, or a message. */
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    particle_sim *sim = NULL;
    double energy = 0;
    if (particle_sim_create(2, 2, &sim) != HPC_OK ||
        particle_sim_set(sim, HPC_POSITION, (double[]){0, 0, 1, 0}, 4) != HPC_OK)
        abort();
    if (size % 2)
        (void)particle_sim_name_species(sim, 0, "Cu");
    const hpc_status status = particle_sim_read_eam(sim, as_file(data, size), HPC_PRECISION_DOUBLE);
    if (status == HPC_OK)
        (void)particle_sim_measure(sim, HPC_POTENTIAL_ENERGY, &energy);
    else
        particle_sim_destroy(sim), sim = NULL;
    check_outcome(status, sim);
    return 0;
}
