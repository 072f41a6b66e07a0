#include "bonded/numbers.h"
#include "domain/all_gather.h"
#include "state/topology.h"

#include <stdlib.h>
#include <string.h>

/* The rows that keep all their members, in new memory. Without a map, `shift` is added. */
static int64_t *renumbered(const topology *t, item_kind kind, const int64_t *new_number,
                           int64_t shift, int64_t *count) {
    const int64_t members = members_of(kind), *from = t->rows[kind];
    int64_t *rows = hpc_allocate(t->is.count[kind], (size_t)(members + 1) * sizeof *rows);
    *count = 0;
    for (int64_t k = 0; rows && k < t->is.count[kind]; k++, from += members + 1) {
        int64_t *to = rows + *count * (members + 1);
        bool whole = true;
        for (int64_t m = 0; m < members; m++)
            whole &= (to[m] = new_number ? new_number[from[m]] : from[m] + shift) >= 0;
        to[members] = from[members];
        *count += whole;
    }
    return rows;
}

term_words hpc_renumber_topology(const force_term *t, const int64_t *new_number) {
    topology old, next;
    int64_t *rows[LISTED_KINDS];
    hpc_topology_of(t->words, &old);
    next = old;
    for (item_kind kind = 0; kind < LISTED_KINDS; kind++)
        next.rows[kind] = rows[kind] = renumbered(&old, kind, new_number, 0, &next.is.count[kind]);
    const term_words words =
        rows[0] && rows[1] && rows[2] ? hpc_words_of_topology(&next) : (term_words){0};
    for (item_kind kind = 0; kind < LISTED_KINDS; kind++)
        free(rows[kind]);
    return words;
}

/* The laws and factors, as words of an empty topology. The ranks that have any must agree. */
static hpc_status share_laws(const force_term *t, topology own, comm *ranks, const char *function,
                             term_words *laws) {
    memset(own.is.count, 0, sizeof own.is.count);
    *laws = hpc_words_of_topology(&own);
    const int64_t hash =
        laws->of ? (int64_t)hash_words(laws->of, (size_t)laws->count * sizeof(double)) : 0;
    int64_t maxima[] = {t ? hash : INT64_MIN, t ? ~hash : INT64_MIN, t ? ranks->rank : -1};
    TRY(hpc_comm_agree_max(ranks, HPC_OK, maxima, HPC_COUNT_OF(maxima)));
    if (maxima[0] != ~maxima[1])
        return BAD_ARGUMENT("%s: the ranks have different bonded laws or exclusions", function);
    int64_t *words = (int64_t *)laws->of;
    laws->count = ranks->rank == maxima[2] ? laws->count : 0;
    const hpc_status status = hpc_gather_rows(ranks, 1, &words, &laws->count);
    laws->of = (double *)words;
    return status;
}

hpc_status hpc_join_topologies(const force_term *t, comm *ranks, const char *function,
                               term_words *joined) {
    topology own, all;
    term_words laws = {0};
    int64_t *rows[LISTED_KINDS] = {NULL};
    hpc_topology_of(t ? t->words : laws, &own);
    hpc_status status = share_laws(t, own, ranks, function, &laws);
    hpc_topology_of(status == HPC_OK ? laws : (term_words){0}, &all);
    for (item_kind kind = 0; kind < LISTED_KINDS && status == HPC_OK; kind++) {
        rows[kind] =
            renumbered(&own, kind, NULL, ranks->first_of_rank[ranks->rank], &all.is.count[kind]);
        status = hpc_gather_rows(ranks, members_of(kind) + 1, &rows[kind], &all.is.count[kind]);
        all.rows[kind] = rows[kind];
    }
    *joined = status == HPC_OK ? hpc_words_of_topology(&all) : (term_words){0};
    for (item_kind kind = 0; kind < LISTED_KINDS; kind++)
        free(rows[kind]);
    free(laws.of);
    return status;
}
