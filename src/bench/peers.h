/* Other people's libraries, loaded at run time from the Python environment that
 * HPCSIM_PEERS names. */
#ifndef BENCH_PEERS_H
#define BENCH_PEERS_H

#include "bench/race.h"
#include "models/models.h"

#include <limits.h>
#include <stdio.h>

typedef void cblas_function(int layout, int trans_a, int trans_b, int m, int n, int k, double alpha,
                            const double *a, int lda, const double *b, int ldb, double beta,
                            double *c, int ldc);

/* Each prints the peer's version and kernel, or that it is absent, and then gives NULL or false. */
cblas_function *load_openblas(void);
cblas_function *load_mkl(void);
cblas_function *load_aocl(void);
bool load_rebound(void);
bool load_lammps(bool announce);

void openblas_use_threads(int threads);

/* With direct summation, G = 1 and dt = 0.001. */
void *rebound_start(const model *m, const char *integrator);
void *rebound_start_ias15(const model *m, double epsilon);
void rebound_run_to(void *context, double time, int64_t count, double *x);
void run_rebound(void *context, int64_t steps);
double rebound_energy(void *context);
void rebound_free(void *context);

typedef struct lammps_tuning {
    const char *style;
    double skin;
} lammps_tuning;

/* A short-range model with safe rebuilds, on all ranks. To warm up and to find its best skin and
 * style, it first runs LAMMPS_TURNS times that many steps. */
void *lammps_start(const model *m, int64_t steps_per_turn, lammps_tuning *best);
/* The same for a script, whose own runs are left out. Its skin is the first guess. */
void *lammps_start_script(FILE *script, int64_t steps_per_turn, lammps_tuning *best);
void lammps_add_thermostat(void *context, double temperature, double friction);
void run_lammps(void *context, int64_t steps);
void run_lammps_dump(void *context, int64_t frames); /* to peer.dump */
double lammps_kinetic_energy(void *context);
void lammps_end(void *context);
enum {
    LAMMPS_TURNS = 10
};

/* A task of python_peers.py, which runs in a process of its own. */
typedef struct python_job {
    const char *task, *path;
    double distance;
    int64_t expected; /* the count of pairs or particles that it must give */
    double seconds;   /* of the last repeat, if the task has timed itself */
    double error;     /* in its energy, likewise */
} python_job;

/* It has no `run` if the task's package is absent. */
runner python_runner(python_job *job);

/* Each program defines this: the largest of a value over its ranks. */
double slowest_of_all(double seconds);

/* For the files that implement this header. */
bool find_peer_file(const char *pattern, char path[PATH_MAX]);
void *open_peer(const char *name, const char *pattern);
void load_symbol(void *library, const char *name, void *function_pointer);

#endif
