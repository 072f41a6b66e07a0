/* One pair at a time: for processors without vector kernels, and for the terms that are too large
 * for those. It is compiled once for each precision. */
#include "fixed_point/law_needs.h"
#include "fixed_point/part.h"
#include "fixed_point/scaled.h"

#include "fixed_point/terms.h"

/* A particle whose quantum has had to be coarsened gets its sum from a second pass. */
static void add_wide(const fixed_pass *pass, uint32_t slot, const double *terms, int sign) {
    wide_sums *wide = pass->wide;
    unsigned char state = WIDE_LOCKED;
    while (state == WIDE_LOCKED)
        state = atomic_exchange_explicit(&wide->state[slot], WIDE_LOCKED, memory_order_acquire);

    const int next = (int)max64(state, WIDE_IN_USE + coarsenings_for(terms));
    const bool adds = next < WIDE_BLOWN && (next > WIDE_IN_USE) == pass->sums_coarse;
    for (int c = 0; c < 3; c++)
        wide->of[slot][c] = (next != state ? 0 : wide->of[slot][c]) +
                            (adds ? sign * coarse_term(terms[c], next - WIDE_IN_USE) : 0);
    atomic_store_explicit(&wide->state[slot], (unsigned char)next, memory_order_release);
    if (!atomic_load_explicit(&wide->any, memory_order_relaxed))
        wide->any = true;
    if (next > WIDE_IN_USE && next != state)
        wide->any_coarse = true;
}

static void add_to_both(const fixed_pass *pass, pair_source source, listed_pair p,
                        const double *terms, int sign_for_i) {
    add_wide(pass, p.i / PLACE, terms, sign_for_i);
    if (source == OWN)
        add_wide(pass, p.j / PLACE, terms, 1);
}

static void add_force(const fixed_pass *pass, const fixed_part *part, pair_source source,
                      int shift_index, listed_pair p, const double *terms) {
    if (pass->crowded || pass->sums_coarse || !terms_fit(terms, DOUBLE_TERM_BITS + 1)) {
        add_to_both(pass, source, p, terms, -1);
        return;
    }
    uint64_t *self = (uint64_t *)part->sums_by_place[OWN][CENTRAL_SHIFT] + p.i,
             *other = (uint64_t *)part->sums_by_place[source][shift_index] + p.j;
    for (int c = 0; c < 3; c++) {
        self[c] -= (uint64_t)(int64_t)terms[c];
        other[c] += (uint64_t)(int64_t)terms[c];
    }
}

static void add_totals(const fixed_pass *pass, fixed_part *part, pair_source source,
                       const double *terms) {
    const int halves = source == OWN ? 2 : 1;
    for (int slot = 0; slot < 2; slot++) {
        if (fabs(terms[slot]) < 0x1p62) {
            part->quanta[slot] += (__int128)(int64_t)terms[slot] * halves;
        } else {
            exact_add(&part->large_totals[slot],
                      terms[slot] * (0.5 * halves * pass->law->energy_quantum));
            hpc_exact_carry(&part->large_totals[slot]);
        }
    }
}

/* The fourth is the sum of the radii. */
HPC_INLINE vec apart(const fixed_pass *pass, int shift_index, listed_pair p, int c) {
#ifdef VEC_FLOAT
    const uint32_t *self = (const uint32_t *)pass->scaled_positions + p.i,
                   *other = (const uint32_t *)pass->scaled_positions + p.j;
    return (float)(int32_t)(c == 3 ? other[c] + self[c]
                                   : other[c] - self[c] + pass->shift_in_steps[shift_index][c]);
#else
    const double *self = (const double *)pass->scaled_positions + p.i,
                 *other = (const double *)pass->scaled_positions + p.j;
    return c == 3 ? other[c] + self[c] : other[c] - self[c] + pass->shift[shift_index][c];
#endif
}

HPC_INLINE void find_terms(const fixed_law *law, pair_output output, const vec *d, vec radii,
                           int64_t pair, double *terms) {
    pair_terms(law->index, law, output, d, radii, pair, terms);
#ifdef VEC_FLOAT
    if (!terms_fit(terms, 1000))
        hpc_terms_beyond_floats(law, output, d, radii, pair, terms);
#endif
}

void SUM_SINGLY(const fixed_pass *pass, fixed_part *part, pair_source source, int shift_index,
                const listed_pair *pairs, int64_t count) {
    const fixed_law *law = pass->law;
    const real beyond = (real)(1.001 * law->range / law->length);
    for (int64_t k = 0; k < count; k++) {
        const listed_pair p = pairs[k];
        const vec d[] = {apart(pass, shift_index, p, 0), apart(pass, shift_index, p, 1),
                         apart(pass, shift_index, p, 2)};
        if (in_lengths(in_lengths(d[0] * d[0] + d[1] * d[1] + d[2] * d[2])) > beyond * beyond)
            continue;
        const int64_t pair =
            pass->species ? pass->species[p.i / PLACE] * law->species + pass->species[p.j / PLACE]
                          : 0;
        const bool forces = pass->output == OUTPUT_ACCELERATIONS;
        double terms[3];
        if (forces) {
            find_terms(law, OUTPUT_ACCELERATIONS, d, apart(pass, shift_index, p, 3), pair, terms);
            add_force(pass, part, source, shift_index, p, terms);
        }
        if (!forces || pass->with_energy) {
            find_terms(law, forces ? OUTPUT_ENERGY : pass->output, d,
                       apart(pass, shift_index, p, 3), pair, terms);
            if (pass->by_particle)
                add_to_both(pass, source, p, terms, 1);
            else
                add_totals(pass, part, source, terms);
        }
    }
}
