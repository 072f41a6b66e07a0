/* Compiled once per instruction set. */
#include "grains/kernels.h"
#include "grains/formulas.h"
#include "pair_terms/lanes.h"
#include "simd/lanes.h"

#include <math.h>
#include <string.h>

HPC_INLINE double overlap_with(const wall_plane *wall, const store *s, int64_t row) {
    const double *x = store_column(s, COLUMN_POSITION) + row * row_width(s->dim);
    double height =
        (x[0] - wall->point[0]) * wall->normal[0] + (x[1] - wall->point[1]) * wall->normal[1];
    height += s->dim == 3 ? (x[2] - wall->point[2]) * wall->normal[2] : 0;
    return store_column(s, COLUMN_RADIUS)[row] - height;
}

static void find_at_walls(const contact_pass *pass, int part, int64_t place) {
    const list_part *list = &pass->walk->engine->part[part].list;
    const store *s = &pass->walk->run->state.store;
    touching *now = &pass->now[part];
    for (int64_t row = list->first; row < list->first + list->count; row++)
        for (int64_t k = 0; k < pass->wall_count; k++, place++) {
            const double overlap = overlap_with(&pass->walls[k], s, row);
            if (!(overlap > 0))
                continue;
            if ((now->failed =
                     !hpc_buffer_grow(&now->places, now->count + 2, now->count, sizeof(uint32_t))))
                return;
            ((uint32_t *)now->places.data)[now->count++] = (uint32_t)place;
            now->deepest = fmax(now->deepest, overlap);
        }
}

static void find(void *context, int part) {
    const contact_pass *pass = context;
    const pair_walk *w = pass->walk;
    const double *positions = w->engine->scaled_positions;
    const int64_t room = hpc_walk_room(w, part);
    touching *now = &pass->now[part];
    now->count = 0, now->deepest = now->stiffest = now->widest = 0;
    if ((now->failed = room + w->engine->part[part].list.count * pass->wall_count >= UINT32_MAX ||
                       !hpc_buffer_reserve(&now->places, room, sizeof(uint32_t))))
        return;
    uint32_t *places = now->places.data, *next = places;
    int64_t base = 0;
    vec deepest = vec_set(0);
    for (int number = 0; number < SPANS; w->part[part].kept_count[number++] = next - places) {
        const pair_span span = hpc_walk_span(w, part, number);
        for (int64_t k = 0; k < span.count; k += VEC_WIDTH) {
            listed_pair last[VEC_WIDTH];
            const listed_pair *pairs = span.pairs + k;
            for (int lane = 0; lane < VEC_WIDTH && k + VEC_WIDTH > span.count; lane++, pairs = last)
                last[lane] = span.pairs[min64(k + lane, span.count - 1)];
            vec d[3], radii[2];
            const vec r2 = separate_lanes(positions, span.shift, pairs, d, radii),
                      apart = radii[0] + radii[1];
            deepest = vec_max((apart * apart - r2) / apart, deepest);
            next = lanes_append(
                next, mask_bits(vec_less(r2, apart * apart)) & first_lanes(span.count - k),
                (uint32_t)(base + k));
        }
        base += span.count;
    }
    now->count = next - places, now->deepest = vec_largest(deepest) * pass->length;
    if (pass->wall_count > 0)
        find_at_walls(pass, part, base);
    ((uint32_t *)now->places.data)[now->count] = UINT32_MAX;
}

enum {
    CONTACT_BATCH = 64
};

/* Some contacts of one span. The last fills the rest of its vector. */
typedef struct contact_batch {
    int64_t count;
    listed_pair pairs[CONTACT_BATCH]; /* at a wall, j is its index */
    const double *springs[CONTACT_BATCH];
    contact found[CONTACT_BATCH];
    contact *next;
} contact_batch;

HPC_INLINE void gather_motion(int dim, const contact_pass *pass, pair_source source,
                              const listed_pair *pairs, bool second, vec radius, contact_lanes *t) {
    vec v[WIDEST_ROW] = {0}, spin[WIDEST_ROW] = {0}, inverse_mass;
    gather_lanes(pass->velocities[source], row_width(dim), pairs, second, v);
    gather_lanes(pass->spins[source], dim == 3 ? WIDEST_ROW : 1, pairs, second,
                 dim == 3 ? spin : spin + 2);
    gather_lanes(pass->inverse_masses, 1, pairs, second, &inverse_mass);
    t->inverse_mass = second ? t->inverse_mass + inverse_mass : inverse_mass;
    UNROLL
    for (int c = 0; c < 3; c++) {
        t->v[c] = second ? t->v[c] - v[c] : v[c];
        t->turning[c] = second ? t->turning[c] + radius * spin[c] : radius * spin[c];
    }
}

/* Returns the distance. */
HPC_INLINE vec place_pairs(const contact_pass *pass, const pair_span *span,
                           const listed_pair *pairs, vec *radii, contact_lanes *t) {
    vec d[3];
    const vec r = vec_sqrt(separate_lanes(pass->walk->engine->scaled_positions, span->shift, pairs,
                                          d, radii)),
              per_r = vec_keep(vec_less(vec_set(0), r), vec_set(-1) / r),
              length = vec_set(pass->length);
    UNROLL
    for (int c = 0; c < 3; c++)
        t->normal[c] = d[c] * per_r;
    t->overlap = vec_max((radii[0] + radii[1]) - r, vec_set(0)) * length;
    radii[0] = radii[0] * length, radii[1] = radii[1] * length;
    t->reduced_radius =
        pass->law.law == HPC_LAW_HERTZ ? radii[0] * radii[1] / (radii[0] + radii[1]) : length;
    return r * length;
}

HPC_INLINE vec place_at_walls(const contact_pass *pass, const listed_pair *pairs, vec *radii,
                              contact_lanes *t) {
    const store *s = &pass->walk->run->state.store;
    double lanes[4][VEC_WIDTH];
    for (int lane = 0; lane < VEC_WIDTH; lane++) {
        const wall_plane *wall = &pass->walls[pairs[lane].j];
        lanes[3][lane] = overlap_with(wall, s, pairs[lane].i / PLACE);
        for (int c = 0; c < 3; c++)
            lanes[c][lane] = wall->normal[c];
    }
    for (int c = 0; c < 3; c++)
        t->normal[c] = vec_load(lanes[c]);
    gather_lanes(store_column(s, COLUMN_RADIUS), 1, pairs, false, &radii[0]);
    t->overlap = vec_load(lanes[3]), t->reduced_radius = radii[0];
    return radii[1] = vec_set(0);
}

HPC_INLINE void add_forces(bool at_wall, const contact_pass *pass, int part, const pair_span *span,
                           const listed_pair *pairs, int64_t count, const vec *radii,
                           const contact_lanes *t) {
    _Alignas(CACHE_LINE) row4 force[VEC_WIDTH], twist[VEC_WIDTH];
    double arm[2][VEC_WIDTH];
    const vec per_unit = vec_set(1 / pass->force_unit),
              on_second[] = {-t->force[0] * per_unit, -t->force[1] * per_unit,
                             -t->force[2] * per_unit, vec_set(0)};
    /* A twist is never longer than the force, nor an arm than its unit. */
    const unsigned small = mask_bits(vec_less(dot_product(on_second, on_second), vec_set(0.5)));
    vec_store_rows((double *)force, 4, on_second);
    vec_store_rows((double *)twist, 4,
                   (const vec[]){t->twist[0], t->twist[1], t->twist[2], vec_set(0)});
    UNROLL
    for (int k = 0; k < 2; k++)
        vec_store(arm[k], radii[k] * (per_unit * vec_set(1 / pass->arm_unit)));
    for (int lane = 0; lane < min64(count, VEC_WIDTH); lane++) {
        const listed_pair p = pairs[lane];
        const row4 torques[] = {twist[lane] * arm[0][lane], twist[lane] * arm[1][lane]},
                   on_first = -force[lane];
        const bool is_small = small >> lane & 1;
        add_own_terms(pass->walk, part, span->self, 1, p.i, &torques[0], is_small);
        if (at_wall) {
            add_own_terms(pass->walk, part, span->self, 0, p.i, &on_first, is_small);
        } else {
            add_own_terms(pass->walk, part, span->other, 1, p.j, &torques[1], is_small);
            add_pair_terms(pass->walk, part, span, 0, p, &force[lane], true, is_small);
        }
    }
}

/* A wall has no virial, and its grain takes all of the energy. */
HPC_INLINE void add_shares(bool at_wall, const contact_pass *pass, int part, const pair_span *span,
                           const listed_pair *pairs, int64_t count, vec r, const contact_lanes *t) {
    vec terms[MOST_SUM_ROWS * PLACE] = {contact_energy(&pass->law, t) *
                                        vec_set((at_wall ? 1 : 0.5) / pass->energy_unit)};
    double energies[VEC_WIDTH];
    vec_store(energies, terms[0]);
    for (int k = 0; k < 9; k++)
        terms[1 + k] = t->normal[k / 3] * t->force[k % 3] *
                       (r * vec_set(0.5 / (pass->force_unit * pass->arm_unit)));
    for (int64_t row = 0; row < MOST_SUM_ROWS && !at_wall; row++)
        add_lanes(pass->walk, part, span, (int)row, pairs, count, terms + PLACE * row, false);
    for (int lane = 0; lane < min64(count, VEC_WIDTH) && at_wall; lane++)
        add_own_terms(pass->walk, part, span->self, 0, pairs[lane].i, &(const row4){energies[lane]},
                      energies[lane] < 1);
}

HPC_INLINE void press_batch(int dim, bool at_wall, bool finds_shares, const contact_pass *given,
                            int part, const pair_span *span, const contact_batch *b) {
    const contact_pass copy = *given, *pass = &copy;
    vec stiffest = vec_set(0), widest = vec_set(0);
    for (int64_t k = 0; k < b->count; k += VEC_WIDTH) {
        const listed_pair *pairs = b->pairs + k;
        contact_lanes t;
        vec radii[2], spring[4];
        const vec r = at_wall ? place_at_walls(pass, pairs, radii, &t)
                              : place_pairs(pass, span, pairs, radii, &t);
        gather_motion(dim, pass, OWN, pairs, false, radii[0], &t);
        if (!at_wall)
            gather_motion(dim, pass, span->source, pairs, true, radii[1], &t);
        vec_from_rows(b->springs + k, 4, spring);
        memcpy(t.shear, spring + 1, sizeof t.shear);
        press(&pass->law, pass->time, &t);
        if (finds_shares) {
            add_shares(at_wall, pass, part, span, pairs, b->count - k, r, &t);
            continue;
        }
        contact last[VEC_WIDTH];
        const bool is_whole = k + VEC_WIDTH <= b->count;
        vec_store_rows((double *)(is_whole ? b->next + k : last), 4,
                       (const vec[]){spring[0], t.shear[0], t.shear[1], t.shear[2]});
        if (!is_whole)
            memcpy(b->next + k, last, (size_t)(b->count - k) * sizeof *last);
        stiffest = vec_max(t.scale * t.inverse_mass, stiffest);
        widest = vec_max(vec_keep(vec_less(vec_set(0), t.inverse_mass), t.scale), widest);
        add_forces(at_wall, pass, part, span, pairs, b->count - k, radii, &t);
    }
    pass->now[part].stiffest = fmax(pass->now[part].stiffest, vec_largest(stiffest));
    pass->now[part].widest = fmax(pass->now[part].widest, vec_largest(widest));
}

HPC_NOINLINE static void press_any_batch(const contact_pass *pass, int part, const pair_span *span,
                                         const contact_batch *b) {
    const int dim = pass->walk->dim;
    if (!span->pairs || pass->finds_shares)
        press_batch(dim, !span->pairs, pass->finds_shares, pass, part, span, b);
    else if (dim == 2)
        press_batch(2, false, false, pass, part, span, b);
    else
        press_batch(3, false, false, pass, part, span, b);
}

/* For a contact that the last step did not have at this place. */
HPC_NOINLINE static contact look_up(const contact_pass *pass, const pair_span *span,
                                    listed_pair p) {
    const uint64_t key =
        key_of((uint64_t)integer_at(pass->numbers[OWN] + p.i / PLACE),
               span->pairs ? (uint64_t)integer_at(pass->numbers[span->source] + p.j / PLACE)
                           : FIRST_WALL_NUMBER + p.j);
    return pass->before ? (contact){.key = key} : find_contact(pass->history, key);
}

static void press_part(void *context, int part) {
    const contact_pass *pass = context;
    const pair_walk *w = pass->walk;
    const touching *now = &pass->now[part];
    const uint32_t none = UINT32_MAX, *places = now->places.data,
                   *old_place = pass->before ? pass->before[part].places.data : &none;
    const contact *old =
        pass->before ? (const contact *)pass->history->contacts.data + pass->before[part].first
                     : NULL;
    contact_batch b;
    for (int64_t number = 0, at = 0, base = 0, old_at = 0; number <= SPANS; number++) {
        const pair_span span =
            number < SPANS ? hpc_walk_span(w, part, (int)number) : hpc_walk_own_span(w, part);
        for (const int64_t end = number < SPANS ? w->part[part].kept_count[number] : now->count;
             at < end; at += b.count) {
            b.count = min64(CONTACT_BATCH, end - at), b.next = pass->next + now->first + at;
            for (int64_t k = 0; k < b.count; k++) {
                const uint32_t place = places[at + k];
                b.pairs[k] =
                    span.pairs
                        ? span.pairs[place - base]
                        : (listed_pair){(uint32_t)(PLACE * (w->engine->part[part].list.first +
                                                            (place - base) / pass->wall_count)),
                                        (uint32_t)((place - base) % pass->wall_count)};
                while (old_place[old_at] < place)
                    old_at++;
                if (old && old_place[old_at] == place)
                    b.springs[k] = (const double *)(old + old_at++);
                else
                    b.found[k] = look_up(pass, &span, b.pairs[k]),
                    b.springs[k] = (const double *)(b.found + k);
            }
            for (int64_t k = b.count; k % VEC_WIDTH != 0; k++)
                b.pairs[k] = b.pairs[k - 1], b.springs[k] = b.springs[k - 1];
            press_any_batch(pass, part, &span, &b);
        }
        base += span.count;
    }
}

const contact_kernels PER_ISA(hpc_contact_kernels) = {find, press_part};
