#include "schemes/split_columns.h"
#include "core/values.h"
#include "kepler/kepler.h"
#include "planets/jacobi.h"
#include "schemes/carried.h"
#include "step/all_bodies.h"

#include <inttypes.h>
#include <string.h>

#define SPLIT_COLUMNS                                                                              \
    (1U << COLUMN_X_CARRY | 1U << COLUMN_V_CARRY | 1U << COLUMN_OWN_STEP | 1U << COLUMN_STATE_HASH)

static size_t carve(split_run *r, char *memory, int64_t count) {
    size_t used = 0;
    CARVE(r->all, count), CARVE(r->before, count), CARVE(r->after, count), CARVE(r->keys, count),
        CARVE(r->travel, count);
    CARVE(r->kept, 6 * (count + PLANET_GROUP + TEST_BLOCK + LINE_DOUBLES));
    return used;
}

static int64_t state_hash_of(const sim_state *s, const point_mass *all) {
    return (int64_t)(scramble((uint64_t)hpc_hash_of_bodies(s, all) + bits_of(s->settings.dt)) | 1);
}

/* Planets are chained by their energies, which change far less than their distances. */
static hpc_status order_by_orbit(const sim_state *s, split_run *r) {
    if (!(r->all[0].mass > 0))
        return BAD_ARGUMENT("particle_sim_step: under %s row 0 is the star, but it has a mass of 0",
                            s->integrator->whole);
    for (int64_t i = 1; i < s->total; i++) {
        const point_mass d = seen_from(r->all, r->all[i]);
        if (!(dot3(d.x, d.x) > 1e-80 && dot3(d.x, d.x) < 1e80))
            return BAD_ARGUMENT("particle_sim_step: body %" PRId64
                                " is %g from the star; %s needs from 1e-40 to 1e40",
                                i, sqrt(dot3(d.x, d.x)), s->integrator->whole);
        const conic k = hpc_conic_of(s->force.gravity.g * (r->all[0].mass + d.mass), d.x, d.v);
        r->keys[i] = -k.beta / k.mu;
    }
    return HPC_OK;
}

static hpc_status resume(sim_run *run, split_run *r) {
    planetary_system *p = &r->system;
    const int64_t dim = run->state.store.dim;
    for (int64_t part = 0; part < 2; part++) {
        double *values = NULL;
        TRY(hpc_gather_column(run, part == 0 ? COLUMN_X_CARRY : COLUMN_V_CARRY, &values));
        for (int64_t lane = 0; lane <= p->centre; lane++)
            for (int c = 0; c < dim && p->body_in[lane] >= 0; c++)
                p->state[(3 * part + c) * p->lanes + lane] = values[p->body_in[lane] * dim + c];
    }
    for (int64_t k = 0; k < p->tests; k++)
        p->lost[k].step = r->keys[p->body_in[p->first_test + k]] != 0 ? LOST_EARLIER : -1;
    return HPC_OK;
}

static void enter(const sim_run *run, split_run *r) {
    hpc_add_as_jacobi(&r->system, r->all);
    if (r->method->corrector)
        hpc_split_move(&r->system,
                       &(split_batch){r->method->corrector, r->method->corrector_stages, -1, 1},
                       run->threads);
    hpc_split_move(&r->system, &(split_batch){&(split_stage){-r->method->closing, 0}, 1, -1, 1},
                   run->threads);
}

hpc_status hpc_load_splitting(sim_run *run, const splitting *method, split_run *r) {
    const sim_state *s = &run->state;
    planetary_system *p = &r->system;
    double *keys = NULL;
    bool holds = false;
    TRY(comm_agree_memory(run->comm,
                          hpc_buffer_reserve(&r->memory, (int64_t)carve(r, NULL, s->total), 1),
                          "a copy of the bodies"));
    carve(r, r->memory.data, s->total);
    TRY(hpc_add_carried_columns(run, SPLIT_COLUMNS));
    TRY(hpc_gather_bodies(run, r->all));
    TRY(hpc_has_state_hash(run, state_hash_of(s, r->all), &holds));
    TRY(order_by_orbit(s, r));
    TRY(holds ? hpc_gather_column(run, COLUMN_OWN_STEP, &keys) : HPC_OK);
    if (keys)
        memcpy(r->keys, keys, (size_t)s->total * sizeof *keys);
    p->dt = s->settings.dt, p->g = s->force.gravity.g, p->star_limit = method->star_limit;
    p->primary = primary_law_of(s, r->all[0].mass), p->rules = s->settings.events,
    p->has_callback = s->settings.needs_accelerations;
    TRY(comm_agree_memory(run->comm, hpc_lay_out_planets(p, s->total, r->all, r->keys),
                          "the planets"));
    /* Kepler orbits alone need neither a corrector nor half steps, which would only cost digits. */
    static const split_stage drift = {1, 0};
    static const splitting unperturbed = {.step = {&drift, 1, -1, 1}};
    r->method = p->planets > (p->tests == 0) || has_effect(&p->primary) || p->has_callback
                    ? method
                    : &unperturbed;
    if (holds)
        return resume(run, r);
    enter(run, r);
    return HPC_OK;
}

/* The way back is the corrector in reverse. */
void hpc_read_splitting(const sim_run *run, split_run *r, bool corrected, point_mass *all) {
    planetary_system copy = r->system;
    split_stage back[MOST_SPLIT_STAGES] = {{r->method->closing, 0}};
    const int count = corrected ? r->method->corrector_stages : 0;
    for (int k = 0; k < count; k++) {
        back[k].drift -= r->method->corrector[count - 1 - k].drift;
        back[k].kick = k + 1 < count ? -r->method->corrector[count - 2 - k].kick : 0;
    }
    copy.state = memcpy(copy.spare, copy.state, 6 * (size_t)copy.lanes * sizeof(double));
    hpc_split_move(&copy, &(split_batch){back, (int)max64(count, 1), -1, 1}, run->threads);
    if (all != r->all)
        memcpy(all, r->all, (size_t)run->state.total * sizeof *all);
    hpc_from_jacobi(&copy, all);
}

bool hpc_store_splitting(sim_run *run, split_run *r) {
    const planetary_system *p = &r->system;
    store *s = &run->state.store;
    const int64_t width = row_width(s->dim),
                  values = run->state.total * (int64_t)(sizeof(point_mass) / sizeof(double));
    hpc_read_splitting(run, r, true, r->all);
    if (hpc_first_outside((const double *)r->all, values, -LARGEST_COORDINATE, LARGEST_COORDINATE) <
        values)
        return false;
    for (int64_t lane = 0; lane <= p->centre; lane++)
        if (p->body_in[lane] >= 0) {
            r->after[p->body_in[lane]] = in_lane(p, lane);
            r->keys[p->body_in[lane]] =
                lane < p->planets ? (double)lane
                                  : lane < p->centre && p->lost[lane - p->first_test].step != -1;
        }
    const int64_t hash = state_hash_of(&run->state, r->all);
    for (int64_t row = 0; row < s->count; row++) {
        const int64_t i = store_ids(s)[row];
        for (int64_t c = 0, at = row * width; c < s->dim; c++, at++) {
            store_column(s, COLUMN_POSITION)[at] = r->all[i].x[c],
                            store_column(s, COLUMN_VELOCITY)[at] = r->all[i].v[c];
            store_column(s, COLUMN_X_CARRY)[at] = r->after[i].x[c] + 0,
                            store_column(s, COLUMN_V_CARRY)[at] = r->after[i].v[c] + 0;
        }
        store_column(s, COLUMN_OWN_STEP)[row] = r->keys[i],
                        store_integers(s, COLUMN_STATE_HASH)[row] = hash;
    }
    return true;
}
