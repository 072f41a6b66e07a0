/* libhpcsim under MPI. The library itself links no MPI: these inline functions hand it a table of
 * calls into yours, so one binary serves MPICH and Open MPI alike.
 *
 * The caller owns MPI_Init and MPI_Finalize. MPI is called only from the thread that calls the
 * library, so the level of MPI_Init_thread must be what your own calls from that thread would need:
 * MPI_THREAD_FUNNELED for the main thread, MPI_THREAD_SERIALIZED for another, and
 * MPI_THREAD_MULTIPLE for several at once. Under MPI_THREAD_SINGLE the library starts no threads.
 * Names that start with hpc_mpi_ are this header's own. */
#ifndef HPCSIM_MPI_H
#define HPCSIM_MPI_H

#include <hpcsim.h>

#include <mpi.h>
#include <string.h>

/* Every implementation's handles are an int or a pointer, and so fit in 64 bits. */
static inline MPI_Comm hpc_mpi_comm(uint64_t context) {
    MPI_Comm comm;
    memcpy(&comm, &context, sizeof(MPI_Comm));
    return comm;
}

static inline int hpc_mpi_send(uint64_t context, int peer, const void *data, int bytes,
                               uint64_t *request) {
    return MPI_Isend(data, bytes, MPI_BYTE, peer, 0, hpc_mpi_comm(context),
                     (MPI_Request *)(void *)request);
}

static inline int hpc_mpi_receive(uint64_t context, int peer, void *data, int bytes,
                                  uint64_t *request) {
    return MPI_Irecv(data, bytes, MPI_BYTE, peer, 0, hpc_mpi_comm(context),
                     (MPI_Request *)(void *)request);
}

static inline int hpc_mpi_wait(uint64_t context, uint64_t *request) {
    MPI_Status status;
    (void)context;
    return MPI_Wait((MPI_Request *)(void *)request, &status);
}

static inline int hpc_mpi_reduce(uint64_t context, int64_t *values, int count, int maximum) {
    return MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_INT64_T, maximum ? MPI_MAX : MPI_SUM,
                         hpc_mpi_comm(context));
}

static inline int hpc_mpi_all_to_all(uint64_t context, const int64_t *out, int64_t *in) {
    return MPI_Alltoall(out, 1, MPI_INT64_T, in, 1, MPI_INT64_T, hpc_mpi_comm(context));
}

static inline int hpc_mpi_cancel(uint64_t context, uint64_t *request) {
    (void)context;
    return MPI_Cancel((MPI_Request *)(void *)request);
}

static inline int hpc_mpi_gather_shares(uint64_t context, double *all, const int *counts,
                                        const int *starts) {
    return MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DOUBLE, all, counts, starts, MPI_DOUBLE,
                          hpc_mpi_comm(context));
}

static inline int hpc_mpi_add_shares(uint64_t context, const double *all, const int *counts,
                                     const int *starts, double *own) {
    (void)starts;
    return MPI_Reduce_scatter(all, own, counts, MPI_DOUBLE, MPI_SUM, hpc_mpi_comm(context));
}

static inline void hpc_mpi_release(uint64_t context) {
    MPI_Comm comm = hpc_mpi_comm(context);
    int finalized = 0;
    if (MPI_Finalized(&finalized) == MPI_SUCCESS && !finalized)
        MPI_Comm_free(&comm);
}

/* Fills in the table on a duplicate of comm, so that the library's messages never meet the
 * caller's. If that fails the table has no ranks, which the library refuses with a message. */
static inline hpc_transport hpc_mpi_transport(MPI_Comm comm) {
    hpc_transport table;
    MPI_Comm own, node;
    int started = 0, finalized = 0, inter = 0, level = MPI_THREAD_SINGLE, rank = 0, ranks = 0,
        first = 0;
    memset(&table, 0, sizeof table);
    table.size = (uint32_t)sizeof table;
    if (MPI_Initialized(&started) != MPI_SUCCESS || !started ||
        MPI_Finalized(&finalized) != MPI_SUCCESS || finalized || comm == MPI_COMM_NULL ||
        MPI_Comm_test_inter(comm, &inter) != MPI_SUCCESS || inter ||
        MPI_Comm_dup(comm, &own) != MPI_SUCCESS)
        return table;
    MPI_Comm_set_errhandler(own, MPI_ERRORS_RETURN);
    MPI_Comm_rank(own, &rank);
    MPI_Comm_size(own, &ranks);
    MPI_Query_thread(&level);
    first = rank;
    if (MPI_Comm_split_type(own, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &node) == MPI_SUCCESS) {
        MPI_Bcast(&first, 1, MPI_INT, 0, node);
        MPI_Comm_free(&node);
    }
    table.rank = rank;
    table.ranks = ranks;
    table.node = first;
    table.threaded = level >= MPI_THREAD_FUNNELED;
    memcpy(&table.context, &own, sizeof(MPI_Comm));
    table.send = hpc_mpi_send;
    table.receive = hpc_mpi_receive;
    table.wait = hpc_mpi_wait;
    table.reduce = hpc_mpi_reduce;
    table.all_to_all = hpc_mpi_all_to_all;
    table.release = hpc_mpi_release;
    table.cancel = hpc_mpi_cancel;
    table.gather_shares = hpc_mpi_gather_shares;
    table.add_shares = hpc_mpi_add_shares;
    return table;
}

/* Collective. Joins the simulations of all ranks in comm into one, with its particles numbered in
 * rank order; a rank may bring none or all. Their settings must agree. From then on every call on
 * sim is collective, destroying it included, and every rank gets the same status. particle_sim_set
 * and particle_sim_get address the particles that the rank brought, wherever they have moved to.
 * HPC_ERROR_TRANSPORT: MPI failed. */
static inline hpc_status particle_sim_distribute(particle_sim *sim, MPI_Comm comm) {
    hpc_transport table = hpc_mpi_transport(comm);
    return particle_sim_attach(sim, &table);
}

/* Collective. As particle_sim_load, but the result is distributed, with each rank bringing an equal
 * share of the particles; particle_sim_describe says which. */
static inline hpc_status particle_sim_load_distributed(const char *path, MPI_Comm comm,
                                                       particle_sim **sim) {
    hpc_transport table = hpc_mpi_transport(comm);
    return particle_sim_load_attached(path, &table, sim);
}

#endif
