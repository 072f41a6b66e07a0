#include "planets/jacobi.h"
#include "core/order.h"
#include "core/team.h"
#include "core/thread_count.h"
#include "planets/limits.h"
#include "simd/elementary.h"
#include "space/cell.h"

#include <stdlib.h>
#include <string.h>

/* Without memory it only adds up the sizes. */
static size_t carve(planetary_system *p, char *memory) {
    size_t used = 0;
    CARVE(p->state, 6 * p->lanes), CARVE(p->spare, 6 * p->lanes), CARVE(p->body_in, p->lanes),
        CARVE(p->radius, p->lanes);
    CARVE(p->gm, p->first_test), CARVE(p->mu, p->first_test), CARVE(p->share, p->first_test),
        CARVE(p->per_inner, p->first_test), CARVE(p->hill, p->first_test);
    CARVE(p->scratch, 6 * p->first_test), CARVE(p->excess, 3 * p->first_test),
        CARVE(p->lost, p->centre - p->first_test);
    CARVE(p->sources, (p->tests > 0 ? p->most_kicks : 1) * (p->planets + 1));
    return used;
}

static int64_t ordered_bits(double key) {
    return (int64_t)(key < 0 ? bits_of(key) ^ INT64_MAX : bits_of(key));
}

static void assign_lanes(planetary_system *p, int64_t count, const point_mass *all,
                         const double *keys) {
    int64_t(*order)[2] = (int64_t(*)[2])p->scratch, planet = 0, test = p->first_test;
    for (int64_t lane = 0; lane < p->lanes; lane++)
        p->body_in[lane] = lane == p->centre ? 0 : -1;
    for (int64_t i = 1; i < count; i++)
        if (all[i].mass > 0)
            order[planet][0] = ordered_bits(keys[i]), order[planet++][1] = i;
        else
            p->body_in[test++] = i;
    hpc_sort_rows(*order, planet, 2);
    for (int64_t lane = 0; lane < planet; lane++)
        p->body_in[lane] = order[lane][1];
}

static void chain_masses(planetary_system *p, const point_mass *all) {
    p->total_gm = p->star_gm;
    for (int64_t lane = 0; lane < p->first_test; lane++) {
        p->gm[lane] = lane < p->planets ? p->g * all[p->body_in[lane]].mass : 0;
        p->per_inner[lane] = 1 / p->total_gm;
        p->mu[lane] = p->total_gm += p->gm[lane];
        p->share[lane] = p->gm[lane] / p->mu[lane];
        p->hill[lane] = HILL_RADII * portable_cbrt(p->gm[lane] / (3 * p->star_gm));
    }
}

bool hpc_lay_out_planets(planetary_system *p, int64_t count, const point_mass *all,
                         const double *keys) {
    static const split_kernels *const kernels[] = {LIST_PER_ISA(hpc_split_kernels)};
    p->kernels = kernels[hpc_processor()->isa];
    p->star_gm = p->g * all[0].mass, p->star_radius = all[0].radius;
    p->star_reach = portable_cbrt(p->star_gm * p->dt * p->dt / p->star_limit);
    double far = p->star_reach;
    p->planets = 0;
    for (int64_t i = 1; i < count; i++) {
        const point_mass d = seen_from(all, all[i]);
        p->planets += d.mass > 0, far = fmax(far, sqrt(dot3(d.x, d.x)));
    }
    p->tests = count - 1 - p->planets, p->first_test = round_up(p->planets, PLANET_GROUP);
    p->centre = p->first_test + round_up(p->tests, TEST_BLOCK), p->lanes = p->centre + LINE_DOUBLES;

    p->most_kicks = max64(32, (p->tests > 0 ? 320 : 2560) / (p->planets + 1));
    const size_t bytes = carve(p, NULL);
    if (!hpc_buffer_reserve(&p->memory, (int64_t)bytes, 1))
        return false;
    carve(p, memset(p->memory.data, 0, bytes));
    assign_lanes(p, count, all, keys);
    chain_masses(p, all);
    for (int64_t lane = 0; lane < p->centre; lane++) {
        const double r = 100 * far * (double)(1 + lane % TEST_BLOCK);
        if (p->body_in[lane] < 0)
            put_in_lane(p, lane, &(point_mass){.x = {r}, .v = {0, sqrt(p->total_gm / r)}});
        p->radius[lane] = p->body_in[lane] < 0 ? 0 : all[p->body_in[lane]].radius;
        if (lane >= p->first_test)
            p->lost[lane - p->first_test].step = p->body_in[lane] < 0 ? LOST_EARLIER : -1;
    }
    return true;
}

static void add_times(point_mass *to, double factor, const point_mass *b) {
    for (int c = 0; c < 3; c++)
        to->x[c] += factor * b->x[c], to->v[c] += factor * b->v[c];
}

void hpc_add_as_jacobi(planetary_system *p, const point_mass *all) {
    point_mass centre = all[0];
    for (int64_t lane = 0; lane <= p->centre; lane++) {
        if (p->body_in[lane] < 0)
            continue;
        const point_mass relative =
            lane < p->centre ? seen_from(&centre, all[p->body_in[lane]]) : centre;
        point_mass sum = in_lane(p, lane);
        add_times(&sum, 1, &relative);
        put_in_lane(p, lane, &sum);
        if (lane < p->planets)
            add_times(&centre, p->share[lane], &relative);
    }
}

void hpc_locate_sources(const planetary_system *p, kick_source *sources) {
    point_mass inner = {.mass = p->star_gm, .radius = p->star_radius};
    for (int64_t lane = p->planets - 1; lane >= 0; lane--) {
        point_mass *b = &sources[1 + lane].at;
        *b = in_lane(p, lane);
        add_times(&inner, -p->share[lane], b);
        add_times(b, 1, &inner);
    }
    sources[0].at = inner;
}

/* Padding may leave its mark in the sign of a zero, which adding 0 takes off. */
void hpc_from_jacobi(const planetary_system *p, point_mass *all) {
    const point_mass centre = in_lane(p, p->centre);
    hpc_locate_sources(p, p->sources);
    for (int64_t lane = 0; lane <= p->centre; lane++) {
        const point_mass b = lane < p->planets  ? p->sources[1 + lane].at
                             : lane < p->centre ? in_lane(p, lane)
                                                : p->sources[0].at;
        for (int64_t c = 0, i = p->body_in[lane]; c < 3 && i >= 0; c++)
            all[i].x[c] = b.x[c] + centre.x[c] + 0, all[i].v[c] = b.v[c] + centre.v[c] + 0;
    }
}

typedef struct test_job {
    planetary_system *system;
    const split_batch *batch;
    int64_t each;
} test_job;

static void move_some_tests(void *context, int64_t item, int member) {
    const test_job *job = context;
    planetary_system *p = job->system;
    const int64_t first = p->first_test + item * job->each;
    (void)member;
    p->kernels->move_tests(p, job->batch, first, min64(first + job->each, p->centre));
}

/* The planets go first and leave their places at every kick. Each block of test particles then
 * takes the whole batch by itself. */
void hpc_split_move(planetary_system *p, const split_batch *batch, int threads) {
    if (p->tests == 0) {
        p->kernels->move_planets(p, batch);
        return;
    }
    const int64_t kicks = batch->steps * batch->count, work = kicks * (p->planets + 8);
    for (int64_t kick = 0; kick < kicks; kick++) {
        kick_source *sources = p->sources + kick * (p->planets + 1);
        p->kernels->move_planets(p, &(split_batch){batch->stages + kick % batch->count, 1, -1, 1});
        hpc_locate_sources(p, sources);
        if (kick % batch->count == batch->judged)
            hpc_find_reaches(p, sources);
    }
    test_job job = {p, batch, TEST_BLOCK * divide_up(512, work)};
    hpc_for_items(threads_for((double)work * (double)p->tests, 2e4, threads),
                  divide_up(p->centre - p->first_test, job.each), move_some_tests, &job);
}
