#include "hermite/system.h"
#include "core/error.h"
#include "hermite/lookout.h"
#include "hermite/pairing.h"
#include "hermite/pulls.h"
#include "kepler/kepler.h"
#include "space/space.h"

#include <string.h>

static size_t carve(hermite_system *h, char *memory) {
    const int64_t n = h->count, slots = n + SOURCE_LANES + 1;
    size_t used = 0;
    CARVE(h->all, n), CARVE(h->partner, n), CARVE(h->slot_of, n), CARVE(h->masses, n);
    CARVE(h->number_in, slots), CARVE(h->binary_in, slots), CARVE(h->own_step, slots),
        CARVE(h->is_dominated, slots), CARVE(h->near, slots), CARVE(h->other_obstacles, slots);
    CARVE(h->binaries, h->regularises ? n : 0), CARVE(h->figures, 1 + (h->regularises ? n / 2 : 0));
    return used;
}

bool hpc_hermite_reserve(hermite_system *h, int64_t count) {
    h->count = count;
    const size_t bytes = carve(h, NULL);
    return hpc_buffer_reserve(&h->memory, (int64_t)bytes, 1) && carve(h, h->memory.data) == bytes;
}

void hpc_hermite_free(hermite_system *h) {
    hpc_buffer_free(&h->memory), hpc_buffer_free(&h->orbits.memory);
}

static void add_pulls(void *context, const uint32_t *slots, int64_t count, bool stepped) {
    hermite_system *h = context;
    const orbits *o = &h->orbits;
    hpc_add_figure_pulls(o, h->figures, h->binary_count + has_effect(&h->primary), slots, count,
                         stepped);
    for (int64_t k = 0; k < count; k++)
        h->is_dominated[slots[k]] = o->pulls[k].largest > 0.9 * o->pulls[k].magnitudes;
}

static void after_block(void *context, int64_t due, int shallowest) {
    hermite_system *h = context;
    if (h->regularises)
        hpc_tend_pairs(h, due, shallowest);
    for (int64_t k = 0; k < due && watches_events(&h->rules); k++)
        hpc_look_ahead(h, h->orbits.queue[k]);
}

static void place_pair(hermite_system *h, int64_t first, int64_t second, hermite_body *centre) {
    const point_mass d = seen_from(&h->all[first], h->all[second]);
    const double mass = h->all[first].mass + d.mass, mu = h->setting.g * mass;
    binary *b = &h->binaries[h->binary_count];
    *b = (binary){{first, second},
                  h->slot_of[first],
                  mu,
                  d.mass / mass,
                  .beta = hpc_conic_of(mu, d.x, d.v).beta};
    for (int c = 0; c < 3; c++)
        b->x[c] = d.x[c], b->v[c] = d.v[c], centre->x[c] += b->share * d.x[c],
        centre->v[c] += b->share * d.v[c];
    h->slot_of[second] = b->slot, h->binary_in[b->slot] = h->binary_count++;
}

static bool has_slot(const hermite_system *h, int64_t i) {
    return h->partner[i] < 0 || h->partner[i] > i;
}

bool hpc_hermite_lay_out(hermite_system *h, int ranks) {
    orbits *o = &h->orbits;
    int64_t count = 0;
    for (int64_t i = 0; i < h->count; i++)
        if (has_slot(h, i))
            h->masses[count++] =
                h->all[i].mass + (h->partner[i] < 0 ? 0 : h->all[h->partner[i]].mass);
    if (!hpc_orbits_lay_out(o, &h->setting, count, h->masses, ranks))
        return false;
    h->binary_count = h->other_obstacle_count = 0, h->largest_radius = 0, h->must_regroup = false;
    for (int64_t slot = 0; slot < o->slots; slot++)
        h->number_in[slot] = h->binary_in[slot] = -1, h->is_dominated[slot] = false;
    for (int64_t i = 0, next = 0; i < h->count; i++) {
        h->largest_radius = fmax(h->largest_radius, h->all[i].radius);
        if (!has_slot(h, i))
            continue;
        const int64_t slot = h->slot_of[i] = o->slot_of[next++];
        h->number_in[slot] = i;
        copy_row(o->body[slot].x, h->all[i].x, 3), copy_row(o->body[slot].v, h->all[i].v, 3);
        if (h->partner[i] >= 0)
            place_pair(h, i, h->partner[i], &o->body[slot]);
        if (slot >= o->sources && is_obstacle(&h->rules, &h->all[i]))
            h->other_obstacles[h->other_obstacle_count++] = (uint32_t)slot;
    }
    const double bulge = h->primary.bulge / 3;
    h->figures[h->binary_count] =
        (figure){0, {{bulge}, {0, bulge}, {0, 0, -2 * bulge}}, h->primary.relativity, INFINITY};
    /* Among few bodies it costs little to follow a pair in full. */
    const double crowd = fmin((double)h->count / 256, 1);
    h->limits = (binary_limits){4 * crowd * sqrt(crowd) *
                                    sqrt(fmin(fmax(h->setting.tolerance, 1e-15), 1e-8)),
                                2 * event_reach(&h->rules, 2 * h->largest_radius)};
    o->hooks = (orbit_hooks){h->regularises || has_effect(&h->primary) ? add_pulls : NULL,
                             h->regularises || watches_events(&h->rules) ? after_block : NULL, h};
    return true;
}

void hpc_hermite_note_steps(hermite_system *h) {
    for (int64_t slot = 0; slot < h->orbits.slots; slot++)
        h->own_step[slot] = fabs(h->orbits.step_of_level[h->orbits.level[slot]]);
}

static void find_figures(hermite_system *h) {
    for (int64_t k = 0; k < h->binary_count; k++)
        hpc_find_figure(&h->binaries[k], &h->figures[k]);
}

hpc_status hpc_hermite_start(hermite_system *h, const orbit_team *team) {
    hpc_predict_sources(&h->orbits, team);
    for (int64_t k = 0; k < h->binary_count; k++)
        hpc_average_binary(&h->orbits, &h->binaries[k]);
    find_figures(h);
    TRY(hpc_orbits_start(&h->orbits, team));
    hpc_hermite_note_steps(h);
    return HPC_OK;
}

void hpc_hermite_read(hermite_system *h, const orbit_team *team) {
    const orbits *o = &h->orbits;
    for (int64_t i = 0; i < h->count; i++)
        copy_row(h->all[i].x, o->body[h->slot_of[i]].x, 3),
            copy_row(h->all[i].v, o->body[h->slot_of[i]].v, 3);
    if (h->regularises)
        hpc_predict_sources(o, team);
    for (const binary *b = h->binaries; b < h->binaries + h->binary_count; b++) {
        const point_mass orbit = hpc_true_orbit(o, b);
        for (int k = 0; k < 6; k++) {
            point_mass *member = &h->all[b->member[k / 3]];
            const double arm = k < 3 ? -b->share : 1 - b->share;
            member->x[k % 3] += arm * orbit.x[k % 3], member->v[k % 3] += arm * orbit.v[k % 3];
        }
    }
}

hpc_status hpc_hermite_advance(hermite_system *h, const orbit_team *team, double span,
                               crossing_list *found, orbit_failure *failure) {
    orbits *o = &h->orbits;
    hpc_orbits_set_span(o, span);
    for (int64_t k = 0; k < o->count; k++)
        hpc_orbits_resume(o, o->slot_of[k], h->own_step[o->slot_of[k]]);
    find_figures(h);
    h->next_event = INFINITY;
    if (watches_events(&h->rules))
        hpc_predict_sources(o, team);
    for (int64_t k = 0; k < o->count && watches_events(&h->rules); k++)
        hpc_look_ahead(h, o->slot_of[k]);
    TRY(hpc_orbits_advance(o, team, failure));
    hpc_hermite_note_steps(h);
    if (h->next_event < INFINITY)
        hpc_settle_events(h, team, found);
    if (h->binary_count > 0)
        hpc_predict_sources(o, team);
    hpc_bring_pairs_to_meeting(h);
    return HPC_OK;
}

bool hpc_hermite_regroup(hermite_system *h, const orbit_team *team) {
    hpc_hermite_read(h, team);
    hpc_choose_partners(h);
    return hpc_hermite_lay_out(h, team->ranks);
}
