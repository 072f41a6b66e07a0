#include "domain/quantiles.h"

#include "core/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    USUAL_BINS = 1 << 15, /* in all */
    MOST_ROUNDS = 24,
    PRECISION = 256 /* a cut is placed to within this part of a piece */
};

/* A cut lies in [lo, hi). Those of a group are either equal, and then pool their bins, or apart. */
typedef struct bracket {
    double lo, hi;
    int64_t below, inside, wanted; /* counts of values; the last should lie below the cut */
    int64_t first_equal, equal;
    bool by_bits; /* even steps have not helped, as where a few values are very far out */
} bracket;

static double edge_of(const bracket *b, int64_t bin, int64_t bins) {
    const int64_t lo = place_of_double(b->lo);
    const uint64_t range = (uint64_t)place_of_double(b->hi) - (uint64_t)lo;
    if (bin == bins)
        return b->hi;
    if (b->by_bits)
        return double_at_place((int64_t)((uint64_t)lo + range / (uint64_t)bins * (uint64_t)bin));
    const double edge = b->lo + (b->hi - b->lo) / (double)bins * (double)bin;
    return edge < b->hi ? edge : b->hi;
}

static int64_t bin_of(const bracket *b, double value, int64_t bins) {
    int64_t bin = b->by_bits ? 0
                             : (int64_t)fmin((value - b->lo) / (b->hi - b->lo) * (double)bins,
                                             (double)bins - 1);
    if (edge_of(b, bin, bins) <= value && value < edge_of(b, bin + 1, bins))
        return bin;
    bin = 0;
    for (int64_t left = bins; left > 1; left -= left / 2)
        bin += edge_of(b, bin + left / 2, bins) <= value ? left / 2 : 0;
    return bin;
}

static void tally_values(const cutting *job, const bracket *all, int64_t bins, int64_t *tally) {
    const int64_t cuts = job->pieces - 1;
    for (int64_t k = 0; k < job->count; k++) {
        const double value = job->value[k];
        const bracket *b = all + job->group[k] * cuts;
        for (int64_t left = cuts; left > 1; left -= left / 2)
            b += b[left / 2].lo <= value ? left / 2 : 0;
        if (value >= b->lo && value < b->hi)
            tally[b->first_equal * bins + bin_of(b, value, b->equal * bins)]++;
    }
}

/* Narrows the brackets that equal the first, and returns whether they are all fine enough. */
static bool narrow(const cutting *job, bracket *first, int64_t bins, const int64_t *tally,
                   bool is_first_round) {
    const bracket old = *first;
    int64_t total = 0, bin = 0, below = old.below;
    bool fine = true;
    bins *= old.equal;
    for (int64_t k = 0; k < bins; k++)
        total += tally[k];
    for (bracket *b = first; b < first + old.equal; b++) {
        b->wanted = is_first_round ? share_start(total, b - first + 1, job->pieces) : b->wanted;
        for (; bin < bins - 1 && below + tally[bin] <= b->wanted; bin++)
            below += tally[bin];
        *b = (bracket){edge_of(&old, bin, bins),
                       edge_of(&old, bin + 1, bins),
                       below,
                       tally[bin],
                       b->wanted,
                       .by_bits = !old.by_bits && 2 * tally[bin] > total};
        const int64_t piece = b->wanted / ((old.first_equal + (b - first)) % (job->pieces - 1) + 1),
                      error = min64(b->wanted - below, below + b->inside - b->wanted);
        fine &= error <= piece / PRECISION || nextafter(b->lo, INFINITY) >= b->hi;
    }
    return fine;
}

static void find_equals(const cutting *job, bracket *all) {
    const int64_t cuts = job->pieces - 1;
    for (int64_t first = 0, end = 0; first < job->groups * cuts; first = end) {
        for (end = first + 1; end % cuts != 0 && all[end].lo == all[first].lo;)
            end++;
        for (int64_t k = first; k < end; k++)
            all[k].first_equal = first, all[k].equal = end - first;
    }
}

static hpc_status find_brackets(comm *c, const cutting *job, bracket *all, int64_t bins,
                                int64_t *tally) {
    const int64_t count = job->groups * (job->pieces - 1);
    for (int64_t k = 0; k < count; k++)
        all[k] = (bracket){.lo = job->least, .hi = nextafter(job->most, INFINITY)};
    bool fine = false;
    for (int round = 0; round < MOST_ROUNDS && !fine; round++) {
        find_equals(job, all);
        tally_values(job, all, bins, memset(tally, 0, (size_t)(count * bins) * sizeof *tally));
        TRY(hpc_comm_sum(c, tally, count * bins));
        fine = true;
        for (int64_t k = 0, equal = 0; k < count; k += equal) {
            equal = all[k].equal;
            fine &= narrow(job, all + k, bins, tally + k * bins, round == 0);
        }
    }
    return HPC_OK;
}

hpc_status hpc_find_cuts(comm *c, const cutting *job) {
    const int64_t cuts = job->pieces - 1, count = job->groups * cuts,
                  bins = clamp64(USUAL_BINS / max64(count, 1), 8, 2048);
    if (cuts == 0)
        return HPC_OK;
    bracket *all = hpc_allocate(count, sizeof *all + (size_t)bins * sizeof(int64_t));
    hpc_status status = comm_agree_memory(c, all != NULL, "the borders between ranks");
    status = status == HPC_OK ? find_brackets(c, job, all, bins, (int64_t *)(all + count)) : status;
    for (int64_t k = 0; k < count && status == HPC_OK; k++)
        job->cuts[k] = 2 * (all[k].wanted - all[k].below) > all[k].inside ? all[k].hi : all[k].lo;
    free(all);
    for (int64_t k = 0; k < job->count && status == HPC_OK; k++) {
        const double *of_group = job->cuts + job->group[k] * cuts;
        int64_t piece = 0;
        for (int64_t left = job->pieces; left > 1; left -= left / 2)
            piece += of_group[piece + left / 2 - 1] <= job->value[k] ? left / 2 : 0;
        job->group[k] = (uint32_t)(job->group[k] * job->pieces + piece);
    }
    return status;
}
