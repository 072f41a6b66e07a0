/* What is read goes on to each writer of snapshots, and the file itself is appended to. */
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const outputs[] = {"../out.gsd", "../out.data", "../out.dump"};
    static const char input[] = "../in.gsd";
    const char *path = as_file(data, size);
    if (access(input, F_OK) != 0 && (unlink(input), symlink(path, input)) != 0)
        abort();
    for (int frame = -1; frame <= 0; frame++) {
        particle_sim *sim = NULL;
        const hpc_status status = particle_sim_read(path, frame, NULL, &sim);
        if (status == HPC_OK && frame == 0) {
            (void)particle_sim_write(sim, outputs[size % 3], 0);
            (void)particle_sim_write(sim, input, 1);
        }
        check_outcome(status, sim);
    }
    return 0;
}
