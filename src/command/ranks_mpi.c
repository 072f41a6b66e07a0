#include "command/ranks.h"
#include "command/report.h"

#include <hpcsim_mpi.h>
#include <stdlib.h>

static int rank, ranks;

bool ranks_start(void) {
    static const char *const launchers[][2] = {{"OMPI_COMM_WORLD_SIZE", "Open MPI"},
                                               {"PMI_SIZE", "MPICH"}};
    int provided = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    for (size_t k = 0; k < sizeof launchers / sizeof *launchers && ranks == 1; k++) {
        const char *launched = getenv(launchers[k][0]);
        if (launched && strtol(launched, NULL, 10) > 1)
            return complain("the launcher of %s has started %s copies, but this program was built "
                            "for another MPI, so each would run alone; use that one's mpiexec, or "
                            "build with MPICC set to this one's mpicc",
                            launchers[k][1], launched);
    }
    return true;
}

void ranks_stop(void) {
    MPI_Finalize();
}

int rank_count(void) {
    return ranks;
}

bool is_first_rank(void) {
    return rank == 0;
}

bool on_all_ranks(bool holds) {
    int own = holds, all = 0;
    MPI_Allreduce(&own, &all, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    return all;
}

void share_from_first_rank(void *data, size_t bytes) {
    MPI_Bcast(data, (int)bytes, MPI_BYTE, 0, MPI_COMM_WORLD);
}

hpc_status distribute(particle_sim *sim) {
    return particle_sim_distribute(sim, MPI_COMM_WORLD);
}

hpc_status load_checkpoint(const char *path, particle_sim **sim) {
    return particle_sim_load_distributed(path, MPI_COMM_WORLD, sim);
}

/* A piece shorter than the longest is a rank's last. */
void gather_on_first_rank(double *values, int64_t count) {
    enum {
        LONGEST = 1 << 26
    };
    for (int64_t sent = 0; rank > 0 && sent <= count; sent += LONGEST)
        MPI_Send(values + sent, (int)(count - sent < LONGEST ? count - sent : LONGEST), MPI_DOUBLE,
                 0, 0, MPI_COMM_WORLD);
    for (int from = 1, got = 0; rank == 0 && from < ranks; from += got < LONGEST, count += got) {
        MPI_Status status;
        MPI_Probe(from, 0, MPI_COMM_WORLD, &status);
        MPI_Get_count(&status, MPI_DOUBLE, &got);
        MPI_Recv(values + count, got, MPI_DOUBLE, from, 0, MPI_COMM_WORLD, &status);
    }
}
