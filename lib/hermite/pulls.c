#include "hermite/pulls.h"

#include "core/error.h"
#include "core/team.h"
#include "core/thread_count.h"
#include "space/space.h"

enum {
    CHUNK_BLOCKS = SOURCE_CHUNK / SOURCE_LANES,
    PAIRS_FOR_A_THREAD = 2000,
    PAIRS_FOR_RANKS = 40000
};

typedef struct pull_job {
    const orbits *orbits;
    int parts;
    const uint32_t *slots;
    int64_t count;
    bool stepped;
    hermite_pull *pulls;
} pull_job;

static int64_t block_count(const orbits *o) {
    return o->first_massless / SOURCE_LANES;
}

static int64_t chunk_count(const orbits *o) {
    return divide_up(o->sources, SOURCE_CHUNK);
}

static void predict_part(void *context, int part) {
    const pull_job *job = context;
    const orbits *o = job->orbits;
    const int64_t first = share_start(block_count(o), part, job->parts),
                  end = share_start(block_count(o), part + 1, job->parts);
    o->kernels->predict_sources(o->body + first * SOURCE_LANES, o->elapsed + first * SOURCE_LANES,
                                (end - first) * SOURCE_LANES, o->blocks + first);
}

void hpc_predict_sources(const orbits *o, const orbit_team *team) {
    pull_job job = {
        .orbits = o,
        .parts = o->sources < PAIRS_FOR_A_THREAD
                     ? 1
                     : threads_for((double)o->sources, PAIRS_FOR_A_THREAD / 2.0, team->threads)};
    if (job.parts == 1)
        o->kernels->predict_sources(o->body, o->elapsed, o->sources, o->blocks);
    else
        hpc_for_parts(job.parts, predict_part, &job);
}

/* A source's own prediction is repeated exactly, so that it is no distance from itself. */
static void predict_targets(const pull_job *job, int64_t first, int64_t end) {
    const orbits *o = job->orbits;
    const hermite_kernels *kernels = o->kernels;
    for (int64_t k = first; k < end; k++) {
        const int64_t slot = job->slots[k];
        kernels->predict(&o->body[slot], time_ahead(o, slot, job->stepped), &o->targets[k]);
    }
}

static void pull_from_few(void *context, int part) {
    const pull_job *job = context;
    const orbits *o = job->orbits;
    const int64_t first = part_start(job->count, part, job->parts),
                  end = part_start(job->count, part + 1, job->parts);
    predict_targets(job, first, end);
    o->kernels->pull_from_few(o->blocks, o->sources, o->targets + first, end - first,
                              job->pulls + first);
}

/* Members take chunks in order, and so mostly those that they have predicted. */
static void pull_from_chunks(void *context, int member, int members) {
    const pull_job *job = context;
    const orbits *o = job->orbits;
    const hermite_kernels *kernels = o->kernels;
    const int64_t chunks = chunk_count(o), items = chunks * job->count,
                  first = share_start(job->count, member, members),
                  end = share_start(job->count, member + 1, members);
    predict_targets(job, first, end);
    hpc_team_barrier(members);
    for (int64_t item = share_start(items, member, members),
                 last = share_start(items, member + 1, members);
         item < last; item++) {
        const int64_t block = item / job->count * CHUNK_BLOCKS;
        kernels->pull_from_chunk(o->blocks + block, min64(CHUNK_BLOCKS, block_count(o) - block),
                                 &o->targets[item % job->count], &o->partial_pulls[item]);
    }
    hpc_team_barrier(members);
    for (int64_t k = first; k < end; k++) {
        hermite_pull sum = o->partial_pulls[k];
        for (int64_t chunk = 1; chunk < chunks; chunk++)
            add_pull(&sum, &o->partial_pulls[chunk * job->count + k]);
        job->pulls[k] = sum;
    }
}

hpc_status hpc_find_pulls(const orbits *o, const orbit_team *team, const uint32_t *slots,
                          int64_t count, bool stepped) {
    pull_job job = {o, 1, slots, count, stepped, o->pulls};
    const bool shared = team->ranks > 1 &&
                        (count * o->sources >= PAIRS_FOR_RANKS || count > o->batch / team->ranks);
    if (shared) {
        job.slots += share_start(count, team->rank, team->ranks);
        job.count = share_start(count, team->rank + 1, team->ranks) - (job.slots - slots);
        job.pulls = o->own_pulls;
    }
    if (team->threads > 1)
        job.parts =
            threads_for((double)(job.count * (o->sources + 8)), PAIRS_FOR_A_THREAD, team->threads);
    if (o->sources <= FEW_SOURCES && job.parts == 1)
        pull_from_few(&job, 0);
    else if (o->sources <= FEW_SOURCES)
        hpc_for_parts(job.parts, pull_from_few, &job);
    else
        hpc_team_run(job.parts, pull_from_chunks, &job);
    TRY(shared ? team->exchange(team->context, count, o->own_pulls, o->pulls) : HPC_OK);
    if (o->hooks.add_pulls)
        o->hooks.add_pulls(o->hooks.context, slots, count, stepped);
    return HPC_OK;
}
