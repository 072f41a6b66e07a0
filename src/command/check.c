#include "command/check.h"

#include "command/ranks.h"
#include "command/report.h"
#include "common/numbers.h"
#include "models/models.h"
#include "pinned/hashes.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct target {
    const char *isa, *name; /* a NULL isa is the best */
    hpc_backend backend;
} target;

typedef struct tally {
    int run, differing;
    char text[4096];
} tally;

/* Takes over the simulation. */
static void compare(tally *t, const char *name, particle_sim *sim, hpc_backend backend,
                    uint64_t (*hash_of)(particle_sim *), uint64_t pinned) {
    const bool ran = sim && particle_sim_set_backend(sim, backend) == HPC_OK &&
                     particle_sim_step(sim, PINNED_STEPS) == HPC_OK;
    const uint64_t hash = ran ? hash_of(sim) : 0;
    const size_t used = strlen(t->text);
    t->run++;
    t->differing += hash != pinned;
    if (hash != pinned)
        (void)snprintf(t->text + used, sizeof t->text - used, "    %s: %s\n", name,
                       hash ? "other bits" : hpc_last_error());
    particle_sim_destroy(sim);
}

/* A GPU runs neither callbacks nor Hermite. */
static void compare_all(tally *t, hpc_backend backend) {
    const bool on_gpu = backend == HPC_BACKEND_CUDA;
    for (pinned_problem p = 0; p < PINNED_PROBLEMS; p++)
        for (int k = 0; k < PINNED_INTEGRATORS && !(on_gpu && p == PINNED_CALLBACK); k++)
            compare(t, pinned_name(p), pinned_start(p, (hpc_integrator)k), backend, pinned_hash,
                    pinned_hashes[p][k]);
    for (later_problem p = 0; p < LATER_PROBLEMS; p++)
        if (!on_gpu || (p != PINNED_TETHERS && p != PINNED_PLANETS))
            compare(t, later_name(p), later_start(p), backend, later_hash, later_hashes[p]);
}

static particle_sim *start_model(model_kind kind, int64_t count, hpc_precision precision,
                                 hpc_backend backend) {
    model m = model_outline(kind, count);
    hpc_pair_options pairs = model_pair_options(MELT);
    hpc_gravity_options gravity = HPC_GRAVITY_OPTIONS_INIT;
    particle_sim *sim = NULL;
    pairs.precision = gravity.precision = (int32_t)precision;
    const bool good = model_populate(&m, 1) && !model_start(&m, 0, m.count, &sim) &&
                      !(kind == MELT ? particle_sim_set_pair_force(sim, &pairs)
                                     : particle_sim_set_gravity(sim, &gravity)) &&
                      !particle_sim_set_backend(sim, backend) && !particle_sim_step(sim, 1);
    model_free(&m);
    if (!good)
        particle_sim_destroy(sim);
    return good ? sim : NULL;
}

/* The pinned runs are too small for threads, so a larger one is compared with a single thread. */
static void compare_with_one_thread(tally *t, hpc_backend backend) {
    enum {
        COUNT = 2048,
        VALUES = 3 * COUNT
    };
    static double x[2][VALUES];
    for (int k = 0; k < 2; k++) {
        particle_sim *sim =
            start_model(MELT, COUNT, HPC_PRECISION_MIXED, k ? backend : HPC_BACKEND_SERIAL);
        if (!sim || particle_sim_step(sim, 20) || particle_sim_get(sim, HPC_POSITION, x[k], VALUES))
            x[k][0] = -1 - k;
        particle_sim_destroy(sim);
    }
    t->run++;
    if (pinned_add_to_hash(1, x[0], VALUES) != pinned_add_to_hash(1, x[1], VALUES)) {
        t->differing++;
        (void)snprintf(t->text + strlen(t->text), sizeof t->text - strlen(t->text),
                       "    a larger melt: not the bits of one thread\n");
    }
}

/* The problem grows until ten steps take long enough to keep any hardware busy. */
static void time_model(model_kind kind, hpc_precision precision, hpc_backend backend) {
    double seconds = 0, count = 0;
    for (int64_t wanted = 256; seconds < 0.02 && wanted < 3000000; wanted *= kind == MELT ? 4 : 2) {
        particle_sim *sim = start_model(kind, wanted, precision, backend);
        particle_sim_info info = {.size = sizeof info};
        const double start = seconds_now();
        seconds = sim && !particle_sim_step(sim, 10) && !particle_sim_describe(sim, &info)
                      ? seconds_now() - start
                      : NAN;
        count = (double)info.total;
        particle_sim_destroy(sim);
    }
    say(" %9.3g (%7.0f)", 1e8 * seconds / count / (kind == MELT ? 1 : count), count);
}

static int check_target(const target *t) {
    static tally found;
    if (t->isa && (setenv("HPCSIM_ISA", t->isa, 1) != 0 || strcmp(hpc_isa(), t->isa) != 0))
        return 0;
    if (t->backend == HPC_BACKEND_CUDA) {
        particle_sim *sim = NULL;
        const bool present =
            !particle_sim_create(2, 0, &sim) && !particle_sim_set_backend(sim, t->backend);
        particle_sim_destroy(sim);
        if (!present)
            return 0;
    }
    compare_all(&found, t->backend);
    if (t->backend != HPC_BACKEND_SERIAL)
        compare_with_one_thread(&found, t->backend);
    say("%-8s %-8s %2d of %2d", t->name, t->backend == HPC_BACKEND_CUDA ? "" : hpc_isa(),
        found.run - found.differing, found.run);
    for (int k = 0; k < 4; k++)
        time_model(k < 2 ? MELT : PLUMMER_SPHERE,
                   k % 2 ? HPC_PRECISION_MIXED : HPC_PRECISION_DOUBLE, t->backend);
    say("\n%s", found.text);
    return found.differing > 0;
}

static int describe_machine(const target *unused) {
    struct utsname system = {0};
    (void)unused, (void)uname(&system);
    say("libhpcsim %s, on %s %s %s\nCPU      %s\n", hpc_version(), system.sysname, system.release,
        system.machine, hpc_explain(HPC_TOPIC_CPU));
    say("threads  %s\n", hpc_explain(HPC_TOPIC_THREADS));
    say("GPU      %s\n\n", hpc_explain(HPC_TOPIC_GPU));
    say("Times are in ns for an atom or a pair of bodies and a step, with the count in brackets.\n"
        "%-17s %8s %19s %19s %19s %19s\n",
        "back end", "right", "melt", "melt, MIXED", "gravity", "gravity, MIXED");
    return 0;
}

/* The library reads HPCSIM_ISA once, and a crash must not end the report. */
static bool passes_in_child(int (*work)(const target *), const target *t) {
    int status = -1;
    (void)fflush(stdout);
    const pid_t child = fork();
    if (child == 0) {
        status = work(t);
        _exit(fflush(stdout) != 0 || status);
    }
    if (child < 0 || waitpid(child, &status, 0) != child ||
        (WIFEXITED(status) ? WEXITSTATUS(status) > 1 : true))
        say("\n%s %s did not finish: %s\n", t->name, t->isa ? t->isa : "",
            child > 0 && WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "it failed");
    return status == 0;
}

int check_machine(void) {
    static const target targets[] = {
        {"generic", "serial", HPC_BACKEND_SERIAL}, {"sse2", "serial", HPC_BACKEND_SERIAL},
        {"avx2", "serial", HPC_BACKEND_SERIAL},    {"avx512", "serial", HPC_BACKEND_SERIAL},
        {"neon", "serial", HPC_BACKEND_SERIAL},    {NULL, "OpenMP", HPC_BACKEND_OPENMP},
        {NULL, "CUDA", HPC_BACKEND_CUDA}};
    if (rank_count() > 1)
        return !complain("check looks at one machine; run it without mpiexec");
    unsetenv("HPCSIM_BACKEND");
    bool good = passes_in_child(describe_machine, &(target){.name = "the description"});
    for (size_t k = 0; k < sizeof targets / sizeof *targets; k++)
        good &= passes_in_child(check_target, &targets[k]);
    say("\n%s\n", good ? "Every result has the bits of the releases."
                       : "SOME RESULTS ARE WRONG. Please send this report with a bug report.");
    return !good;
}
