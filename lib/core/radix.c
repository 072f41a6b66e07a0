#include "core/radix.h"

#include "core/team.h"

#include <string.h>

typedef struct radix_pass {
    const keyed_items *items;
    uint32_t *tallies; /* parts by digits */
    int parts, shift;
    int64_t digits;
    uint32_t *in_share; /* the items in each part's share of the digits */
} radix_pass;

static void count_digits(void *context, int part) {
    const radix_pass p = *(const radix_pass *)context;
    const uint64_t *key = p.items->key[0], mask = (uint64_t)p.digits - 1;
    const int64_t end = share_start(p.items->count, part + 1, p.parts);
    uint32_t *tally = memset(p.tallies + part * p.digits, 0, (size_t)p.digits * sizeof *tally);
    for (int64_t k = share_start(p.items->count, part, p.parts); k < end; k++)
        tally[key[k] >> p.shift & mask]++;
}

/* Each part takes a share of the digits, since there may be as many tallies as items. */
static void start_digits(void *context, int share) {
    const radix_pass p = *(const radix_pass *)context;
    const int64_t end = share_start(p.digits, share + 1, p.parts);
    uint32_t start = 0;
    for (int64_t digit = share_start(p.digits, share, p.parts); digit < end; digit++)
        for (int64_t part = 0; part < p.parts; part++) {
            const uint32_t tally = p.tallies[part * p.digits + digit];
            p.tallies[part * p.digits + digit] = start;
            start += tally;
        }
    p.in_share[share] = start;
}

static void add_earlier_shares(const radix_pass *p, uint32_t *next) {
    uint32_t earlier = 0;
    for (int share = 1; share < p->parts; share++) {
        const int64_t end = share_start(p->digits, share + 1, p->parts);
        earlier += p->in_share[share - 1];
        for (int64_t digit = share_start(p->digits, share, p->parts); digit < end; digit++)
            next[digit] += earlier;
    }
}

static void scatter(void *context, int part) {
    const radix_pass p = *(const radix_pass *)context;
    const keyed_items all = *p.items;
    const uint64_t mask = (uint64_t)p.digits - 1;
    const int64_t end = share_start(all.count, part + 1, p.parts);
    uint32_t *next = p.tallies + part * p.digits;
    add_earlier_shares(&p, next);
    for (int64_t k = share_start(all.count, part, p.parts); k < end; k++) {
        const uint64_t key = all.key[0][k];
        const uint32_t place = next[key >> p.shift & mask]++;
        all.key[1][place] = key;
        all.item[1][place] = all.item[0][k];
    }
}

bool hpc_radix_sort(keyed_items *items, int bits, int parts, buffer *tallies) {
    /* A digit with more values than a part has items would cost more than another pass. */
    const int widest =
        (int)clamp64(63 - __builtin_clzll((uint64_t)(items->count / parts) | 1), 4, 12);
    const int passes = (int)divide_up(bits, widest), width = (int)divide_up(bits, max64(passes, 1));
    if (!hpc_buffer_reserve(tallies, ((int64_t)parts << widest) + parts, sizeof(uint32_t)))
        return false;
    radix_pass p = {
        items, tallies->data,       parts,
        0,     INT64_C(1) << width, (uint32_t *)tallies->data + ((int64_t)parts << widest)};
    for (; p.shift < bits; p.shift += width) {
        hpc_for_parts(parts, count_digits, &p);
        hpc_for_parts(parts, start_digits, &p);
        hpc_for_parts(parts, scatter, &p);
        *items = (keyed_items){
            items->count, {items->key[1], items->key[0]}, {items->item[1], items->item[0]}};
    }
    return true;
}
