/* The pairs of periodic images within any distance, for particle_sim_list_neighbours. */
#ifndef HPC_CPU_IMAGE_SEARCH_H
#define HPC_CPU_IMAGE_SEARCH_H

#include "search/images.h"
#include "step/run.h"

/* Collective. Each rank searches all positions, and keeps the pairs whose lower number
 * it brought. */
hpc_status hpc_search_images(sim_run *run, const char *function, double distance, image_arrays to,
                             int threads, int64_t *count);

#endif
