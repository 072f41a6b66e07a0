/* Whether some particle has so many partners that even small terms could overflow its sums. */
#include "core/team.h"
#include "fixed_point/engine.h"

enum {
    MOST_TERMS = (1 << (62 - DOUBLE_TERM_BITS)) - 1,
    /* The ball within the list radius of a particle is covered by 21 of half its radius. In each of
     * those all pairs are listed, so some i-cluster finds half of its particles. A particle's
     * partners are thus under 48 times what any i-cluster finds. */
    SAFE_TO_FIND = MOST_TERMS / 48,
    TALLY = 3 /* the spare fourth number of a particle's sums */
};

typedef struct census {
    const fixed_engine *engine;
    atomic_bool crowded;
} census;

static void count_terms_with(const fixed_part *part, pair_source source) {
    const pair_list *list = &part->list.with[source];
    const uint32_t *j = list->j_particles.data;
    for (int64_t k = 0; k < list->record_count; k++) {
        const cluster_record r = ((const cluster_record *)list->records.data)[k];
        for (int64_t lane = 0; lane < CLUSTER; lane++)
            own_sums(part, r.first + lane)[TALLY] += r.j_particles;
        for (int e = 0; e < r.j_particles; e++)
            part->sums_by_place[source][r.shift_index][*j++ + TALLY] += CLUSTER;
    }
    for (int shift_index = 0; shift_index < SHIFTS; shift_index++)
        for (int64_t k = 0; k < list->pair_count[shift_index]; k++) {
            const listed_pair p = ((const listed_pair *)list->pairs[shift_index].data)[k];
            own_sums(part, 0)[p.i + TALLY]++;
            part->sums_by_place[source][shift_index][p.j + TALLY]++;
        }
}

static void count_terms(void *context, int part) {
    const census *job = context;
    count_terms_with(&job->engine->part[part], OWN);
    count_terms_with(&job->engine->part[part], GHOSTS);
}

static void look_for_crowds(void *context, int number) {
    census *job = context;
    const fixed_part *part = &job->engine->part[number];
    int64_t most = 0;
    hpc_fixed_merge_buffers(job->engine, number);
    for (int64_t slot = part->list.first; slot < part->list.first + part->list.count; slot++) {
        most = max64(most, own_sums(part, slot)[TALLY]);
        own_sums(part, slot)[TALLY] = 0;
    }
    if (most > MOST_TERMS)
        job->crowded = true;
}

bool hpc_fixed_is_crowded(const fixed_engine *e) {
    census job = {e, false};
    bool possible = e->plan.classes > 1;
    for (int part = 0; part < e->parts; part++)
        possible |= e->part[part].list.most_found > SAFE_TO_FIND;
    if (!possible || e->pass.law->mixed ||
        e->sorted[OWN].count + e->sorted[GHOSTS].count <= MOST_TERMS)
        return false;
    hpc_for_parts(e->parts, count_terms, &job);
    hpc_for_parts(e->parts, look_for_crowds, &job);
    return job.crowded;
}
