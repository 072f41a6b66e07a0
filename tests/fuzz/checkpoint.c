/* The checksums are put right, or nothing behind them would be reached. What loads is also stepped.
 */
#include "harness.h"

#include "io/checkpoint.h"
#include "io/crc32.h"

#include <string.h>

static void put_checksum(uint8_t *bytes, size_t count) {
    const uint64_t crc = hpc_crc32(0, bytes, count);
    memcpy(bytes + count, &crc, sizeof crc);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const size_t header = sizeof(checkpoint_header);
    uint8_t *mended = malloc(size + 1);
    if (!mended)
        return 0;
    memcpy(mended, data, size);
    if (size > header && size % 8 == 0) {
        put_checksum(mended, header - 8);
        put_checksum(mended + header, size - header - 8);
    }
    particle_sim *sim = NULL;
    const hpc_status status = particle_sim_load(as_file(mended, size), &sim);
    double energy = 0;
    if (status == HPC_OK && particle_sim_step(sim, 4) == HPC_OK)
        (void)particle_sim_measure(sim, HPC_POTENTIAL_ENERGY, &energy);
    check_outcome(status, sim);
    free(mended);
    return 0;
}
