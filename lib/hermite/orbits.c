#include "hermite/orbits.h"

#include "core/error.h"
#include "hermite/noise.h"
#include "hermite/pulls.h"
#include "space/space.h"

#include <math.h>

#include <string.h>

/* No step may be so long that a distance changes by over a quarter, however weak the pull. */
#define MOST_RATE2 (3.0 / 16)

/* An orbit's error goes as the sixth power of the step, and `correct` gives the fifth. The C
 * library's pow differs between platforms, so square roots make the power 5/6, nearly. The factor
 * keeps very eccentric orbits within the tolerance too. */
static double threshold_for(double tolerance) {
    double root = sqrt(fmin(fmax(tolerance, 1e-15), 1e-3)), threshold = 50 * root;
    for (int k = 0; k < 3; k++)
        threshold *= root = k == 0 ? sqrt(root) : sqrt(sqrt(root));
    return threshold;
}

/* Without memory it only adds up the sizes. */
static size_t carve(orbits *o, char *memory, int ranks) {
    const int64_t batch = o->batch + ROW_GROUP, own = o->batch / ranks + ROW_GROUP;
    size_t used = 0;
    CARVE(o->body, o->slots), CARVE(o->at_last_meeting, o->slots), CARVE(o->elapsed, o->slots);
    CARVE(o->level, o->slots), CARVE(o->level_at_last_meeting, o->slots);
    CARVE(o->slot_of, o->count), CARVE(o->queue, o->count), CARVE(o->spare_queue, o->count);
    CARVE(o->noisy, o->count), CARVE(o->least_level, o->sources);
    CARVE(o->blocks, o->first_massless / SOURCE_LANES);
    CARVE(o->targets, own), CARVE(o->pulls, batch), CARVE(o->own_pulls, own);
    CARVE(o->partial_pulls, own * divide_up(o->sources, SOURCE_CHUNK));
    return used;
}

static void set_source(orbits *o, int64_t slot, double gm, double softening) {
    o->blocks[slot / SOURCE_LANES].gm[slot % SOURCE_LANES] = gm;
    o->blocks[slot / SOURCE_LANES].softening2[slot % SOURCE_LANES] = softening * softening;
}

void hpc_orbits_set_span(orbits *o, double span) {
    for (int level = 0; level <= DEEPEST_LEVEL; level++)
        o->step_of_level[level] = level == 0 ? span : 0.5 * o->step_of_level[level - 1];
}

bool hpc_orbits_lay_out(orbits *o, const orbit_setting *setting, int64_t count, const double *mass,
                        int ranks) {
    static const hermite_kernels *const all[] = {LIST_PER_ISA(hpc_hermite_kernels)};
    int64_t massive = 0;
    o->kernels = all[hpc_processor()->isa];
    for (int64_t i = 0; i < count; i++)
        massive += setting->g != 0 && mass[i] > 0;
    o->count = count, o->massive = massive;
    o->sources = massive + (setting->gm != 0);
    o->first_massless = round_up(o->sources, SOURCE_LANES);
    o->slots = o->first_massless + count - massive;
    o->batch =
        ranks * clamp64(min64(divide_up(count, ranks), (1 << 22) / (o->sources + 1)), 16, 2048);
    const size_t bytes = carve(o, NULL, ranks);
    if (o->slots > UINT32_MAX || !hpc_buffer_reserve(&o->memory, (int64_t)bytes, 1))
        return false;
    carve(o, memset(o->memory.data, 0, bytes), ranks);
    for (int64_t slot = massive; slot < o->first_massless; slot++)
        set_source(o, slot, slot < o->sources ? setting->gm : 0, slot < o->sources ? 0 : INFINITY);
    for (int64_t i = 0, next[] = {o->first_massless, 0}; i < count; i++) {
        const bool pulls = setting->g != 0 && mass[i] > 0;
        if (pulls)
            set_source(o, next[pulls], setting->g * mass[i], setting->softening);
        o->queue[i] = o->slot_of[i] = (uint32_t)next[pulls]++;
    }
    hpc_orbits_set_span(o, setting->dt);
    o->ticks = 0, o->time_to_cut = INFINITY;
    o->threshold = threshold_for(setting->tolerance);
    return true;
}

/* The first level from `level` on at which the step times a rate is small enough. */
static int level_for_rate(const orbits *o, int level, double rate2, double most) {
    while (level <= DEEPEST_LEVEL &&
           o->step_of_level[level] * o->step_of_level[level] * rate2 > most)
        level++;
    return level;
}

void hpc_orbits_resume(orbits *o, int64_t slot, double step) {
    int level = 0;
    while (level < DEEPEST_LEVEL && fabs(o->step_of_level[level]) > step)
        level++;
    o->level[slot] = (uint8_t)level;
}

/* The first step is short, since it has no crackle to predict with, and later ones double. */
hpc_status hpc_orbits_refresh(orbits *o, const orbit_team *team) {
    hpc_predict_sources(o, team);
    for (int64_t first = 0; first < o->count; first += o->batch) {
        const int64_t count = min64(o->batch, o->count - first);
        TRY(hpc_find_pulls(o, team, o->queue + first, count, false));
        for (int64_t k = 0; k < count; k++) {
            const hermite_pull *p = &o->pulls[k];
            hermite_body *b = &o->body[o->queue[first + k]];
            const double snap = fabs(p->snap[0]) + fabs(p->snap[1]) + fabs(p->snap[2]),
                         rate2 = p->rate2 + (p->magnitudes > 0 ? snap / p->magnitudes : 0);
            copy_row(b->a, p->a, 3), copy_row(b->jerk, p->jerk, 3), copy_row(b->snap, p->snap, 3);
            o->level[o->queue[first + k]] =
                (uint8_t)min64(level_for_rate(o, 0, rate2, 1e-6), DEEPEST_LEVEL);
        }
    }
    return HPC_OK;
}

/* The snap needs the accelerations of all, so it takes two rounds. */
hpc_status hpc_orbits_start(orbits *o, const orbit_team *team) {
    TRY(hpc_orbits_refresh(o, team));
    return hpc_orbits_refresh(o, team);
}

/* The order within a level does not matter. */
static void sort_queue(orbits *o, int64_t count) {
    uint32_t *queue = o->queue;
    if (count <= 32) {
        for (int64_t k = 1; k < count; k++) {
            const uint32_t slot = queue[k];
            int64_t at = k;
            for (; at > 0 && o->level[queue[at - 1]] < o->level[slot]; at--)
                queue[at] = queue[at - 1];
            queue[at] = slot;
        }
        return;
    }
    uint32_t start[DEEPEST_LEVEL + 2] = {0};
    for (int64_t k = 0; k < count; k++)
        start[DEEPEST_LEVEL + 1 - o->level[queue[k]]]++;
    for (int k = 0; k < DEEPEST_LEVEL; k++)
        start[k + 1] += start[k];
    for (int64_t k = 0; k < count; k++)
        o->spare_queue[start[DEEPEST_LEVEL - o->level[queue[k]]]++] = queue[k];
    memcpy(queue, o->spare_queue, (size_t)count * sizeof *queue);
}

/* A step may double only where the longer one would begin now. False if it can go no further. */
static bool end_step(orbits *o, int64_t slot, const hermite_pull *pull, int shallowest) {
    const int last_level = o->level[slot];
    const double own = o->step_of_level[last_level];
    /* A source whose level was changed in the middle of a step has gone further than that. */
    const double step = fabs(o->elapsed[slot]) > 1.5 * fabs(own) ? o->elapsed[slot] : own;
    double error = o->kernels->correct(&o->body[slot], pull, step);
    if (!(error < INFINITY))
        return false;
    if (error > o->threshold && may_be_noise(error, step, pull->rate2))
        o->noisy[o->noisy_count++] = (noisy_body){
            (uint32_t)slot, (uint8_t)last_level,
            (uint8_t)min64(level_for_rate(o, last_level, pull->rate2, MOST_RATE2), DEEPEST_LEVEL),
            error, pull->magnitudes};
    int level = last_level - (last_level > shallowest && 40 * error <= o->threshold);
    for (; level <= DEEPEST_LEVEL && error > o->threshold; level++)
        error /= 32;
    level = level_for_rate(o, level, pull->rate2, MOST_RATE2);
    o->level[slot] = (uint8_t)min64(level, DEEPEST_LEVEL);
    return level <= DEEPEST_LEVEL;
}

static hpc_status go_back(orbits *o, hpc_status status) {
    memcpy(o->body, o->at_last_meeting, (size_t)o->slots * sizeof *o->body);
    memcpy(o->level, o->level_at_last_meeting, (size_t)o->slots);
    memset(o->elapsed, 0, (size_t)o->slots * sizeof *o->elapsed);
    o->noisy_count = 0, o->ticks = 0, o->time_to_cut = INFINITY;
    return status;
}

static hpc_status poll_if_due(orbits *o, const orbit_team *team, int64_t targets) {
    enum {
        PAIRS_BETWEEN_POLLS = 1 << 22,
        PAIRS_FOR_A_STEP = 32
    };
    o->pairs_since_poll += targets * (o->sources + PAIRS_FOR_A_STEP);
    if (!team->poll || o->pairs_since_poll < PAIRS_BETWEEN_POLLS)
        return HPC_OK;
    o->pairs_since_poll = 0;
    const hpc_status status = team->poll(team->context);
    return status == HPC_OK ? HPC_OK : go_back(o, status);
}

static int64_t body_in(const orbits *o, int64_t slot) {
    int64_t body = o->count - 1;
    while (body >= 0 && o->slot_of[body] != slot)
        body--;
    return body;
}

static hpc_status give_up(orbits *o, int64_t slot, double time, orbit_failure *failure) {
    const hermite_body *lost = &o->body[slot];
    int64_t nearest = slot;
    *failure = (orbit_failure){.body = body_in(o, slot), .distance = INFINITY, .time = time};
    for (int64_t other = 0; other < o->sources; other++) {
        const source_block *b = &o->blocks[other / SOURCE_LANES];
        const int64_t lane = other % SOURCE_LANES;
        double d[3];
        for (int c = 0; c < 3; c++)
            d[c] = (b->x[c][lane] - lost->x[c]) + (b->dx[c][lane] - lost->x_carry[c]);
        if (other != slot && sqrt(row_length2(3, d)) < failure->distance)
            nearest = other, failure->distance = sqrt(row_length2(3, d));
    }
    failure->nearest = body_in(o, nearest);
    return go_back(o, HPC_ERROR_NUMERIC);
}

/* Every body ends its step that much after the last block. A very short step says nothing of the
 * crackle. */
static hpc_status meet_early(orbits *o, const orbit_team *team, double extra,
                             orbit_failure *failure) {
    o->reached = fabs(time_of_ticks(o, o->ticks) + extra);
    for (int64_t slot = 0; slot < o->slots; slot++)
        o->elapsed[slot] = elapsed_for(o, slot) + extra;
    hpc_predict_sources(o, team);
    for (int64_t first = 0; first < o->count; first += o->batch) {
        const int64_t count = min64(o->batch, o->count - first);
        TRY(hpc_find_pulls(o, team, o->queue + first, count, false));
        for (int64_t k = 0; k < count; k++) {
            const int64_t slot = o->queue[first + k];
            hermite_body *b = &o->body[slot];
            const hermite_body old = *b;
            if (o->elapsed[slot] != 0 &&
                !(o->kernels->correct(b, &o->pulls[k], o->elapsed[slot]) < INFINITY))
                return give_up(o, slot, copysign(o->reached, extra), failure);
            if (8 * fabs(o->elapsed[slot]) < fabs(o->step_of_level[o->level[slot]]))
                copy_row(b->crackle, old.crackle, 3);
        }
    }
    memset(o->elapsed, 0, (size_t)o->slots * sizeof *o->elapsed);
    o->ticks = 0, o->time_to_cut = INFINITY;
    return HPC_OK;
}

hpc_status hpc_orbits_advance(orbits *o, const orbit_team *team, orbit_failure *failure) {
    memcpy(o->at_last_meeting, o->body, (size_t)o->slots * sizeof *o->body);
    memcpy(o->level_at_last_meeting, o->level, (size_t)o->slots);
    sort_queue(o, o->count);
    /* A tick is the step of the deepest level. */
    for (uint64_t ticks = 0; ticks < UINT64_C(1) << DEEPEST_LEVEL && o->count > 0;) {
        const int deepest = o->level[o->queue[0]];
        const double step = o->step_of_level[deepest];
        if (o->time_to_cut < fabs(step))
            return meet_early(o, team, copysign(o->time_to_cut, step), failure);
        o->time_to_cut -= fabs(step);
        o->ticks = ticks += UINT64_C(1) << (DEEPEST_LEVEL - deepest);
        const int shallowest = DEEPEST_LEVEL - __builtin_ctzll(ticks);
        int64_t due = 1;
        while (due < o->count && o->level[o->queue[due]] >= shallowest)
            due++;
        for (int64_t slot = 0, end = o->sources; slot < end; slot++)
            o->elapsed[slot] += step;
        hpc_predict_sources(o, team);
        for (int64_t first = 0; first < due; first += o->batch) {
            const int64_t count = min64(o->batch, due - first);
            TRY(poll_if_due(o, team, count));
            TRY(hpc_find_pulls(o, team, o->queue + first, count, true));
            for (int64_t k = 0; k < count; k++) {
                const int64_t slot = o->queue[first + k];
                if (!end_step(o, slot, &o->pulls[k], shallowest))
                    return give_up(o, slot, (double)ticks * o->step_of_level[DEEPEST_LEVEL],
                                   failure);
                o->elapsed[slot] = 0;
            }
        }
        const bool all_may_differ = o->noisy_count > 0 && hpc_shorten_noisy_sources(o);
        if (o->hooks.after_block && shallowest > 0)
            o->hooks.after_block(o->hooks.context, due, shallowest);
        sort_queue(o, all_may_differ ? o->count : due);
    }
    o->ticks = 0, o->time_to_cut = INFINITY, o->reached = fabs(o->step_of_level[0]);
    return HPC_OK;
}
