/* One pair at a time: for processors without vector kernels, and for the terms that are too large
 * for those. It is compiled once for each precision. */
#include "fixed/law_needs.h"
#include "fixed/list.h"
#include "fixed/site.h"

#include "fixed/terms.h"

static void add_wide(wide_sums *wide, uint32_t site, const double *terms, int sign) {
    unsigned char state = WIDE_LOCKED;
    while (state == WIDE_LOCKED)
        state = atomic_exchange_explicit(&wide->state[site], WIDE_LOCKED, memory_order_acquire);
    const bool fits = terms_fit(terms, WIDEST_TERM_BITS);
    for (int c = 0; c < 3; c++)
        wide->of[site][c] = (state == WIDE_UNUSED ? 0 : wide->of[site][c]) +
                            (fits ? sign * wide_of_double(terms[c]) : 0);
    atomic_store_explicit(&wide->state[site],
                          fits && state != WIDE_BLOWN ? WIDE_IN_USE : WIDE_BLOWN,
                          memory_order_release);
    if (!atomic_load_explicit(&wide->any, memory_order_relaxed))
        wide->any = true;
}

static void add_force(const fixed_pass *pass, const fixed_part *part, site_source source, int way,
                      listed_pair p, const double *terms) {
    if (pass->crowded || !terms_fit(terms, DOUBLE_TERM_BITS + 1)) {
        add_wide(pass->wide, p.i / PLACE, terms, -1);
        if (source == OWN)
            add_wide(pass->wide, p.j / PLACE, terms, 1);
        return;
    }
    uint64_t *self = (uint64_t *)part->sums_by_place[OWN][STRAIGHT] + p.i,
             *other = (uint64_t *)part->sums_by_place[source][way] + p.j;
    for (int c = 0; c < 3; c++) {
        self[c] -= (uint64_t)(int64_t)terms[c];
        other[c] += (uint64_t)(int64_t)terms[c];
    }
}

static void add_totals(const fixed_pass *pass, fixed_part *part, site_source source,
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
HPC_INLINE vec apart(const fixed_pass *pass, int way, listed_pair p, int c) {
#ifdef VEC_FLOAT
    const uint32_t *self = (const uint32_t *)pass->sites + p.i,
                   *other = (const uint32_t *)pass->sites + p.j;
    return (float)(int32_t)(c == 3 ? other[c] + self[c]
                                   : other[c] - self[c] + pass->shift_in_steps[way][c]);
#else
    const double *self = (const double *)pass->sites + p.i,
                 *other = (const double *)pass->sites + p.j;
    return c == 3 ? other[c] + self[c] : other[c] - self[c] + pass->shift[way][c];
#endif
}

void SUM_SINGLY(const fixed_pass *pass, fixed_part *part, site_source source, int way,
                const listed_pair *pairs, int64_t count) {
    const fixed_law *law = pass->law;
    const real beyond = (real)(1.001 * law->range / law->length);
    for (int64_t k = 0; k < count; k++) {
        const listed_pair p = pairs[k];
        const vec d[] = {apart(pass, way, p, 0), apart(pass, way, p, 1), apart(pass, way, p, 2)};
        if (in_lengths(in_lengths(d[0] * d[0] + d[1] * d[1] + d[2] * d[2])) > beyond * beyond)
            continue;
        const int64_t pair =
            pass->species ? pass->species[p.i / PLACE] * law->species + pass->species[p.j / PLACE]
                          : 0;
        const bool forces = pass->output == OUTPUT_ACCELERATIONS;
        double terms[3];
        if (forces) {
            pair_terms(law, OUTPUT_ACCELERATIONS, d, apart(pass, way, p, 3), pair, terms);
            add_force(pass, part, source, way, p, terms);
        }
        if (!forces || pass->with_energy) {
            pair_terms(law, forces ? OUTPUT_ENERGY : pass->output, d, apart(pass, way, p, 3), pair,
                       terms);
            add_totals(pass, part, source, terms);
        }
    }
}
