/* What hpcsim_mpi.h is built on. MPI programs use that header instead. */
#ifndef HPCSIM_TRANSPORT_H
#define HPCSIM_TRANSPORT_H

#include "simulation.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Message passing between ranks, called from the calling thread only. Functions return 0 on
 * success. Messages between two ranks arrive in the order in which they were sent. */
typedef struct hpc_transport {
    uint32_t size; /* the caller's sizeof; later releases only append fields */
    int32_t rank, ranks;
    int32_t node;     /* equal on the ranks that share a machine, and only on those */
    int32_t threaded; /* 0 if the process may not run further threads */
    int32_t reserved; /* 0 */
    uint64_t context; /* passed to each function */
    /* These two start a transfer, which wait completes. */
    int (*send)(uint64_t context, int peer, const void *data, int bytes, uint64_t *request);
    int (*receive)(uint64_t context, int peer, void *data, int bytes, uint64_t *request);
    int (*wait)(uint64_t context, uint64_t *request);
    /* Replaces the values by their maxima, or else their sums, over all ranks. */
    int (*reduce)(uint64_t context, int64_t *values, int count, int maximum);
    /* The rest may be NULL or absent. This sends out[r] to rank r, and gets in[r] from it. */
    int (*all_to_all)(uint64_t context, const int64_t *out, int64_t *in);
    void (*release)(uint64_t context);
    /* Makes a receive complete even if its message never comes. A wait follows. */
    int (*cancel)(uint64_t context, uint64_t *request);
    /* In both, rank r's share of `all` is counts[r] doubles from starts[r] on. The first gives
     * every rank the shares of the others. The second gives each the sum over all ranks of its
     * share. */
    int (*gather_shares)(uint64_t context, double *all, const int *counts, const int *starts);
    int (*add_shares)(uint64_t context, const double *all, const int *counts, const int *starts,
                      double *own);
} hpc_transport;

/* Distributes sim over the ranks of a transport. The table is copied, and its context is released
 * with the simulation, or at once on failure. */
HPC_API hpc_status particle_sim_attach(particle_sim *sim, const hpc_transport *transport);

/* particle_sim_load, with each rank of the transport getting an equal share of the particles. */
HPC_API hpc_status particle_sim_load_attached(const char *path, const hpc_transport *transport,
                                              particle_sim **sim);

#ifdef __cplusplus
}
#endif

#endif
