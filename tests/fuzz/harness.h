/* What the libFuzzer targets share. `./dev fuzz` builds and runs them. */
#ifndef TESTS_FUZZ_HARNESS_H
#define TESTS_FUZZ_HARNESS_H

#include <hpcsim.h>

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The path of a file in memory that holds the data. */
static inline const char *as_file(const void *data, size_t size) {
    static int file = -1;
    static char path[64];
    if (file < 0) {
        file = memfd_create("input", 0);
        (void)snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    }
    if (ftruncate(file, 0) != 0 || pwrite(file, data, size, 0) != (ssize_t)size)
        abort();
    return path;
}

/* A reader gives a simulation or a complaint about the file, and never runs out of memory. */
static inline void check_outcome(hpc_status status, particle_sim *sim) {
    const int refused = status == HPC_ERROR_FORMAT || status == HPC_ERROR_ARGUMENT;
    if (status == HPC_OK ? !sim : !refused || sim || !*hpc_last_error())
        abort();
    particle_sim_destroy(sim);
}

#endif
