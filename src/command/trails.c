#include "command/trails.h"

#include "command/files.h"
#include "command/ranks.h"
#include "command/report.h"

#include <stdlib.h>

bool start_trails(trails *t, particle_sim *sim, int64_t steps) {
    const int64_t most_points = 4000000, bodies = info_of(sim).total + 1,
                  samples = most_points / bodies + 1;
    *t = (trails){.interval = steps / samples + 1, .bodies = bodies - 1};
    t->room = steps / t->interval + 2;
    t->points = is_first_rank() ? calloc((size_t)(t->room * bodies), 2 * sizeof *t->points) : NULL;
    return (on_all_ranks(t->points || !is_first_rank()) ||
            complain("out of memory for the trails")) &&
           extend_trails(t, sim);
}

bool extend_trails(trails *t, particle_sim *sim) {
    const particle_sim_info info = info_of(sim);
    double *x = NULL;
    if (info.total != t->bodies && t->count > 0)
        t->count = 0, t->bodies = info.total;
    const bool good = gather_field(sim, HPC_POSITION, &x);
    for (int64_t k = 0; good && t->points && t->count < t->room && k < 2 * info.total; k++)
        t->points[2 * info.total * t->count + k] = x[k / 2 * info.dim + k % 2];
    t->count += t->count < t->room;
    free(x);
    return good;
}
