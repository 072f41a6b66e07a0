#include "hermite/pairing.h"
#include "hermite/pulls.h"
#include "kepler/kepler.h"
#include "space/space.h"

#define STRAIN_TO_FORM 0.125

/* The members of a pair are not watched, so no event may lie within their orbit's reach. */
static bool may_have_event(const hermite_system *h, const binary *b, double slack) {
    const apsides ring = hpc_apsides_of(b->mu, b->x, b->v);
    for (int kind = HPC_EVENT_CONTACT; kind <= HPC_EVENT_ENCOUNTER; kind++) {
        const double distance =
            event_distance(&h->rules, kind, &h->all[b->member[0]], &h->all[b->member[1]]);
        if (ring.near < slack * distance &&
            (ring.far * slack > distance || takes_a_body(&h->rules, kind)))
            return true;
    }
    return false;
}

static double strain_from_massless(const hermite_system *h, const binary *b,
                                   const prediction *centre, int64_t slot) {
    const prediction other = present_place(&h->orbits, slot);
    double relative[3][3] = {{0}};
    for (int c = 0; c < 3; c++)
        relative[0][c] = (other.x[c] - centre->x[c]) + (other.dx[c] - centre->dx[c]),
        relative[1][c] = other.v[c] - centre->v[c];
    return hpc_strain_from(b, &h->limits, 0, (const double(*)[3])relative);
}

static bool is_single(const hermite_system *h, int64_t slot) {
    return slot < h->orbits.massive && h->binary_in[slot] < 0 &&
           !(slot == 0 && has_effect(&h->primary));
}

/* The slot of the source that this body could form a pair with now, or -1. */
static int64_t find_partner(const hermite_system *h, int64_t slot, double most_strain) {
    const orbits *o = &h->orbits;
    prediction centre = present_place(o, slot);
    double relative[3][3], strongest = 0;
    int64_t other = -1;
    for (int64_t source = 0; source < o->sources; source++) {
        source_from(o, source, &centre, relative);
        if (source != slot && gm_of(o, source) > strongest * dot3(relative[0], relative[0]))
            other = source, strongest = gm_of(o, source) / dot3(relative[0], relative[0]);
    }
    if (other < 0 || !is_single(h, other))
        return -1;
    source_from(o, other, &centre, relative);
    const double mu = gm_of(o, slot) + gm_of(o, other);
    binary b = {{h->number_in[slot], h->number_in[other]},
                slot,
                mu,
                gm_of(o, other) / mu,
                .beta = hpc_conic_of(mu, relative[0], relative[1]).beta};
    for (int c = 0; c < 3; c++)
        b.x[c] = relative[0][c], b.v[c] = relative[1][c], centre.dx[c] += b.share * b.x[c],
        centre.v[c] += b.share * b.v[c];
    /* A head-on fall is a collision, and the mean orbit of a speck would have no digits. */
    const apsides ring = hpc_apsides_of(mu, b.x, b.v);
    bool fits = ring.near > 1e-6 * ring.far && b.share * (1 - b.share) > 1e-12 &&
                !may_have_event(h, &b, 1.2) &&
                hpc_strain_from_sources(o, &b, &h->limits, (int64_t[]){slot, other}, &centre,
                                        most_strain) <= most_strain;
    for (int64_t massless = o->first_massless; massless < o->slots && fits; massless++)
        fits = strain_from_massless(h, &b, &centre, massless) <= most_strain;
    return fits ? other : -1;
}

static void advance(hermite_system *h, int64_t k, double now, double kick_to) {
    binary *b = &h->binaries[k];
    b->must_part |= !(hpc_advance_binary(&h->orbits, b, &h->limits, now, kick_to) <= 1) ||
                    may_have_event(h, b, 1.1);
    h->must_regroup |= b->must_part;
    hpc_find_figure(b, &h->figures[k]);
}

/* A kick reaches half way to the next, as in the trapezoid rule. New pairs are looked for once in
 * 32 of their steps. */
void hpc_tend_pairs(hermite_system *h, int64_t due, int shallowest) {
    orbits *o = &h->orbits;
    const double now = time_of_ticks(o, o->ticks);
    for (const uint32_t *slot = o->queue; slot < o->queue + due; slot++) {
        if (h->binary_in[*slot] >= 0)
            advance(h, h->binary_in[*slot], now, now + 0.5 * o->step_of_level[o->level[*slot]]);
        else if (o->level[*slot] >= shallowest + 5 && !h->must_regroup && h->is_dominated[*slot] &&
                 is_single(h, *slot))
            h->must_regroup = find_partner(h, *slot, STRAIN_TO_FORM) >= 0;
        for (binary *b = h->binaries; *slot >= o->sources && b < h->binaries + h->binary_count;
             b++) {
            const prediction centre = present_place(o, b->slot);
            h->must_regroup |= b->must_part |= strain_from_massless(h, b, &centre, *slot) > 1;
        }
    }
    o->time_to_cut = h->must_regroup ? 0 : o->time_to_cut;
}

void hpc_bring_pairs_to_meeting(hermite_system *h) {
    const orbits *o = &h->orbits;
    const double now = copysign(o->reached, o->step_of_level[0]);
    for (int64_t k = 0; k < h->binary_count; k++) {
        binary *b = &h->binaries[k];
        const prediction centre = present_place(o, b->slot);
        for (int64_t slot = o->first_massless; slot < o->slots; slot++)
            b->must_part |= strain_from_massless(h, b, &centre, slot) > 1;
        advance(h, k, now, now);
        b->drifted_to = b->kicked_to = 0;
    }
}

void hpc_choose_partners(hermite_system *h) {
    const orbits *o = &h->orbits;
    for (int64_t slot = 0; slot < o->massive; slot++) {
        const int64_t other = h->is_dominated[slot] && is_single(h, slot)
                                  ? find_partner(h, slot, 2 * STRAIN_TO_FORM)
                                  : -1;
        if (other >= 0 && h->partner[h->number_in[slot]] < 0 && h->partner[h->number_in[other]] < 0)
            h->partner[h->number_in[slot]] = h->number_in[other],
            h->partner[h->number_in[other]] = h->number_in[slot];
    }
    for (const binary *b = h->binaries; b < h->binaries + h->binary_count; b++)
        if (b->must_part)
            h->partner[b->member[0]] = h->partner[b->member[1]] = -1;
}
