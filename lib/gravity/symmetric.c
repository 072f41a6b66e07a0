#include "gravity/symmetric.h"

#include "core/team.h"
#include "gravity/frame.h"
#include "gravity/kernels.h"

#include <math.h>
#include <string.h>

enum {
    FEWEST_TILES = 6
};

typedef struct tile_round {
    _Alignas(CACHE_LINE) atomic_int finished;
} tile_round;

typedef struct tournament {
    int dim;
    const bodies *massive;
    gravity_frame frame;
    const tile_kernels *kernels;
    pair_share share;
    tile_pair common;
    bool contacts;
    int64_t tiles, length;
    int64_t first_meeting; /* of this part */
    size_t real_size;
    char *packed;
    double *totals, *scratch;
    tile_round *rounds;
    atomic_llong half_collisions;
} tournament;

static int64_t tile_length(int64_t count, int64_t longest) {
    int64_t tiles = max64(divide_up(count, longest), min64(FEWEST_TILES, divide_up(count, 256)));
    return (divide_up(divide_up(count, tiles), TILE_UNIT) | 1) * TILE_UNIT;
}

static int64_t padded_count(int64_t count) {
    return round_up(count + LONGEST_FLOAT_TILE, TILE_UNIT);
}

enum {
    SCRATCH_DOUBLES = 6 * LONGEST_TILE
};

bool hpc_symmetric_reserve(buffer *workspace, int64_t count, int threads) {
    int64_t most_tiles = count / (LONGEST_TILE / 2) + FEWEST_TILES;
    int64_t doubles = (TILE_ARRAYS + 3) * padded_count(count) + (int64_t)threads * SCRATCH_DOUBLES +
                      most_tiles * LINE_DOUBLES;
    return hpc_buffer_reserve(workspace, doubles, sizeof(double));
}

static int64_t bodies_in(const tournament *t, int64_t tile) {
    return min64(t->length, t->massive->count - tile * t->length);
}

static char *tile_at(const tournament *t, int64_t tile) {
    return t->packed + (size_t)(tile * t->length * TILE_ARRAYS) * t->real_size;
}

static void pack_array(const tournament *t, int64_t tile, int array, const double *from,
                       int64_t stride, double shift, double scale, double padding) {
    const int64_t count = from ? bodies_in(t, tile) : 0, at = array * t->length;
    from = from ? from + tile * t->length * stride : NULL;
    if (t->frame.in_floats) {
        float *to = (float *)tile_at(t, tile) + at;
        for (int64_t i = 0; i < t->length; i++)
            to[i] = (float)(i < count ? (from[i * stride] - shift) * scale : padding);
    } else {
        double *to = (double *)tile_at(t, tile) + at;
        for (int64_t i = 0; i < t->length; i++)
            to[i] = i < count ? (from[i * stride] - shift) * scale : padding;
    }
}

/* In round r, tile a meets tile r - a. Meetings are numbered by their round, and then by the lower
 * of their tiles. Two rounds have one more meeting than there are tiles. */
typedef struct meeting {
    int64_t round, a, b;
} meeting;

static meeting meeting_numbered(int64_t tiles, int64_t number) {
    const int64_t in_even_round = tiles / 2 + 1, rest = number % (tiles + 1),
                  odd = rest >= in_even_round, round = number / (tiles + 1) * 2 + odd,
                  place = rest - odd * in_even_round,
                  a = place <= round / 2 ? place : place + round - round / 2;
    return (meeting){round, a, (round - a + tiles) % tiles};
}

static void pack_tile(void *context, int64_t tile, int member) {
    tournament *t = context;
    const gravity_frame *f = &t->frame;
    (void)member;
    for (int c = 0; c < t->dim; c++)
        pack_array(t, tile, c, t->massive->x + c, row_width(t->dim), f->centre[c], f->per_length,
                   (t->massive->x[c] - f->centre[c]) * f->per_length);
    pack_array(t, tile, TILE_MASS, t->massive->mass, 1, 0, f->per_mass, 0);
    /* A radius of NaN overlaps nothing. */
    if (t->contacts)
        pack_array(t, tile, TILE_RADIUS, t->massive->radius, 1, 0, f->per_length, NAN);
    memset(t->totals + 3 * tile * t->length, 0, 3 * (size_t)t->length * sizeof(double));
    const meeting first = meeting_numbered(t->tiles, t->first_meeting);
    const bool met_in_earlier_part =
        min64(tile, (first.round - tile + t->tiles) % t->tiles) < first.a;
    atomic_init(&t->rounds[tile].finished, (int)first.round + met_in_earlier_part);
}

/* Each tile takes its sums in the order of the rounds,
 * whichever thread made them, and so the bits do not depend on the threads. */
static void run_meeting(void *context, int64_t item, int member) {
    tournament *t = context;
    const meeting m = meeting_numbered(t->tiles, t->first_meeting + item);
    const int64_t round = m.round, a = m.a, b = m.b;
    tile_pair pair = t->common;

    pair.a = tile_at(t, a), pair.b = tile_at(t, b);
    pair.a_count = bodies_in(t, a), pair.b_count = bodies_in(t, b);
    pair.a_sums = t->scratch + (int64_t)member * SCRATCH_DOUBLES;
    pair.b_sums = (double *)pair.a_sums + SCRATCH_DOUBLES / 2;
    bool equal = t->frame.equal_masses && pair.b_count % TILE_UNIT == 0;
    tile_job job = t->contacts ? TILE_CONTACTS : equal ? TILE_EQUAL_MASSES : TILE_ANY_MASSES;
    int64_t half_collisions = t->kernels->of[t->dim - 2][job](&pair);
    if (half_collisions)
        t->half_collisions += half_collisions;
    hpc_team_await(&t->rounds[a].finished, (int)round);
    hpc_team_await(&t->rounds[b].finished, (int)round);

    t->kernels->add(t->totals + 3 * a * t->length, pair.a_sums, t->dim * t->length);
    t->kernels->add(t->totals + 3 * b * t->length, pair.b_sums, t->dim * t->length);
    atomic_store_explicit(&t->rounds[a].finished, (int)round + 1, memory_order_release);
    if (b != a)
        atomic_store_explicit(&t->rounds[b].finished, (int)round + 1, memory_order_release);
}

/* The kernel counts each body as overlapping itself. */
static int64_t self_overlaps(const tournament *t) {
    int64_t count = 0;
    for (int64_t i = 0; i < t->massive->count && t->massive->radius && t->share.part == 0; i++) {
        double diameter = 2 * t->massive->radius[i] * t->frame.per_length;
        count +=
            t->frame.in_floats ? (float)diameter * (float)diameter > 0 : diameter * diameter > 0;
    }
    return count;
}

static void unpack(const tournament *t, double g, const int64_t *place, double *out) {
    const int64_t width = row_width(t->dim);
    const double per_length = t->frame.per_length;
    const double factor = t->kernels->factor * g * (per_length / t->frame.per_mass) * per_length;
    for (int64_t tile = 0, i = 0; tile < t->tiles; tile++) {
        const double *totals = t->totals + 3 * tile * t->length;
        for (int64_t k = 0; k < bodies_in(t, tile); k++, i++) {
            double *row = out + (place ? place[i] : i) * width;
            for (int c = 0; c < width; c++)
                row[c] = c < t->dim ? totals[c * t->length + k] * factor + 0.0 : 0;
        }
    }
}

int64_t hpc_symmetric_pull(buffer *workspace, int dim, const gravity_law *law,
                           const bodies *massive, pair_share share, const int64_t *place,
                           double *out) {
    static const tile_kernels *const doubles[] = {LIST_PER_ISA(hpc_double_tiles)};
    static const tile_kernels *const floats[] = {LIST_PER_ISA(hpc_float_tiles)};
    tournament t = {.dim = dim, .massive = massive, .share = share};
    t.frame = hpc_gravity_frame(dim, law, massive);
    const bool in_floats = t.frame.in_floats;
    t.kernels = in_floats ? floats[hpc_processor()->isa] : doubles[hpc_processor()->isa];
    t.real_size = in_floats ? sizeof(float) : sizeof(double);
    t.length = tile_length(massive->count, in_floats ? LONGEST_FLOAT_TILE : LONGEST_TILE);
    t.tiles = divide_up(massive->count, t.length);
    t.contacts = massive->radius || law->min_distance > 0;
    t.packed = workspace->data;
    t.totals = (double *)workspace->data + TILE_ARRAYS * padded_count(massive->count);
    t.scratch = t.totals + 3 * padded_count(massive->count);
    t.rounds = (tile_round *)(t.scratch + (int64_t)share.threads * SCRATCH_DOUBLES);
    double softening = law->softening * t.frame.per_length;
    t.common =
        (tile_pair){.length = t.length,
                    .quick_divider = hpc_processor()->quick_divider,
                    .softening2 = fmax(softening * softening, in_floats ? 0x1p-80 : 0x1p-600),
                    .min_distance = law->min_distance * t.frame.per_length,
                    .largest_radius = t.frame.largest_radius * t.frame.per_length};
    const int64_t meetings = t.tiles * (t.tiles + 1) / 2;
    t.first_meeting = share_start(meetings, share.part, share.parts);
    hpc_for_items(share.threads, t.tiles, pack_tile, &t);
    hpc_for_items(share.threads,
                  share_start(meetings, share.part + 1, share.parts) - t.first_meeting, run_meeting,
                  &t);
    unpack(&t, law->g, place, out);
    return t.half_collisions - self_overlaps(&t);
}
