/* The force terms beside the pair force, as data. step/term.h has what they do. */
#ifndef HPC_STATE_TERM_SLOTS_H
#define HPC_STATE_TERM_SLOTS_H

#include "core/base.h"
#include "term_list.h"

#define NAME_TERM(name, tag) TERM_##name,
typedef enum term_slot {
    EACH_TERM(NAME_TERM) TERM_SLOTS
} term_slot;

#define TAG_TERM(name, tag) tag,
static const char *const term_tags[TERM_SLOTS] = {EACH_TERM(TAG_TERM)};

/* All that defines a term, as checkpoints hold it. Integers lie among the doubles. */
typedef struct term_words {
    int64_t count; /* 0 if the term is not set */
    double *of;
} term_words;

#endif
