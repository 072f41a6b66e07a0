/* Whether some site has so many partners that even small terms could overflow its sums. */
#include "core/team.h"
#include "fixed/engine.h"

enum {
    MOST_TERMS = (1 << (62 - DOUBLE_TERM_BITS)) - 1,
    /* The ball within reach of a site is covered by 21 of half its radius. In each of those all
     * pairs are listed, so some group finds half of its sites. A site's partners are thus under 48
     * times what any group finds. */
    SAFE_TO_FIND = MOST_TERMS / 48,
    TALLY = 3 /* the spare fourth number of a site's sums */
};

typedef struct census {
    const fixed_engine *engine;
    atomic_bool crowded;
} census;

static void count_terms_with(const fixed_part *part, site_source source) {
    const pair_list *list = &part->with[source];
    const uint32_t *entry = list->entries.data;
    for (int64_t k = 0; k < list->record_count; k++) {
        const group_record r = ((const group_record *)list->records.data)[k];
        for (int64_t lane = 0; lane < GROUP; lane++)
            own_sums(part, r.first + lane)[TALLY] += r.entries;
        for (int e = 0; e < r.entries; e++)
            part->sums_by_place[source][r.way][*entry++ + TALLY] += GROUP;
    }
    for (int way = 0; way < WAYS; way++)
        for (int64_t k = 0; k < list->pair_count[way]; k++) {
            const listed_pair p = ((const listed_pair *)list->pairs[way].data)[k];
            own_sums(part, 0)[p.i + TALLY]++;
            part->sums_by_place[source][way][p.j + TALLY]++;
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
    hpc_fixed_merge_windows(job->engine, number);
    for (int64_t site = part->first; site < part->first + part->count; site++)
        most = max64(most, own_sums(part, site)[TALLY]);
    if (most > MOST_TERMS)
        job->crowded = true;
}

bool hpc_fixed_is_crowded(const fixed_engine *e) {
    census job = {e, false};
    bool possible = e->plan.has_large;
    for (int part = 0; part < e->parts; part++)
        possible |= e->part[part].most_found > SAFE_TO_FIND;
    if (!possible || e->pass.law->mixed ||
        e->sorted[OWN].count + e->sorted[GHOSTS].count <= MOST_TERMS)
        return false;
    hpc_for_parts(e->parts, count_terms, &job);
    hpc_for_parts(e->parts, look_for_crowds, &job);
    return job.crowded;
}
