/* Each rank brings some rows of a lattice. The result has the same bits on any number of ranks. */
#include "check.h"

#include <hpcsim_mpi.h>

enum {
    SIDE = 120
};

int main(int argc, char **argv) {
    int provided = 0, rank = 0, ranks = 1;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);

    static double x[SIDE * SIDE][2];
    int64_t n = 0;
    for (int row = SIDE * rank / ranks; row < SIDE * (rank + 1) / ranks; row++)
        for (int column = 0; column < SIDE; column++, n++)
            x[n][0] = 0.9 * column + 0.1 * (row % 2), x[n][1] = 0.9 * row;

    particle_sim *sim = NULL;
    check(particle_sim_create(2, n, &sim));
    check(particle_sim_set(sim, HPC_POSITION, *x, 2 * n));
    check(particle_sim_set_soft_repulsion(sim, 1.0, 0.01));
    check(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.01));
    check(particle_sim_distribute(sim, MPI_COMM_WORLD)); /* the one added line */
    check(particle_sim_step(sim, 50));

    const double kinetic = measure(sim, HPC_KINETIC_ENERGY);
    if (rank == 0)
        printf("kinetic energy %.17g on %d ranks\n", kinetic, ranks);
    particle_sim_destroy(sim);
    MPI_Finalize();
    return !(kinetic > 0);
}
