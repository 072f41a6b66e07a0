/* Ranks that are threads of one process, for trying many more ranks than there are cores. Messages
 * wait in mailboxes. One such world may run at a time. */
#ifndef MODELS_THREAD_RANKS_H
#define MODELS_THREAD_RANKS_H

#include <hpcsim.h>

#include <stdbool.h>

typedef struct traffic {
    int64_t reductions, all_to_alls, share_collectives, messages, bytes;
    int64_t open_requests;
} traffic;

/* Runs `work` on each rank. False if the threads cannot be started. */
bool run_thread_ranks(int ranks, void (*work)(void *context, int rank), void *context);

/* The rest are for `work`. */
hpc_transport thread_transport(int rank);
void meet_thread_ranks(void);
traffic traffic_of(int rank);

#endif
