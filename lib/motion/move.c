/* Compiled once per instruction set. */
#include "motion/move.h"

#include "motion/plain.h"

static const double lane_number[ROW_GROUP] = {0, 1, 2, 3, 4, 5, 6, 7};

static double *wraps_to_change(const move_job *job, int64_t row) {
    double *wraps = job->rows.wraps ? job->rows.wraps + row * row_width(job->rule->dim) : NULL;
    if (wraps && job->log && job->log[row].sweep != job->sweep) {
        job->log[row].sweep = job->sweep;
        copy_row(job->log[row].wraps, wraps, job->rule->dim);
    }
    return wraps;
}

/* Lane by lane, for a vector in which some particle met a boundary or blew up. */
HPC_NOINLINE static void confine_lanes(const move_job *job, int64_t first, int64_t lanes, double *x,
                                       double *v, move_report *report) {
    const int dim = job->rule->dim;
    const int64_t width = row_width(dim);
    for (int64_t row = first; row < first + lanes; row++, x += width, v += width) {
        double *old_x = job->rows.x + row * width, displacement[3] = {0}, unconfined[WIDEST_ROW];
        copy_row(unconfined, x, width);
        for (int c = 0; c < dim; c++)
            displacement[c] = x[c] - old_x[c];
        if (!(dim == 2 ? confine(2, &job->rule->bounds, x, v)
                       : confine(3, &job->rule->bounds, x, v))) {
            report->blown = min64(report->blown, job->id[row]);
            continue;
        }
        report->displacement2 = fmax(report->displacement2, row_length2(dim, displacement));
        if (job->rows.wraps)
            note_wraps(dim, &job->rule->bounds, unconfined, x, wraps_to_change(job, row));
        copy_row(old_x, x, width);
        copy_row(job->rows.v + row * width, v, width);
    }
}

/* Padding lanes stay at zero. Returns the squares of the displacements. */
HPC_INLINE vec move_vector(int dim, bool fields, const move_job *job, int64_t row, int64_t lanes,
                           const double *pair, const vec *noise, move_report *report) {
    const motion_rule *rule = job->rule;
    const motion_rows *rows = &job->rows;
    const int width = row_width(dim);
    particles p;
    vec displacement[3];
    load_particles(dim, fields, rule, rows, row, pair, &p);
    p.noise = noise;
    UNROLL
    for (int c = 0; c < dim; c++)
        displacement[c] = p.x[c];
    apply_stages(dim, fields, rule, &p);
    if (lanes < VEC_WIDTH) {
        vmask real_lane = vec_less(vec_load(lane_number), vec_set((double)lanes));
        UNROLL
        for (int c = 0; c < dim; c++) {
            p.x[c] = vec_keep(real_lane, p.x[c]);
            p.v[c] = vec_keep(real_lane, p.v[c]);
        }
    }
    vmask plain = vec_less(vec_set(0), vec_set(1));
    UNROLL
    for (int c = 0; c < dim; c++) {
        displacement[c] = p.x[c] - displacement[c];
        plain = mask_and(
            plain, needs_no_rule(p.x[c], p.v[c], vec_set(rule->least[c]), vec_set(rule->most[c])));
    }
    if (dim == 3)
        p.x[3] = p.v[3] = vec_set(0);
    if (HPC_RARELY(~mask_bits(plain) & ((1U << lanes) - 1))) {
        double x[VEC_WIDTH * WIDEST_ROW], v[VEC_WIDTH * WIDEST_ROW];
        vec_store_rows(x, width, p.x);
        vec_store_rows(v, width, p.v);
        confine_lanes(job, row, lanes, x, v, report);
        return vec_set(0);
    }
    vec_store_rows(rows->x + row * width, width, p.x);
    vec_store_rows(rows->v + row * width, width, p.v);
    return length2(dim, displacement);
}

enum {
    NOISY_VECTORS = 16
};

/* As draw_normals, but a stage at a time for several vectors, since each is a long chain. */
HPC_NOINLINE static void draw_noise(const move_job *job, int draws, int64_t first, int64_t vectors,
                                    vec (*noise)[4 * MOST_DRAWS]) {
    const langevin_thermostat thermostat = job->rule->thermostat;
    for (int draw = 0; draw < draws; draw++) {
        vec_bits word[NOISY_VECTORS][4];
        for (int64_t k = 0; k < vectors; k++)
            random_words(thermostat.seed, thermostat.step, (uint64_t)draw,
                         bits_of_vec(vec_load((const double *)job->id + first + k * VEC_WIDTH)),
                         word[k]);
        for (int at = 0; at < job->rule->dim; at += 2) {
            vec radius[NOISY_VECTORS];
            for (int64_t k = 0; k < vectors; k++)
                radius[k] = random_radius(word[k][at]);
            for (int64_t k = 0; k < vectors; k++) {
                vec two[2];
                random_direction(word[k][at + 1], two);
                noise[k][4 * draw + at] = two[0] * radius[k];
                noise[k][4 * draw + at + 1] = two[1] * radius[k];
            }
        }
    }
}

HPC_INLINE void move_by_axis(int dim, bool fields, const move_job *job, int64_t first,
                             int64_t count, const double *pair, move_report *report) {
    const int draws = fields ? draws_of(job->rule) : 0;
    vec displacement2 = vec_set(0), noise[NOISY_VECTORS][4 * MOST_DRAWS];
    for (int64_t i = 0, k = 0; i < count; i += VEC_WIDTH, k = (k + 1) % NOISY_VECTORS) {
        if (draws > 0 && k == 0)
            draw_noise(job, draws, first + i, min64(NOISY_VECTORS, divide_up(count - i, VEC_WIDTH)),
                       noise);
        displacement2 = vec_max(
            displacement2, move_vector(dim, fields, job, first + i, min64(VEC_WIDTH, count - i),
                                       pair ? pair + i * row_width(dim) : NULL, noise[k], report));
    }
    const double longest = vec_largest(displacement2);
    report->displacement2 = longest > report->displacement2 ? longest : report->displacement2;
}

HPC_NOINLINE static void move_in_general(const move_job *job, int64_t first, int64_t count,
                                         const double *pair, move_report *report) {
    const bool fields = has_fields(job->rule);
    if (job->rule->dim == 2 && fields)
        move_by_axis(2, true, job, first, count, pair, report);
    else if (job->rule->dim == 2)
        move_by_axis(2, false, job, first, count, pair, report);
    else if (fields)
        move_by_axis(3, true, job, first, count, pair, report);
    else
        move_by_axis(3, false, job, first, count, pair, report);
}

/* Without fields the components do not meet, so rows are moved as they lie, like particles of one
 * dimension. False, with nothing changed, if one of these `rows` needs more than that. */
HPC_INLINE bool move_as_they_lie(int width, const plain_form *form, const vec *range, double *x,
                                 double *v, const double *pair, int64_t rows, vec *displacement2) {
    particles p[WIDEST_ROW];
    vmask plain = vec_less(vec_set(0), vec_set(1));
    vec longest = *displacement2;
    UNROLL
    for (int64_t k = 0; k < width; k++) {
        const vec old_x = vec_load(x + k * VEC_WIDTH);
        p[k].x[0] = old_x;
        p[k].v[0] = vec_load(v + k * VEC_WIDTH);
        p[k].pair[0] = vec_load(pair + k * VEC_WIDTH);
        const int64_t real_lanes = rows * width - k * VEC_WIDTH;
        if (rows < VEC_WIDTH)
            p[k].pair[0] = vec_keep(vec_less(vec_load(lane_number), vec_set((double)real_lanes)),
                                    p[k].pair[0]);
        apply_plain_form(1, form, &p[k]);
        const vec displacement = p[k].x[0] - old_x;
        longest = vec_max(vec_row_sums(displacement * displacement, width), longest);
        plain = mask_and(plain, needs_no_rule(p[k].x[0], p[k].v[0], range[0], range[1]));
    }
    if (HPC_RARELY(mask_bits(plain) != (1U << VEC_WIDTH) - 1))
        return false;
    UNROLL
    for (int64_t k = 0; k < width; k++) {
        vec_store(x + k * VEC_WIDTH, p[k].x[0]);
        vec_store(v + k * VEC_WIDTH, p[k].v[0]);
    }
    *displacement2 = longest;
    return true;
}

HPC_INLINE void move_plainly(int width, plain_form form, const move_job *job, int64_t first,
                             int64_t count, const double *pair, move_report *report) {
    const vec range[2] = {vec_load(job->rule->least), vec_load(job->rule->most)};
    double *x = job->rows.x + first * width, *v = job->rows.v + first * width;
    vec displacement2 = vec_set(0);
    for (int64_t i = 0; i < count; i += VEC_WIDTH) {
        while (i + VEC_WIDTH <= count &&
               move_as_they_lie(width, &form, range, x + i * width, v + i * width, pair + i * width,
                                VEC_WIDTH, &displacement2))
            i += VEC_WIDTH;
        if (i == count || (i + VEC_WIDTH > count &&
                           move_as_they_lie(width, &form, range, x + i * width, v + i * width,
                                            pair + i * width, count - i, &displacement2)))
            break;
        move_in_general(job, first + i, min64(VEC_WIDTH, count - i), pair + i * width, report);
    }
    const double longest = vec_largest(displacement2);
    report->displacement2 = longest > report->displacement2 ? longest : report->displacement2;
}

/* The two commonest forms get loops with constants in place of the choices. */
HPC_INLINE void move_rows(int width, const move_job *job, int64_t first, int64_t count,
                          const double *pair, move_report *report) {
    const plain_form form = plain_stages_of(job->rule);
    if (width > VEC_WIDTH || !pair || form.kicks == 0)
        move_in_general(job, first, count, pair, report);
    else if (form.drifts_last && form.kicks == 1)
        move_plainly(width, (plain_form){false, 1, true, {form.kick[0]}, form.drift}, job, first,
                     count, pair, report);
    else if (form.drifts_last)
        move_plainly(width, (plain_form){false, 2, true, {form.kick[0], form.kick[1]}, form.drift},
                     job, first, count, pair, report);
    else
        move_plainly(width, form, job, first, count, pair, report);
}

static void move_in_any_dim(const move_job *job, int64_t first, int64_t count, const double *pair,
                            move_report *report) {
    if (job->rule->dim == 2)
        move_rows(2, job, first, count, pair, report);
    else
        move_rows(WIDEST_ROW, job, first, count, pair, report);
}

/* Where the only field is one column of forces on equal masses, it joins the pair force, and the
 * rest is plain. */
HPC_NOINLINE static void move_with_fields(const move_job *job, int64_t first, int64_t count,
                                          const double *pair, move_report *report) {
    enum {
        CHUNK = 128
    };
    const motion_rows *rows = &job->rows;
    const int64_t width = row_width(job->rule->dim);
    if (count < CHUNK / 4 || job->rule->gm != 0 || rows->mass || rows->drag || rows->held ||
        !rows->terms == !rows->external || !(job->rule->common_mass > 0) ||
        plain_stages_of(job->rule).kicks == 0) {
        move_in_general(job, first, count, pair, report);
        return;
    }
    motion_rule plain = *job->rule;
    const move_job without = {&plain, *rows, job->id, job->log, job->sweep};
    const double *forces = (rows->terms ? rows->terms : rows->external) + first * width;
    const vec mass = vec_set(plain.common_mass);
    plain.has_own_forces = false;
    for (int64_t done = 0; done < count; done += CHUNK) {
        _Alignas(CACHE_LINE) double a[CHUNK * WIDEST_ROW];
        for (int64_t k = 0, at = done * width,
                     end = round_up(min64(CHUNK, count - done), VEC_WIDTH) * width;
             k < end; k += VEC_WIDTH)
            vec_store(a + k, (pair ? vec_load(pair + at + k) : vec_set(0)) +
                                 ((plain.common_mass == 1 ? vec_load(forces + at + k)
                                                          : vec_load(forces + at + k) / mass) +
                                  vec_set(0)));
        move_in_any_dim(&without, first + done, min64(CHUNK, count - done), a, report);
    }
}

HPC_INLINE void wrap_rows(int dim, const move_job *job, int64_t first, int64_t end) {
    const skewed_cell *cell = &job->rule->bounds.cell;
    const int width = row_width(dim);
    double *x = job->rows.x;
    /* Fractions are taken from the middle, so that one comparison serves all faces. */
    double dual[3][3], middle[3], inner = 0.5;
    for (int k = 0; k < dim; k++) {
        copy_row(dual[k], cell->dual[k], 3);
        middle[k] = dot3(dual[k], cell->centre);
        inner -= 2 * cell->slack[k];
    }
    for (; first < end; first += VEC_WIDTH) {
        vec at[WIDEST_ROW], furthest = vec_set(0);
        vec_load_rows(x + first * width, width, at);
        UNROLL
        for (int k = 0; k < dim; k++) {
            vec fraction = vec_set(-middle[k]);
            UNROLL
            for (int c = 0; c < dim; c++)
                fraction = vec_madd(at[c], vec_set(dual[k][c]), fraction);
            furthest = vec_max(furthest, vec_abs(fraction));
        }
        if (HPC_RARELY(mask_bits(vec_less(vec_set(inner), furthest))))
            for (int64_t row = first; row < min64(end, first + VEC_WIDTH); row++)
                wrap_into_cell(dim, cell, x + row * width, wraps_to_change(job, row));
    }
}

static void move(const move_job *job, int64_t first, int64_t count, const double *pair,
                 move_report *report) {
    (has_fields(job->rule) ? move_with_fields : move_in_any_dim)(job, first, count, pair, report);
    if (!job->rule->bounds.skewed || !job->rule->moves)
        return;
    if (job->rule->dim == 2)
        wrap_rows(2, job, first, first + count);
    else
        wrap_rows(3, job, first, first + count);
}

HPC_INLINE void accelerate_rows(int dim, const move_job *job, int64_t first, int64_t count,
                                const double *pair, double *out) {
    const int width = row_width(dim);
    for (int64_t i = 0; i < count; i += VEC_WIDTH) {
        particles p;
        vec a[WIDEST_ROW] = {0};
        load_particles(dim, true, job->rule, &job->rows, first + i, pair ? pair + i * width : NULL,
                       &p);
        accelerate(dim, true, job->rule, &p, a);
        vec_store_rows(out + i * width, width, a);
    }
}

static void accelerations(const move_job *job, int64_t first, int64_t count, const double *pair,
                          double *out) {
    if (job->rule->dim == 2)
        accelerate_rows(2, job, first, count, pair, out);
    else
        accelerate_rows(3, job, first, count, pair, out);
}

const move_kernels PER_ISA(hpc_move_kernels) = {move, accelerations};
