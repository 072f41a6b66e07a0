#include "neighbours/skin.h"

#include "core/thread_count.h"

#include <math.h>

bool hpc_prefers_dense(double neighbours) {
    return neighbours > 2.5;
}

bool hpc_prefers_clusters(double neighbours) {
    return neighbours > 12;
}

list_cost hpc_ordered_list_cost(int dim, double neighbours) {
    static const list_cost costs[2][2] = {{{0.4, 35, 0.5}, {1.5, 70, 2}}, /* sparse, in 2D and 3D */
                                          {{2, 120, 8}, {2.3, 200, 8}}};  /* dense */
    return costs[hpc_prefers_dense(neighbours)][dim - 2];
}

list_cost hpc_fixed_list_cost(int dim, double neighbours) {
    static const list_cost costs[2][2] = {{{1.3, 150, 8}, {1.3, 190, 8}}, /* pairs, in 2D and 3D */
                                          {{1.6, 150, 1.5}, {1.7, 200, 1.5}}}; /* clusters */
    return costs[hpc_prefers_clusters(neighbours)][dim - 2];
}

double hpc_choose_list_radius(int dim, list_cost cost, double cutoff, double neighbours,
                              double displacement, double last_radius) {
    const double shortest = 1.04 * cutoff, longest = fmin(8 * cutoff, 2 * last_radius);
    double best = last_radius > 0 ? shortest : 1.15 * cutoff, least = INFINITY;
    /* Two particles close in by two displacements a step, and a list also serves the step that
     * builds it. */
    for (int steps = 1; steps < 200; steps += 1 + steps / 16) {
        double list_radius = fmax(shortest, cutoff + 2.06 * displacement * (steps - 1)),
               ratio = list_radius / cutoff;
        if (list_radius > longest)
            break;
        double listed = neighbours * ratio * ratio * (dim == 3 ? ratio : 1);
        double cycles = cost.step_per_neighbour * listed +
                        (cost.build + cost.build_per_neighbour * listed) / steps;
        if (cycles < least) {
            least = cycles;
            best = list_radius;
        }
    }
    return best;
}

int hpc_pair_threads(int64_t count, double neighbours, int available) {
    /* About 25 microseconds a thread and step. */
    return threads_for((double)count * (1 + neighbours / 5), 3000, available);
}
