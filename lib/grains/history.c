#include "grains/history.h"
#include "core/order.h"
#include "core/values.h"
#include "domain/all_gather.h"

#include <stdlib.h>
#include <string.h>

enum {
    CONTACT_WORDS = sizeof(contact) / sizeof(double)
};

static uint64_t member(contact c, int which) {
    return (which == 0 ? c.key >> 32 : c.key) & UINT32_MAX;
}

static bool has_bit(const uint64_t *bits, uint64_t number) {
    return number < FIRST_WALL_NUMBER && bits[number / 64] >> number % 64 & 1;
}

static int64_t contacts_in(term_words words) {
    return (words.count - 1) / CONTACT_WORDS;
}

static contact contact_at(term_words words, int64_t k) {
    contact c;
    memcpy(&c, words.of + 1 + k * CONTACT_WORDS, sizeof c);
    return c;
}

/* From contacts that are in order. One that repeats the last is left out. */
static term_words words_of(int64_t step, const contact *all, int64_t count) {
    term_words words = {1, hpc_allocate(1 + count * CONTACT_WORDS, sizeof(double))};
    if (words.of)
        memcpy(words.of, &step, sizeof step);
    for (int64_t k = 0; words.of && k < count; k++)
        if (k == 0 || all[k].key != all[k - 1].key)
            memcpy(words.of + words.count, all + k, sizeof *all), words.count += CONTACT_WORDS;
    return words;
}

hpc_status hpc_history_open(contact_history *h, term_words words, int64_t total,
                            const char *function) {
    if (total > INT32_MAX)
        return BAD_ARGUMENT("%s: the contact force serves at most 2^31 grains", function);
    if (!hpc_buffer_reserve(&h->contacts, contacts_in(words), sizeof(contact)))
        return OUT_OF_MEMORY("the contacts");
    bool good = (words.count - 1) % CONTACT_WORDS == 0;
    for (h->count = 0; good && h->count < contacts_in(words); h->count++) {
        const contact c = ((contact *)h->contacts.data)[h->count] = contact_at(words, h->count);
        good = member(c, 0) < member(c, 1) && member(c, 0) < (uint64_t)total &&
               (member(c, 1) < (uint64_t)total || member(c, 1) >= FIRST_WALL_NUMBER) &&
               hpc_first_outside(c.shear, 3, -LARGEST_COORDINATE, LARGEST_COORDINATE) == 3;
    }
    h->advanced_at = integer_at(words.of);
    return good ? HPC_OK
                : BAD_ARGUMENT(
                      "%s: a contact is of grains that do not exist, or its spring is not finite",
                      function);
}

/* Takes over this rank's contacts, which are NULL if there was no memory for them. */
static hpc_status gather_words(comm *ranks, int64_t step, contact *own, int64_t count,
                               term_words *words) {
    int64_t *rows = (int64_t *)own;
    hpc_status status = hpc_gather_rows(ranks, CONTACT_WORDS, &rows, &count);
    if (status == HPC_OK) {
        hpc_sort_rows(rows, count, CONTACT_WORDS);
        *words = words_of(step, (const contact *)rows, count);
        status = comm_agree_memory(ranks, words->of != NULL, "the contacts");
        if (status != HPC_OK)
            free(words->of), *words = (term_words){0};
    }
    free(rows);
    return status;
}

hpc_status hpc_history_words(const contact_history *h, comm *ranks, term_words *words) {
    contact *own = hpc_allocate(h->count, sizeof *own);
    int64_t count = 0;
    for (int64_t k = 0; own && k < h->count; k++) {
        const contact c = ((const contact *)h->contacts.data)[k];
        own[count] = member(c, 0) < member(c, 1) ? turned(turned(c)) : turned(c);
        count += h->owned_words > 0 ? has_bit(h->owned.data, member(own[count], 0))
                                    : comm_rank(ranks) == 0;
    }
    return gather_words(ranks, h->advanced_at, own, count, words);
}

/* The grains keep their order. */
term_words hpc_history_renumber(term_words words, const int64_t *new_number) {
    contact *kept = hpc_allocate(contacts_in(words), sizeof *kept);
    int64_t count = 0;
    for (int64_t k = 0; kept && k < contacts_in(words); k++) {
        const contact c = kept[count] = contact_at(words, k);
        const int64_t first = new_number[member(c, 0)], second = member(c, 1) < FIRST_WALL_NUMBER
                                                                     ? new_number[member(c, 1)]
                                                                     : (int64_t)member(c, 1);
        kept[count].key = key_of((uint64_t)first, (uint64_t)second);
        count += first >= 0 && second >= 0;
    }
    const term_words next = kept ? words_of(integer_at(words.of), kept, count) : (term_words){0};
    free(kept);
    return next;
}

hpc_status hpc_history_join(const term_words *own, comm *ranks, term_words *joined) {
    const uint64_t first = (uint64_t)ranks->first_of_rank[ranks->rank];
    int64_t step = own ? integer_at(own->of) : INT64_MIN;
    TRY(hpc_comm_agree_max(ranks, HPC_OK, &step, 1));
    const int64_t count = own ? contacts_in(*own) : 0;
    contact *shifted = hpc_allocate(count, sizeof *shifted);
    for (int64_t k = 0; shifted && k < count; k++) {
        shifted[k] = contact_at(*own, k);
        shifted[k].key += key_of(first, member(shifted[k], 1) < FIRST_WALL_NUMBER ? first : 0);
    }
    return gather_words(ranks, step, shifted, count, joined);
}

static bool has_left(const contact_history *h, const uint64_t *owned, contact c) {
    return h->owned_words > 0 &&
           ((has_bit(h->owned.data, member(c, 0)) && !has_bit(owned, member(c, 0))) ||
            (has_bit(h->owned.data, member(c, 1)) && !has_bit(owned, member(c, 1))));
}

static void keep_own(contact_history *h, const contact *from, int64_t count) {
    for (int64_t k = 0; k < count; k++)
        if (has_bit(h->owned.data, member(from[k], 0)) ||
            has_bit(h->owned.data, member(from[k], 1)))
            ((contact *)h->contacts.data)[h->count++] = from[k];
}

/* Few grains change ranks at a time, so every rank is shown the contacts of all of those. */
static hpc_status migrate(contact_history *h, const sim_run *run, buffer *bits, int64_t **moving) {
    const store *s = &run->state.store;
    const int64_t words = run->state.total / 64 + 1, before = h->count;
    const contact *all = h->contacts.data;
    TRY(comm_agree_memory(run->comm, hpc_buffer_reserve(bits, words, sizeof(uint64_t)),
                          "the contacts"));
    uint64_t *owned = memset(bits->data, 0, (size_t)words * sizeof *owned);
    int64_t count = 0;
    for (int64_t row = 0; row < s->count; row++)
        owned[store_ids(s)[row] / 64] |= UINT64_C(1) << store_ids(s)[row] % 64;
    for (int64_t k = 0; k < before; k++)
        count += has_left(h, owned, all[k]);
    *moving = hpc_allocate(count, sizeof *all);
    for (int64_t k = 0, at = 0; *moving && k < before; k++)
        if (has_left(h, owned, all[k]))
            ((contact *)*moving)[at++] = all[k];
    TRY(hpc_gather_rows(run->comm, CONTACT_WORDS, moving, &count));
    TRY(comm_agree_memory(run->comm,
                          hpc_buffer_grow(&h->contacts, before + count, before, sizeof *all),
                          "the contacts"));
    const buffer old = h->owned;
    h->owned = *bits, h->owned_words = words, h->count = 0, *bits = old;
    keep_own(h, h->contacts.data, before);
    keep_own(h, (const contact *)*moving, count);
    return HPC_OK;
}

hpc_status hpc_history_follow(contact_history *h, const sim_run *run) {
    buffer bits = {0};
    int64_t *moving = NULL;
    const hpc_status status = run->comm ? migrate(h, run, &bits, &moving) : HPC_OK;
    hpc_buffer_free(&bits), free(moving);
    TRY(status);
    h->table_size = h->count + h->count / 2 + 1;
    TRY(comm_agree_memory(run->comm,
                          h->table_size < UINT32_MAX &&
                              hpc_buffer_reserve(&h->table, h->table_size, sizeof(uint32_t)),
                          "the contacts"));
    memset(h->table.data, 0, (size_t)h->table_size * sizeof(uint32_t));
    for (int64_t k = 0; k < h->count; k++)
        *table_entry(h, ((const contact *)h->contacts.data)[k].key) = (uint32_t)k + 1;
    return HPC_OK;
}

bool hpc_history_copy(contact_history *to, const contact_history *from) {
    if (!hpc_buffer_grow(&to->contacts, from->count, to->count, sizeof(contact)) ||
        !hpc_buffer_grow(&to->owned, from->owned_words, to->owned_words, sizeof(uint64_t)))
        return false;
    to->count = from->count, to->advanced_at = from->advanced_at,
    to->owned_words = from->owned_words;
    if (from->count > 0)
        memcpy(to->contacts.data, from->contacts.data, (size_t)from->count * sizeof(contact));
    if (from->owned_words > 0)
        memcpy(to->owned.data, from->owned.data, (size_t)from->owned_words * sizeof(uint64_t));
    return true;
}

void hpc_history_free(contact_history *h) {
    hpc_buffer_free(&h->contacts), hpc_buffer_free(&h->owned), hpc_buffer_free(&h->table);
}
