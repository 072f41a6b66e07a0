/* Compiled once per instruction set. */
#include "dissipative/kernels.h"
#include "motion/noise.h"
#include "pair_terms/lanes.h"

#include "dissipative/formulas.h"

/* The noise has a loop of its own, since it is a long chain. */
HPC_INLINE void add_batch(int dim, const dissipative_pass *pass, int part, const pair_span *span,
                          const listed_pair *pairs, int64_t count) {
    const pair_thermostat thermostat = pass->rule.pair_thermostat;
    const double *positions = pass->walk->engine->scaled_positions, length = pass->length;
    vec noise[WALK_BATCH / VEC_WIDTH];
    for (int64_t k = 0; k < count; k += VEC_WIDTH) {
        vec one, other;
        gather_lanes(pass->numbers[OWN], 1, pairs + k, false, &one);
        gather_lanes(pass->numbers[span->source], 1, pairs + k, true, &other);
        noise[k / VEC_WIDTH] = pair_noise(pass->rule.thermostat.seed, pass->rule.thermostat.step,
                                          bits_of_vec(one), bits_of_vec(other));
    }
    for (int64_t k = 0; k < count; k += VEC_WIDTH) {
        vec d[3], own[WIDEST_ROW], v[WIDEST_ROW];
        const vec r2 = separate_lanes(positions, span->shift, pairs + k, d, NULL);
        gather_lanes(pass->velocities[OWN], row_width(dim), pairs + k, false, own);
        gather_lanes(pass->velocities[span->source], row_width(dim), pairs + k, true, v);
        UNROLL
        for (int c = 0; c < dim; c++)
            v[c] = v[c] - own[c];
        const vec f = pair_drag(dim, &thermostat, length, d, r2, v, noise[k / VEC_WIDTH]);
        add_lanes(pass->walk, part, span, 0, pairs + k, count - k,
                  (const vec[]){f * d[0], f * d[1], f * d[2], vec_set(0)}, true);
    }
}

static void forces(void *context, int part) {
    const dissipative_pass *pass = context;
    const double range = pass->rule.pair_thermostat.cutoff / pass->length;
    listed_pair pairs[WALK_BATCH + VEC_WIDTH];
    double r2[WALK_BATCH + VEC_WIDTH];
    for (int number = 0; number < SPANS; number++) {
        const pair_span span = hpc_walk_span(pass->walk, part, number);
        for (int64_t first = 0; first < span.count; first += WALK_BATCH) {
            const int64_t count =
                pick_in_range(pass->walk->engine->scaled_positions, span.shift, range * range,
                              span.pairs + first, min64(WALK_BATCH, span.count - first), pairs, r2);
            if (pass->rule.dim == 2)
                add_batch(2, pass, part, &span, pairs, count);
            else
                add_batch(3, pass, part, &span, pairs, count);
        }
    }
}

const dissipative_kernel PER_ISA(hpc_dissipative_kernel) = {forces};
