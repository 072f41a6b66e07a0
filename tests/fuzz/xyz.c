#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *path = as_file(data, size);
    for (int frame = -1; frame <= 0; frame++) {
        particle_sim *sim = NULL;
        const hpc_status status = particle_sim_read_xyz(path, frame, &sim);
        check_outcome(status, sim);
    }
    return 0;
}
