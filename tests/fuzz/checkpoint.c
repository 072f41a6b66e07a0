/* The checksums are put right, or nothing behind them would be reached. What loads is
 * also stepped. */
#include "harness.h"

#include "io/checkpoint_layout.h"
#include "io/crc32.h"

#include <string.h>

static void put_checksum(uint8_t *bytes, size_t count) {
    const uint64_t crc = hpc_crc32(0, bytes, count);
    memcpy(bytes + count, &crc, sizeof crc);
}

static void mend_checksums(uint8_t *bytes, size_t size) {
    const size_t header = 16 + sizeof(version_1_header);
    if (size > header + 8 && bytes[8] == 1) {
        put_checksum(bytes, header);
        put_checksum(bytes + header + 8, size - header - 16);
        return;
    }
    for (size_t start = 0, at = 16; at + 24 <= size; start = at) {
        uint64_t words = 0;
        memcpy(&words, bytes + at + 8, sizeof words);
        if (words > (size - at - 24) / 8)
            return;
        at += 24 + 8 * words;
        put_checksum(bytes + start, at - start - 8);
    }
}

/* One step of an orbit may rightly take any time, but it must ask whether to stop. */
static int stop_when_asked(void *user) {
    (void)user;
    return 1;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    uint8_t *mended = malloc(size + 1);
    if (!mended)
        return 0;
    memcpy(mended, data, size);
    if (size % 8 == 0)
        mend_checksums(mended, size);
    particle_sim *sim = NULL;
    const hpc_status status = particle_sim_load(as_file(mended, size), &sim);
    double energy = 0;
    if (status == HPC_OK &&
        particle_sim_set_interrupt_callback(sim, stop_when_asked, NULL) == HPC_OK &&
        particle_sim_step(sim, 4) == HPC_OK)
        (void)particle_sim_measure(sim, HPC_POTENTIAL_ENERGY, &energy);
    check_outcome(status, sim);
    free(mended);
    return 0;
}
