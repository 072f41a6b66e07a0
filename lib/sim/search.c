/* Listing pairs. */
#include "cpu/image_search.h"
#include "cpu/pair_search.h"
#include "sim/backend.h"
#include "step/driver.h"

#include <inttypes.h>
#include <math.h>

static hpc_status begin_search(particle_sim *sim, const char *function, double distance,
                               int64_t capacity, const int64_t *count) {
    hpc_status status = HPC_OK;
    if (!(distance >= 0))
        status = BAD_ARGUMENT("%s: distance is %g; it must be 0 or more", function, distance);
    else if (capacity < 0)
        status =
            BAD_ARGUMENT("%s: capacity is %" PRId64 "; it must be 0 or more", function, capacity);
    else if (!count)
        status = BAD_ARGUMENT("%s: count is NULL", function);
    TRY(comm_agree_on(sim->run.comm, function, status, bits_of(distance)));
    return hpc_run_catch_up(&sim->run);
}

hpc_status particle_sim_list_pairs(particle_sim *sim, double distance, int64_t capacity,
                                   int64_t *pairs, double *distances, int64_t *count) {
    ENTER(sim);
    TRY(begin_search(sim, __func__, distance, capacity, count));
    return hpc_search_pairs(&sim->run,
                            &(pair_request){distance, pairs || distances ? capacity : 0, pairs,
                                            distances, hpc_sim_threads(sim)},
                            count);
}

hpc_status particle_sim_list_neighbours(particle_sim *sim, double distance, int64_t capacity,
                                        int64_t *pairs, int32_t *images, double *vectors,
                                        int64_t *count) {
    ENTER(sim);
    TRY(begin_search(sim, __func__, distance, capacity, count));
    return hpc_search_images(
        &sim->run, __func__, fmin(distance, 1e150),
        (image_arrays){pairs || images || vectors ? capacity : 0, pairs, images, vectors, 0, 0},
        hpc_sim_threads(sim), count);
}
