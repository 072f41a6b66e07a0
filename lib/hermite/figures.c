#include "hermite/figures.h"
#include "hermite/pulls.h"
#include "space/cell.h"

#include <math.h>

/* A value with its first two derivatives in time, which spares writing out the jerk and
 * the snap. */
typedef struct jet {
    double of[3];
} jet;

static jet add_scaled(jet sum, double factor, jet a) {
    return (jet){
        {sum.of[0] + factor * a.of[0], sum.of[1] + factor * a.of[1], sum.of[2] + factor * a.of[2]}};
}

static jet add_product(jet sum, jet a, jet b) {
    return add_scaled(sum, 1,
                      (jet){{a.of[0] * b.of[0], a.of[1] * b.of[0] + a.of[0] * b.of[1],
                             a.of[2] * b.of[0] + 2 * a.of[1] * b.of[1] + a.of[0] * b.of[2]}});
}

/* `value` is any multiple of the power, and `base` has been divided by its own value. */
static jet power_of(jet base, double power, double value) {
    return (jet){{value, power * value * base.of[1],
                  power * value * ((power - 1) * base.of[1] * base.of[1] + base.of[2])}};
}

double hpc_figure_potential(const figure *f, const double *d) {
    const double r2 = dot3(d, d),
                 along[] = {dot3(f->moment[0], d), dot3(f->moment[1], d), dot3(f->moment[2], d)};
    return r2 > 0 && r2 < f->range2 ? -1.5 * dot3(along, d) / (r2 * r2 * sqrt(r2)) : 0;
}

/* The field at d is 3 Q d / r^5 - (7.5 d.Q.d / r^7 + relativity / r^4) d. It is odd in d, so the
 * same formula serves both ends. */
static void add_field(const figure *f, const double (*relative)[3], double gm, hermite_pull *pull) {
    const jet none = {{0}};
    jet d[3], along[3] = {none, none, none}, r2 = none, form = none;
    const double square = dot3(relative[0], relative[0]);
    if (!(square > 0 && square < f->range2) || gm == 0)
        return;
    for (int c = 0; c < 3; c++)
        d[c] = (jet){{relative[0][c], relative[1][c], relative[2][c]}};
    for (int c = 0; c < 3; c++) {
        for (int k = 0; k < 3; k++)
            along[c] = add_scaled(along[c], f->moment[c][k], d[k]);
        r2 = add_product(r2, d[c], d[c]), form = add_product(form, d[c], along[c]);
    }
    const double per_r2 = 1 / square, per_r4 = gm * per_r2 * per_r2, per_r5 = per_r4 * sqrt(per_r2);
    r2 = add_scaled(none, per_r2, r2);
    const jet sideways = power_of(r2, -2.5, -3 * per_r5),
              radial = add_product(power_of(r2, -2, f->relativity * per_r4), form,
                                   power_of(r2, -3.5, 7.5 * per_r5 * per_r2));
    for (int c = 0; c < 3; c++) {
        const jet a = add_product(add_product(none, sideways, along[c]), radial, d[c]);
        pull->a[c] += a.of[0], pull->jerk[c] += a.of[1], pull->snap[c] += a.of[2];
    }
}

void hpc_add_figure_pulls(const orbits *o, const figure *figures, int64_t figure_count,
                          const uint32_t *slots, int64_t count, bool stepped) {
    for (int64_t k = 0; k < count && figure_count > 0; k++) {
        prediction own;
        double relative[3][3];
        o->kernels->predict(&o->body[slots[k]], time_ahead(o, slots[k], stepped), &own);
        for (const figure *f = figures; f < figures + figure_count; f++) {
            const bool is_own = f->slot == slots[k];
            /* A central mass does not feel the primary. */
            const int64_t end = !is_own ? f->slot + 1 : isinf(f->range2) ? o->massive : o->sources;
            for (int64_t source = is_own ? 0 : f->slot; source < end; source++) {
                source_from(o, source, &own, relative);
                add_field(f, (const double(*)[3])relative, gm_of(o, source), &o->pulls[k]);
            }
        }
    }
}
