#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *path = as_file(data, size);
    for (int frame = -1; frame <= 0; frame++) {
        particle_sim *sim = NULL;
        const hpc_status status = particle_sim_read(
            path, frame, frame == 0 && size % 4 == 0 ? "name x y z vx vy vz" : NULL, &sim);
        if (status == HPC_OK && (particle_sim_write_xyz(sim, "/dev/null", 0) ||
                                 particle_sim_write_table(sim, "/dev/null", ',')))
            abort();
        check_outcome(status, sim);
    }
    return 0;
}
