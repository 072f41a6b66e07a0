#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *path = as_file(data, size);
    for (int named = 0; named < 2; named++) {
        particle_sim *sim = NULL;
        const hpc_status status = particle_sim_read_table(path, named ? "id x y mass" : NULL, &sim);
        check_outcome(status, sim);
    }
    return 0;
}
