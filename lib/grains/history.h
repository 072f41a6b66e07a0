/* The tangential springs of the contacts. A rank keeps those that one of its own grains is in. */
#ifndef HPC_GRAINS_HISTORY_H
#define HPC_GRAINS_HISTORY_H

#include "step/run.h"

/* The key has the numbers of the first grain and of the second. The spring is that of the first. */
typedef struct __attribute__((may_alias)) contact {
    uint64_t key;
    double shear[3];
} contact;

#define FIRST_WALL_NUMBER (UINT32_MAX - MOST_WALLS)

/* All zero is empty. */
typedef struct contact_history {
    int64_t count, advanced_at; /* the latter is the step that the springs belong to */
    buffer contacts;
    buffer owned;        /* among ranks: a bit for each grain whose contacts are all here */
    int64_t owned_words; /* 0 while every rank has every contact */
    buffer table;        /* of 1 plus the places of contacts, by the hashes of their keys */
    int64_t table_size;
} contact_history;

HPC_INLINE uint64_t key_of(uint64_t first, uint64_t second) {
    return first << 32 | second;
}

HPC_INLINE uint64_t reversed(uint64_t key) {
    return key << 32 | key >> 32;
}

HPC_INLINE contact turned(contact c) {
    return (contact){reversed(c.key), {0 - c.shear[0], 0 - c.shear[1], 0 - c.shear[2]}};
}

/* Where the pair is in the table, in either order, or else where it would go. */
HPC_INLINE uint32_t *table_entry(const contact_history *h, uint64_t key) {
    const contact *all = h->contacts.data;
    uint32_t *table = h->table.data;
    int64_t at = (int64_t)((scramble(key < reversed(key) ? key : reversed(key)) >> 32) *
                               (uint64_t)h->table_size >>
                           32);
    while (table[at] != 0 && all[table[at] - 1].key != key &&
           all[table[at] - 1].key != reversed(key))
        at = at + 1 < h->table_size ? at + 1 : 0;
    return table + at;
}

/* A new contact has no spring. */
HPC_INLINE contact find_contact(const contact_history *h, uint64_t key) {
    const uint32_t entry = *table_entry(h, key);
    const contact found =
        entry ? ((const contact *)h->contacts.data)[entry - 1] : (contact){.key = key};
    return found.key == key ? found : turned(found);
}

/* The words are the step, and then each contact, in order and with its lower number first. */
hpc_status hpc_history_open(contact_history *h, term_words words, int64_t total,
                            const char *function);
hpc_status hpc_history_words(const contact_history *h, comm *ranks,
                             term_words *words); /* collective */
term_words hpc_history_renumber(term_words words, const int64_t *new_number);
hpc_status hpc_history_join(const term_words *own, comm *ranks,
                            term_words *joined); /* `own` may be NULL */

/* Collective. Sends contacts after the grains that have changed ranks, and makes the table. */
hpc_status hpc_history_follow(contact_history *h, const sim_run *run);

/* Without the table. False if there is no memory. */
bool hpc_history_copy(contact_history *to, const contact_history *from);
void hpc_history_free(contact_history *h);

#endif
