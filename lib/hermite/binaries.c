#include "hermite/binaries.h"
#include "hermite/pulls.h"
#include "kepler/kepler.h"
#include "space/space.h"

/* The measures of an orbit that a strain depends on. */
typedef struct extent {
    double far, period, tide; /* the period is of one radian */
} extent;

static extent extent_of(const binary *b, const binary_limits *limits) {
    const double far = hpc_apsides_of(b->mu, b->x, b->v).far;
    return (extent){far, b->mu / (b->beta * sqrt(b->beta)),
                    far * far * far / (b->mu * limits->tide)};
}

/* The pair must look small, and turn many times while anything near it goes by. */
static double crowding(const extent *e, const binary_limits *limits, double r, const double *v) {
    enum {
        TIMES = 20
    };
    const double needed = fmax(TIMES * e->far + limits->keep_out,
                               r < 1000 * e->far ? TIMES * e->period * sqrt(dot3(v, v)) : 0) /
                          r;
    return needed * needed * needed;
}

double hpc_strain_from(const binary *b, const binary_limits *limits, double gm,
                       const double (*relative)[3]) {
    const extent e = extent_of(b, limits);
    const double r = sqrt(dot3(relative[0], relative[0]));
    return fmax(e.tide * fabs(gm) / (r * r * r), crowding(&e, limits, r, relative[1]));
}

/* The strongest source is kept apart, so that a triple has more than the quadrupole of its tide. */
typedef struct tide {
    double tensor[3][3], d[3], gm, strain;
} tide;

static void add_to_tensor(tide *t, double strength, const double *d, double per_r2) {
    for (int k = 0; k < 9; k++)
        t->tensor[k / 3][k % 3] += strength * (3 * per_r2 * d[k / 3] * d[k % 3] - (k % 4 == 0));
}

static tide find_tide(const orbits *o, const binary *b, const binary_limits *limits,
                      const int64_t *slots, const prediction *own, double enough) {
    const extent e = extent_of(b, limits);
    tide t = {.d = {1}};
    double relative[3][3], strongest = 0, sum = 0;
    for (int64_t source = 0; source < o->sources && t.strain <= enough; source++) {
        if (source == slots[0] || source == slots[1])
            continue;
        source_from(o, source, own, relative);
        const double r = sqrt(dot3(relative[0], relative[0])), per_r = 1 / r,
                     strength = gm_of(o, source) * per_r * per_r * per_r;
        add_to_tensor(&t, strength, relative[0], per_r * per_r);
        if (strength > strongest)
            strongest = strength, t.gm = gm_of(o, source), copy_row(t.d, relative[0], 3);
        sum += e.tide * fabs(strength);
        t.strain = fmax(t.strain, r < 1000 * e.far + 2 * limits->keep_out
                                      ? fmax(sum, crowding(&e, limits, r, relative[1]))
                                      : sum);
    }
    add_to_tensor(&t, -strongest, t.d, 1 / dot3(t.d, t.d));
    return t;
}

double hpc_strain_from_sources(const orbits *o, const binary *b, const binary_limits *limits,
                               const int64_t *slots, const prediction *own, double enough) {
    return find_tide(o, b, limits, slots, own, enough).strain;
}

/* From a member to what lies at d from the centre of mass. Returns the distance. */
static double from_member(const binary *b, int member, const double *d, double *way) {
    for (int c = 0; c < 3; c++)
        way[c] = d[c] - (member - b->share) * b->x[c];
    return sqrt(dot3(way, way));
}

static void kick(binary *b, const tide *t, double time) {
    for (int member = 0; member < 2 && t->gm > 0; member++) {
        double way[3];
        const double r = from_member(b, member, t->d, way);
        for (int c = 0; c < 3; c++)
            b->v[c] += (member ? time : -time) * t->gm * way[c] / (r * r * r);
    }
    for (int c = 0; c < 3; c++)
        b->v[c] += time * dot3(t->tensor[c], b->x);
}

/* It keeps the shape and the phase. */
static void scale_to(double mu, double beta, double *x, double *v) {
    const double factor = hpc_conic_of(mu, x, v).beta / beta;
    for (int c = 0; c < 3; c++)
        x[c] *= factor, v[c] /= sqrt(factor);
}

/* Six kicks, evenly spaced in the eccentric anomaly, average the tide exactly up to its octupole.
 * The drifts between them add up to one turn of the mean anomaly. */
static void kick_round_an_orbit(binary *b, const tide *t, double time) {
    static const double cosine[] = {1, 0.5, -0.5, -1, -0.5, 0.5, 1},
                        sine[] = {0, 0.8660254037844386,  0.8660254037844386,
                                  0, -0.8660254037844386, -0.8660254037844386,
                                  0};
    const conic start = hpc_conic_of(b->mu, b->x, b->v);
    const double e_cos = start.zeta / b->mu, e_sin = start.eta * sqrt(start.beta) / b->mu;
    for (int k = 0; k < 6; k++) {
        kick(b, t, time / 6 * (1 - e_cos * cosine[k] + e_sin * sine[k]));
        const double beta = hpc_conic_of(b->mu, b->x, b->v).beta,
                     turn = FULL_TURN / 6 - e_cos * (sine[k + 1] - sine[k]) -
                            e_sin * (cosine[k + 1] - cosine[k]);
        hpc_kepler_drift(b->mu, turn * b->mu / (beta * sqrt(beta)), b->x, b->v);
    }
}

double hpc_advance_binary(const orbits *o, binary *b, const binary_limits *limits, double now,
                          double kick_to) {
    const prediction own = present_place(o, b->slot);
    const tide t = find_tide(o, b, limits, (int64_t[]){b->slot, b->slot}, &own, INFINITY);
    hpc_kepler_drift(b->mu, now - b->drifted_to, b->x, b->v);
    if (o->sources > 1)
        kick_round_an_orbit(b, &t, kick_to - b->kicked_to);
    scale_to(b->mu, b->beta, b->x, b->v);
    b->drifted_to = now, b->kicked_to = kick_to;
    return t.strain;
}

/* With the vectors e and j of the eccentricity and the angular momentum, the mean of x x is a^2 (5
 * e e - j j + j^2) / 2. Its range leaves out tides of under 1e-12. */
void hpc_find_figure(const binary *b, figure *f) {
    const conic k = hpc_conic_of(b->mu, b->x, b->v);
    const double a = b->mu / b->beta, size = 0.5 * a * a * b->share * (1 - b->share);
    double e[3], j[3];
    cross3(b->x, b->v, j);
    for (int c = 0; c < 3; c++)
        e[c] = (k.zeta / k.r * b->x[c] - k.eta * b->v[c]) / b->mu, j[c] /= sqrt(b->mu * a);
    *f = (figure){.slot = b->slot, .range2 = 1e8 * a * a};
    for (int at = 0; at < 9; at++)
        f->moment[at / 3][at % 3] = size * (5 * e[at / 3] * e[at % 3] - j[at / 3] * j[at % 3] -
                                            (at % 4 == 0 ? (5 * dot3(e, e) - dot3(j, j)) / 3 : 0));
}

/* How far beta of the true orbit lies above the mean. */
static double swing_of(const orbits *o, const binary *b) {
    const prediction own = present_place(o, b->slot);
    double relative[3][3], way[3], energy = 0;
    figure f;
    hpc_find_figure(b, &f);
    for (int64_t source = 0; source < o->sources; source++) {
        if (source == b->slot)
            continue;
        source_from(o, source, &own, relative);
        const double *d = relative[0], present = 1 / sqrt(dot3(d, d)) -
                                                 (1 - b->share) / from_member(b, 0, d, way) -
                                                 b->share / from_member(b, 1, d, way);
        energy += gm_of(o, source) * (present - hpc_figure_potential(&f, d));
    }
    return 2 * energy / (b->share * (1 - b->share));
}

void hpc_average_binary(const orbits *o, binary *b) {
    b->beta -= swing_of(o, b);
    scale_to(b->mu, b->beta, b->x, b->v);
}

point_mass hpc_true_orbit(const orbits *o, const binary *b) {
    point_mass orbit = {.mass = 0};
    copy_row(orbit.x, b->x, 3), copy_row(orbit.v, b->v, 3);
    scale_to(b->mu, b->beta + swing_of(o, b), orbit.x, orbit.v);
    return orbit;
}
