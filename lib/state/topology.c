#include "state/topology.h"
#include "core/memory.h"

#include <string.h>

enum {
    HEADING_WORDS = sizeof(topology_heading) / sizeof(double)
};

bool hpc_topology_of(term_words words, topology *t) {
    *t = (topology){.is = {.law = {NO_LAW, NO_LAW, NO_LAW}}};
    if (words.count < HEADING_WORDS)
        return words.count == 0;
    memcpy(&t->is, words.of, sizeof t->is);
    int64_t at = HEADING_WORDS;
    for (item_kind k = 0; k < LISTED_KINDS; k++) {
        if (t->is.types[k] < 0 || t->is.types[k] > (words.count - at) / BONDED_COEFFICIENTS)
            return false;
        t->coefficients[k] = words.of + at;
        at += t->is.types[k] * BONDED_COEFFICIENTS;
        if (t->is.count[k] < 0 || t->is.count[k] > (words.count - at) / (members_of(k) + 1))
            return false;
        t->rows[k] = (const int64_t *)(words.of + at);
        at += t->is.count[k] * (members_of(k) + 1);
    }
    return at == words.count;
}

static double *put(double *to, const void *words, int64_t count) {
    if (count > 0)
        memcpy(to, words, (size_t)count * sizeof *to);
    return to + count;
}

term_words hpc_words_of_topology(const topology *t) {
    term_words words = {HEADING_WORDS, NULL};
    for (item_kind k = 0; k < LISTED_KINDS; k++)
        words.count += t->is.types[k] * BONDED_COEFFICIENTS + t->is.count[k] * (members_of(k) + 1);
    words.of = hpc_allocate(words.count, sizeof *words.of);
    double *to = words.of ? put(words.of, &t->is, HEADING_WORDS) : NULL;
    for (item_kind k = 0; to && k < LISTED_KINDS; k++) {
        to = put(to, t->coefficients[k], t->is.types[k] * BONDED_COEFFICIENTS);
        to = put(to, t->rows[k], t->is.count[k] * (members_of(k) + 1));
    }
    return words;
}
