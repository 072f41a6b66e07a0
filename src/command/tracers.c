#include "command/tracers.h"

#include "command/files.h"
#include "command/planets.h"
#include "command/ranks.h"
#include "command/report.h"
#include "models/models.h"

#include <stdlib.h>

typedef struct bodies {
    int64_t dim, sources, *source;
    double *x, *v, *mass;
    double g, gm, softening, dt;
} bodies;

/* The orbit of a tracer about one source alone. */
typedef struct conic {
    double r2, speed2, r_dot_v, gm;
} conic;

/* Source -1 is the central mass. */
static conic conic_about(const bodies *b, int64_t tracer, int64_t source) {
    conic k = {.r2 = source < 0 ? 0 : b->softening * b->softening,
               .gm = source < 0 ? b->gm : b->g * b->mass[source]};
    for (int64_t c = 0; c < b->dim; c++) {
        const double d = b->x[tracer * b->dim + c] - (source < 0 ? 0 : b->x[source * b->dim + c]),
                     u = b->v[tracer * b->dim + c] - (source < 0 ? 0 : b->v[source * b->dim + c]);
        k.r2 += d * d, k.speed2 += u * u, k.r_dot_v += d * u;
    }
    return k;
}

static bool step_misses_periapsis(conic k, double dt) {
    const double h2 = fmax(k.r2 * k.speed2 - k.r_dot_v * k.r_dot_v, 0),
                 energy = k.speed2 / 2 - k.gm / sqrt(k.r2),
                 periapsis = h2 / (k.gm + sqrt(fmax(k.gm * k.gm + 2 * energy * h2, 0)));
    return !(fabs(dt) * sqrt(h2) < 0.1 * periapsis * periapsis);
}

/* The energy is taken in the frame of the heaviest source, which is exact if there is no other. */
static void judge(const bodies *b, int64_t tracer, tracers *t) {
    conic strongest = {.r2 = 1}, heaviest = {0};
    double potential = 0;
    for (int64_t k = b->gm != 0 ? -1 : 0; k < b->sources; k++) {
        const conic about = conic_about(b, tracer, k < 0 ? -1 : b->source[k]);
        potential -= about.gm / sqrt(about.r2);
        strongest = about.gm / about.r2 > strongest.gm / strongest.r2 ? about : strongest;
        heaviest = about.gm > heaviest.gm ? about : heaviest;
    }
    t->energy[tracer] = heaviest.speed2 / 2 + potential;
    t->is_doubtful[tracer] =
        b->sources + (b->gm != 0) == 1 || step_misses_periapsis(strongest, b->dt);
}

static bool judge_all(bodies *b, int64_t count, tracers *t) {
    b->source = calloc((size_t)count + 1, sizeof *b->source);
    t->energy = calloc((size_t)count + 1, sizeof *t->energy);
    t->is_doubtful = calloc((size_t)count + 1, sizeof *t->is_doubtful);
    if (!b->source || !t->energy || !t->is_doubtful)
        return complain("out of memory for the energies of the bodies without mass");
    for (int64_t i = 0; i < count; i++)
        if (b->mass[i] > 0)
            b->source[b->sources++] = i;
    for (int64_t i = 0; i < count; i++)
        if (b->mass[i] == 0)
            judge(b, i, t);
    return true;
}

/* A checkpoint does not tell the command its G, and Hermite's steps follow each body. */
bool watch_tracers(const options *o, particle_sim *sim, tracers *start) {
    const particle_sim_info info = info_of(sim);
    bodies b = {.dim = info.dim,
                .g = given_or(o->g, model_defaults_of((model_kind)o->model)->g),
                .gm = given_or(o->gm, 0),
                .softening = given_or(o->softening, 0),
                .dt = info.dt};
    if (o->resume || !o->input || watches_passages(info.integrator) || o->on_event[0] ||
        o->on_event[1] || o->on_event[2] || !isnan(o->migration) || o->model == EMBRYOS)
        return true;
    const bool good = gather_field(sim, HPC_POSITION, &b.x) &&
                      gather_field(sim, HPC_VELOCITY, &b.v) &&
                      gather_field(sim, HPC_MASS, &b.mass) &&
                      on_all_ranks(!is_first_rank() || judge_all(&b, info.total, start));
    free(b.x), free(b.v), free(b.mass), free(b.source);
    return good;
}

bool find_lost_tracer(const options *o, particle_sim *sim, const tracers *start, int64_t *body,
                      double *energy) {
    tracers end = {0};
    const bool good = watch_tracers(o, sim, &end);
    double worst = 1e-3;
    *body = -1;
    for (int64_t i = 0, count = info_of(sim).total; good && end.energy && i < count; i++)
        if ((start->is_doubtful[i] || end.is_doubtful[i]) &&
            fabs(end.energy[i] - start->energy[i]) > worst * fabs(start->energy[i]))
            *body = i, *energy = end.energy[i], worst = fabs(end.energy[i] / start->energy[i] - 1);
    free_tracers(&end);
    return good;
}

void free_tracers(tracers *t) {
    free(t->energy), free(t->is_doubtful);
}
