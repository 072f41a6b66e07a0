/* hpcsim-bench-mpi: strong and weak scaling from one rank to all, with one thread on each. */
#include "bench/simulation.h"

#include <hpcsim_mpi.h>

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <time.h>

static int rank, ranks;

double slowest_of_all(double seconds) {
    double slowest = 0;
    MPI_Allreduce(&seconds, &slowest, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return slowest;
}

/* The other ranks sleep meanwhile, rather than spin on cores that may share its resources. */
static void run_on_rank_0(void *context, int64_t steps) {
    int done = 0;
    if (rank == 0)
        run_stepper(context, steps);
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Status status;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    while (MPI_Test(&request, &done, &status) == MPI_SUCCESS && !done)
        nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
}

static stepper start_distributed(const model *m) {
    const int64_t first = m->count * rank / ranks;
    stepper s = {.threads = 1};
    must(model_start(m, first, m->count * (rank + 1) / ranks - first, &s.sim));
    must(particle_sim_distribute(s.sim, MPI_COMM_WORLD));
    return s;
}

static void race_ranks(const char *name, model_kind kind, int64_t count, int64_t steps,
                       bool with_lammps) {
    enum {
        ROUNDS = 11
    };
    const bool short_range = kind != PLUMMER_SPHERE;
    /* For weak scaling, each rank gets the work that one had alone. */
    model m = new_model(kind, count),
          grown =
              new_model(kind, short_range ? count * ranks : (int64_t)((double)count * sqrt(ranks)));
    stepper alone = rank == 0 ? start_stepper(&m, 1) : (stepper){0}, strong = start_distributed(&m),
            weak = start_distributed(&grown);
    lammps_tuning best;
    void *lammps = with_lammps ? lammps_start(&m, steps, &best) : NULL;
    runner runners[] = {{.run = run_on_rank_0, .context = &alone, .repeats = steps},
                        {.run = run_stepper, .context = &strong, .repeats = steps},
                        {.run = run_stepper, .context = &weak, .repeats = steps},
                        {.run = lammps ? run_lammps : NULL, .context = lammps, .repeats = steps}};
    for (int r = 0; r < 3; r++)
        runners[r].run(runners[r].context, short_range ? LAMMPS_TURNS * steps : 1);
    const particle_sim_info before = described(strong.sim);
    race(runners, 4, (race_rules){.rounds = ROUNDS});
    const particle_sim_info after = described(strong.sim);
    const double kinetic = measured(strong.sim, HPC_KINETIC_ENERGY),
                 taken = (double)(ROUNDS * steps);
    require(!lammps || fabs(lammps_kinetic_energy(lammps) / kinetic - 1) < 0.1,
            "LAMMPS's kinetic energy is not ours");
    if (rank == 0) {
        require(fabs(measured(alone.sim, HPC_KINETIC_ENERGY) / kinetic - 1) <=
                    (short_range ? 0 : 1e-10),
                "one rank and all disagree");
        printf("%s of %" PRId64 ", ms a step: %.2f on 1 rank, %.2f on %d; rank 0 sends %.2f "
               "messages and %.0f bytes a step\n",
               name, count, 1e3 * runners[0].seconds, 1e3 * runners[1].seconds, ranks,
               (double)(after.messages - before.messages) / taken,
               (double)(after.bytes - before.bytes) / taken);
        printf("  weak scaling to %" PRId64 ": efficiency %.2f\n", grown.count,
               times_longer(&runners[0], &runners[2]).median);
        report_ratio("all ranks over one", times_longer(&runners[0], &runners[1]), 0.925 * ranks);
        if (short_range)
            report_ratio("over LAMMPS on as many ranks", times_longer(&runners[3], &runners[1]),
                         kind == MELT ? 4 : 6);
    }
    if (lammps)
        lammps_end(lammps);
    particle_sim_destroy(alone.sim), particle_sim_destroy(strong.sim),
        particle_sim_destroy(weak.sim);
    model_free(&m), model_free(&grown);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    require(ranks > 1, "run this under mpiexec, on two ranks or more");
    race_ranks("soft gas", SOFT_GAS, 1000000, 25, load_lammps(rank == 0));
    race_ranks("melt", MELT, 32000, 50, load_lammps(false));
    race_ranks("gravity", PLUMMER_SPHERE, 16384, 2, false);
    MPI_Finalize();
    return 0;
}
