/* hpcsim-bench [SECTION [WORD...]] */
#include "bench/peers.h"
#include "bench/sections.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const struct {
    const char *name;
    section *run;
} sections[] = {{"demo", bench_demo},
                {"basics", bench_basics},
                {"dgemm", bench_dgemm},
                {"avx2", bench_dgemm_avx2},
                {"threads", bench_dgemm_threads},
                {"ladder", bench_ladder},
                {"prepared", bench_prepared},
                {"portable", bench_portable},
                {"strassen", bench_strassen},
                {"particles", bench_particles},
                {"standard", bench_standard},
                {"scaling", bench_scaling},
                {"contention", bench_contention},
                {"sizes", bench_sizes},
                {"gravity", bench_gravity},
                {"orbits", bench_orbits},
                {"planets", bench_planets},
                {"ensembles", bench_ensembles},
                {"search", bench_search},
                {"text", bench_text},
                {"frames", bench_frames},
                {"model", bench_model},
                {"accuracy", bench_accuracy},
                {"pearson", bench_pearson},
                {"gpu", bench_gpu}};
enum {
    SECTIONS = sizeof sections / sizeof *sections
};

double slowest_of_all(double seconds) {
    return seconds;
}

/* Each in its own process, since peers keep threads and read their settings only once. */
static bool run_all(void) {
    bool passed = true;
    for (int k = 1; k < SECTIONS; k++) {
        printf("\n== %s\n", sections[k].name);
        int status = 1;
        const pid_t child = fork();
        if (child == 0) {
            sections[k].run(0, NULL);
            exit(0);
        }
        passed &= child > 0 && waitpid(child, &status, 0) == child && status == 0;
    }
    return passed;
}

int main(int argc, char **argv) {
    (void)setvbuf(stdout, NULL, _IOLBF, 0);
    /* These would hold OpenBLAS back. */
    unsetenv("OPENBLAS_CORETYPE");
    unsetenv("OPENBLAS_L2_SIZE");
    if (argc == 1)
        return !run_all();
    for (int k = 0; k < SECTIONS; k++)
        if (strcmp(argv[1], sections[k].name) == 0) {
            sections[k].run(argc - 2, argv + 2);
            return 0;
        }
    (void)fputs("usage: hpcsim-bench [SECTION [WORD...]]\nsections:", stderr);
    for (int k = 0; k < SECTIONS; k++)
        (void)fprintf(stderr, " %s%s", sections[k].name, k + 1 < SECTIONS ? "" : "\n");
    return 2;
}
