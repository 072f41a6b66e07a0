/* The term that computes the contact force. */
#include "grains/kernels.h"
#include "simd/row.h"
#include "step/term_totals.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

typedef struct contact_term {
    force_term base;
    pair_walk walk;
    contact_history history, backup;
    buffer next, inverse_masses;
    double lightest;    /* its inverse mass, on this rank */
    touching *turns[2]; /* by part: those of the history, and the latest */
    int parts;
    /* The arrangements that the order of the history, its table and the masses are for, or 0. */
    int64_t ordered_for, hashed_for, weighed_for;
} contact_term;

typedef struct contact_job {
    contact_pass pass;
    double *shares; /* by row, or NULL */
} contact_job;

static bool is_needed(const sim_state *s) {
    return s->force.kind == FORCE_CONTACT;
}

static hpc_status derive(force_term *t, const sim_state *s, const char *function) {
    t->measured_as = 1U << HPC_TERM_PAIR;
    return hpc_history_open(&((contact_term *)t)->history, t->words, s->total, function);
}

static const wall_plane *walls_of(const pair_force *f, int64_t *count) {
    *count = (f->count - CONTACT_VALUES) / WALL_VALUES;
    return (const wall_plane *)(f->values + CONTACT_VALUES);
}

static hpc_status check(const force_term *t, const sim_state *s, const char *function) {
    const double *radius = store_column(&s->store, COLUMN_RADIUS);
    double origin[3], edges[3][3];
    int64_t count = 0;
    const wall_plane *walls = walls_of(&s->force, &count);
    (void)t;
    for (int64_t row = 0; radius && row < s->store.count; row++)
        if (radius[row] == 0)
            return BAD_ARGUMENT("%s: grain %" PRId64
                                " has radius 0; the contact force needs HPC_RADIUS",
                                function, store_ids(&s->store)[row]);
    hpc_get_cell(&s->settings, origin, edges);
    for (int64_t k = 0; k < 3 * count; k++)
        if (s->settings.boundary[k % 3] == HPC_PERIODIC &&
            fabs(dot3(walls[k / 3].normal, edges[k % 3])) >
                1e-12 * sqrt(dot3(edges[k % 3], edges[k % 3])))
            return BAD_ARGUMENT("%s: wall %" PRId64
                                " cuts across the periodic axis %c; make that axis open",
                                function, k / 3, axis_letter((int)(k % 3)));
    return HPC_OK;
}

static void free_turns(contact_term *t) {
    for (int k = 0; k < 2; k++) {
        for (int part = 0; t->turns[k] && part < t->parts; part++)
            hpc_buffer_free(&t->turns[k][part].places);
        free(t->turns[k]), t->turns[k] = NULL;
    }
    t->parts = 0;
}

static bool make_turns(contact_term *t, int parts) {
    if (parts <= t->parts)
        return true;
    free_turns(t);
    for (int k = 0; k < 2; k++)
        t->turns[k] = hpc_allocate_zeroed(parts, sizeof(touching));
    t->parts = t->turns[0] && t->turns[1] ? parts : 0;
    return t->parts > 0;
}

static bool weigh(contact_term *t, const store *s) {
    const double *mass[SOURCES], *held[SOURCES];
    const int64_t first[] = {0, t->walk.engine->first_ghost}, count[] = {s->count, s->ghosts},
                  every_axis = (1 << s->dim) - 1;
    if (!hpc_walk_column(&t->walk, COLUMN_MASS, mass) ||
        !hpc_walk_column(&t->walk, COLUMN_HELD, held) ||
        !hpc_buffer_reserve(&t->inverse_masses, first[GHOSTS] + s->ghosts, sizeof(double)))
        return false;
    double *inverse = t->inverse_masses.data;
    t->lightest = 0;
    for (int source = 0; source < SOURCES; source++)
        for (int64_t slot = first[source]; slot < first[source] + count[source]; slot++) {
            const bool is_fixed =
                held[source] && (integer_at(held[source] + slot) & every_axis) == every_axis;
            inverse[slot] =
                is_fixed ? 0 : 1 / (mass[source] ? mass[source][slot] : s->fallback[COLUMN_MASS]);
            t->lightest = inverse[slot] > t->lightest ? inverse[slot] : t->lightest;
        }
    return true;
}

static hpc_status begin_pass(contact_term *t, sim_run *run, const char *function,
                             contact_pass *pass) {
    const sim_state *s = &run->state;
    const bool advances = !run->at_rest && t->history.advanced_at != s->clock.steps;
    pass->walk = &t->walk, pass->history = &t->history, pass->length = s->force.fixed.length;
    pass->law = *(const contact_law *)s->force.values,
    pass->walls = walls_of(&s->force, &pass->wall_count);
    pass->time = advances ? s->settings.dt : 0;
    if (run->at_rest)
        pass->law.normal_damping = pass->law.friction = 0;
    TRY(hpc_walk_begin(&t->walk, run, pass->finds_shares ? MOST_SUM_ROWS : 2, 0));
    TRY(hpc_walk_check(&t->walk, function,
                       make_turns(t, t->walk.engine->parts) &&
                           (t->weighed_for == s->arrangement || weigh(t, &s->store)) &&
                           hpc_walk_column(&t->walk, COLUMN_VELOCITY, pass->velocities) &&
                           hpc_walk_column(&t->walk, COLUMN_SPIN, pass->spins) &&
                           hpc_walk_column(&t->walk, COLUMN_ID, pass->numbers)));
    t->weighed_for = s->arrangement;
    pass->inverse_masses = t->inverse_masses.data, pass->now = t->turns[1];
    pass->before = t->ordered_for == s->arrangement ? t->turns[0] : NULL;
    TRY(pass->before || t->hashed_for == s->arrangement ? HPC_OK
                                                        : hpc_history_follow(&t->history, run));
    t->hashed_for = s->arrangement;
    return HPC_OK;
}

static double power_of_two_above(double value) {
    return ldexp(2, ilogb(fmax(fmin(value, 1e150), 1e-150)));
}

/* Real grains overlap by a millionth of their size, so the units follow the deepest contact. */
static hpc_status press_all(contact_term *t, sim_run *run, const char *function, contact_pass *pass,
                            int64_t *count) {
    static const contact_kernels *const all[] = {LIST_PER_ISA(hpc_contact_kernels)};
    const contact_kernels *kernels = all[hpc_processor()->isa];
    int64_t deepest = 0;
    bool allocated = true;
    TRY(begin_pass(t, run, function, pass));
    hpc_walk_parts(&t->walk, kernels->find, pass);
    for (touching *p = pass->now; p < pass->now + t->walk.engine->parts; *count += p++->count)
        p->first = *count, deepest = max64(deepest, (int64_t)bits_of(p->deepest + 0)),
        allocated &= !p->failed;
    TRY(hpc_comm_agree_max(run->comm,
                           allocated && hpc_buffer_reserve(&t->next, *count, sizeof(contact))
                               ? HPC_OK
                               : OUT_OF_MEMORY("the contacts"),
                           &deepest, 1));
    const double overlap = double_of((uint64_t)deepest),
                 radius = 0.5 * run->state.force.fixed.sizes.largest;
    pass->force_unit =
        power_of_two_above(4 * pass->law.normal_stiffness * overlap *
                           (pass->law.law == HPC_LAW_HERTZ ? sqrt(overlap * radius) : 1));
    pass->energy_unit = pass->force_unit * power_of_two_above(overlap),
    pass->arm_unit = power_of_two_above(radius);
    pass->next = t->next.data;
    hpc_walk_parts(&t->walk, kernels->press, pass);
    return HPC_OK;
}

static void add_rows(void *context, int part, int64_t first, int64_t count,
                     const double *const *sums) {
    const contact_pass *pass = context;
    const store *s = &pass->walk->run->state.store;
    const double *radius = store_column(s, COLUMN_RADIUS), *force = sums[0], *torque = sums[1],
                 unit = pass->force_unit, spin_unit = 2.5 * unit * pass->arm_unit;
    double *forces = store_column(s, COLUMN_TERM_FORCE),
           *rates = store_column(s, COLUMN_ANGULAR_ACCELERATION);
    const int dim = s->dim;
    (void)part;
    for (int64_t row = first; row < first + count; row++, force += PLACE, torque += PLACE) {
        const double per_torque =
            spin_unit * pass->inverse_masses[row] / (radius[row] * radius[row]);
        if (dim == 2) {
            forces[2 * row] += force[0] * unit, forces[2 * row + 1] += force[1] * unit;
            rates[row] = torque[2] * per_torque;
            continue;
        }
        *(row4 *)(forces + PLACE * row) += ROW_AT(force) * unit;
        *(row4 *)(rates + PLACE * row) = ROW_AT(torque) * per_torque;
    }
}

/* One over the highest rate of a spring or of a damping. A surface gives way to a tangential force
 * 7/2 times as fast as the centre. Hooke's law is judged before anything touches. */
static hpc_status limit_step(const contact_term *t, sim_run *run, const contact_pass *pass) {
    const contact_law *law = &pass->law;
    const bool is_hertz = law->law == HPC_LAW_HERTZ;
    int64_t most[] = {is_hertz ? 0 : (int64_t)bits_of(2 * t->lightest),
                      is_hertz ? 0 : (int64_t)bits_of(1)};
    for (const touching *p = pass->now; is_hertz && p < pass->now + t->walk.engine->parts; p++)
        most[0] = max64(most[0], (int64_t)bits_of(p->stiffest)),
        most[1] = max64(most[1], (int64_t)bits_of(p->widest));
    TRY(hpc_comm_agree_max(run->comm, HPC_OK, most, 2));
    const double sideways = law->friction > 0 ? 3.5 : 0;
    run->longest_dt =
        1 / fmax(sqrt(double_of((uint64_t)most[0]) *
                      fmax(law->normal_stiffness, sideways * law->tangential_stiffness)),
                 double_of((uint64_t)most[1]) *
                     fmax(law->normal_damping, sideways * law->tangential_damping));
    return HPC_OK;
}

/* The springs advance once in a step. Forces that are found again leave them as they are. */
static hpc_status add_forces(force_term *term, sim_run *run, const char *function) {
    contact_term *t = (contact_term *)term;
    contact_pass pass = {0};
    int64_t count = 0;
    if (run->state.total == 0)
        return HPC_OK;
    TRY(press_all(t, run, function, &pass, &count));
    TRY(hpc_walk_collect(&t->walk, 2, add_rows, &pass));
    TRY(limit_step(t, run, &pass));
    if (pass.time == 0)
        return HPC_OK;
    const buffer old = t->history.contacts;
    t->history.contacts = t->next, t->next = old;
    t->turns[1] = t->turns[0], t->turns[0] = pass.now;
    t->history.count = count, t->history.advanced_at = run->state.clock.steps;
    t->ordered_for = run->state.arrangement, t->hashed_for = 0;
    return HPC_OK;
}

static void share_rows(void *context, int part, int64_t first, int64_t count,
                       const double *const *sums) {
    const contact_job *job = context;
    (void)part;
    for (int64_t k = 0; k < count; k++)
        for (int c = 0; c < SHARE_WIDTH; c++)
            job->shares[(first + k) * SHARE_WIDTH + c] =
                sums[c / PLACE][PLACE * k + c % PLACE] *
                (c == 0 ? job->pass.energy_unit : job->pass.force_unit * job->pass.arm_unit);
}

static hpc_status share_out(contact_term *t, sim_run *run, const char *function, contact_job *job,
                            term_shares shares) {
    TRY(comm_agree_memory(run->comm, job->shares != NULL, "the particles' energies"));
    TRY(press_all(t, run, function, &job->pass, &(int64_t){0}));
    TRY(hpc_walk_collect(&t->walk, MOST_SUM_ROWS, share_rows, job));
    return hpc_send_shares_home(run, job->shares, shares);
}

static hpc_status find_shares(force_term *t, sim_run *run, const char *function, hpc_term part,
                              term_shares shares) {
    contact_job job = {.pass.finds_shares = true,
                       .shares =
                           hpc_allocate(run->state.store.count, SHARE_WIDTH * sizeof(double))};
    const hpc_status status =
        run->state.total > 0 ? share_out((contact_term *)t, run, function, &job, shares) : HPC_OK;
    (void)part;
    free(job.shares);
    return status;
}

static hpc_status present_words(force_term *t, sim_run *run, term_words *words) {
    return hpc_history_words(&((contact_term *)t)->history, run->comm, words);
}

static term_words renumber(const force_term *t, const int64_t *new_number) {
    return hpc_history_renumber(t->words, new_number);
}

static hpc_status join(const force_term *t, comm *ranks, const char *function, term_words *joined) {
    (void)function;
    return hpc_history_join(t ? &t->words : NULL, ranks, joined);
}

static bool back_up(force_term *term, bool restores) {
    contact_term *t = (contact_term *)term;
    if (restores)
        t->ordered_for = t->hashed_for = 0;
    return restores ? hpc_history_copy(&t->history, &t->backup)
                    : hpc_history_copy(&t->backup, &t->history);
}

static void release(force_term *term) {
    contact_term *t = (contact_term *)term;
    hpc_walk_free(&t->walk);
    hpc_history_free(&t->history), hpc_history_free(&t->backup);
    hpc_buffer_free(&t->next), hpc_buffer_free(&t->inverse_masses);
    free_turns(t);
}

const term_kind hpc_contact_term = {
    .name = "the contact force",
    .size = sizeof(contact_term),
    .flags = TERM_BUILT_IN | TERM_WALKS_PAIRS | TERM_NEEDS_SINGLE_PAIRS,
    .on_ghosts = 1U << COLUMN_VELOCITY | 1U << COLUMN_SPIN | 1U << COLUMN_MASS | 1U << COLUMN_HELD,
    .derive = derive,
    .add_forces = add_forces,
    .find_shares = find_shares,
    .release = release,
    .check = check,
    .renumber = renumber,
    .join = join,
    .is_needed = is_needed,
    .columns = 1U << COLUMN_SPIN | 1U << COLUMN_ANGULAR_ACCELERATION,
    .present_words = present_words,
    .back_up = back_up};
