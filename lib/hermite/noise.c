#include "hermite/noise.h"

#include "space/space.h"

#include <math.h>

/* A rounding of 2^-53, as a few of them add up and as the fifth derivative magnifies them. */
#define MAGNIFIED_ROUNDING 0x1p-40
#define LARGEST_JUMP 1e-4 /* over the distance */

static double size_of(const double *row) {
    return fabs(row[0]) + fabs(row[1]) + fabs(row[2]);
}

/* The first term that the series leaves out, guessed from the last that it has. */
static double jump_after(const hermite_body *source, double step) {
    const double step2 = step * step, last = size_of(source->crackle) * step2 * step2 * step / 120,
                 a = size_of(source->a);
    return a > 0 ? last * fmin(1, step * sqrt(size_of(source->snap) / a) / 6) : last;
}

static bool explains(const orbits *o, int64_t source, const noisy_body *noisy) {
    const source_block *block = &o->blocks[source / SOURCE_LANES];
    const hermite_body *body = &o->body[noisy->slot];
    const int64_t lane = source % SOURCE_LANES;
    double d[3];
    for (int c = 0; c < 3; c++)
        d[c] = (block->x[c][lane] - body->x[c]) + (block->dx[c][lane] - body->x_carry[c]);
    const double r2 = row_length2(3, d) + block->softening2[lane],
                 share = fabs(block->gm[lane]) / (r2 * noisy->magnitudes),
                 step = fabs(o->step_of_level[o->level[source]]), reach = sqrt(r2) / share;
    return MAGNIFIED_ROUNDING * size_of(o->body[source].v) * step > noisy->error * reach ||
           jump_after(&o->body[source], step) > LARGEST_JUMP * reach;
}

static bool blame_sources(orbits *o, const noisy_body *noisy) {
    bool any = false;
    for (int64_t source = 0; source < o->sources; source++)
        if (o->level[source] + 2 <= noisy->last_level && explains(o, source, noisy)) {
            o->least_level[source] = (uint8_t)max64(o->least_level[source], noisy->last_level);
            any = true;
        }
    return any;
}

bool hpc_shorten_noisy_sources(orbits *o) {
    int64_t excused = 0;
    for (int64_t k = 0; k < o->noisy_count; k++)
        if (blame_sources(o, &o->noisy[k]))
            o->noisy[excused++] = o->noisy[k];
    for (int64_t k = 0; k < excused; k++)
        o->level[o->noisy[k].slot] = o->noisy[k].level_without_error;
    for (int64_t source = 0; excused > 0 && source < o->sources; source++) {
        o->level[source] = (uint8_t)max64(o->level[source], o->least_level[source]);
        o->least_level[source] = 0;
    }
    o->noisy_count = 0;
    return excused > 0;
}
