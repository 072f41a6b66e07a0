#include "gravity/frame.h"

#include "core/order.h"

#include <math.h>

enum {
    CENTRE_SAMPLES = 63
};

/* The largest scaled length. 1 / r^3 then spans 2^-81 to 2^120 in a float, leaving room
 * for masses. */
enum {
    FLOAT_TOP_EXPONENT = 24
};

typedef struct range {
    double least, most;
} range;

static range range_of(const double *values, int64_t count, int64_t stride) {
    range r[2] = {{values[0], values[0]},
                  {values[(count - 1) * stride], values[(count - 1) * stride]}};
    for (int64_t i = 0; i + 1 < count; i += 2) {
        UNROLL
        for (int k = 0; k < 2; k++) {
            double value = values[(i + k) * stride];
            r[k].least = value < r[k].least ? value : r[k].least;
            r[k].most = value > r[k].most ? value : r[k].most;
        }
    }
    return (range){fmin(r[0].least, r[1].least), fmax(r[0].most, r[1].most)};
}

/* Floats are finest near 0, so that goes where most bodies are. Returns their typical spread. */
static double find_centre(int dim, const bodies *massive, double *centre) {
    const int64_t samples = min64(massive->count, CENTRE_SAMPLES);
    double sample[CENTRE_SAMPLES * WIDEST_ROW], spread = 0;
    const int width = row_width(dim);
    for (int64_t s = 0; s < samples; s++)
        copy_row(sample + s * width, massive->x + sample_index(massive->count, s, samples) * width,
                 width);
    for (int c = 0; c < dim; c++) {
        centre[c] = hpc_select(sample, samples, width, c, samples / 2);
        spread =
            fmax(spread, centre[c] - hpc_select(sample, samples / 2 + 1, width, c, samples / 4));
    }
    return spread;
}

static double power_below(int exponent, double value) {
    return value > 0 ? ldexp(1, (int)clamp64(exponent - 1 - ilogb(value), -1000, 1000)) : 1;
}

gravity_frame hpc_gravity_frame(int dim, const gravity_law *law, const bodies *massive) {
    range mass = range_of(massive->mass, massive->count, 1);
    gravity_frame frame = {.equal_masses = mass.least == mass.most && isnormal(1 / mass.most)};
    frame.per_mass = frame.equal_masses ? 1 / mass.most : power_below(0, mass.most);
    if (massive->radius)
        frame.largest_radius = range_of(massive->radius, massive->count, 1).most;
    double extent = law->softening;
    for (int c = 0; c < dim; c++) {
        range x = range_of(massive->x + c, massive->count, row_width(dim));
        extent = fmax(extent, x.most - x.least);
    }
    if (law->precision == HPC_PRECISION_MIXED && mass.least > 0x1p-40 * mass.most) {
        double centre[3] = {0};
        frame.in_floats = find_centre(dim, massive, centre) > 0x1p-30 * extent;
        for (int c = 0; c < dim && frame.in_floats; c++)
            frame.centre[c] = centre[c];
    }
    frame.per_length = power_below(frame.in_floats ? FLOAT_TOP_EXPONENT : 0, extent);
    return frame;
}

/* The least and the greatest size of the coordinates that are not 0. */
static void widen_sizes(const bodies *points, int dim, range *sizes) {
    for (int64_t i = 0; points && i < points->count; i++)
        for (int c = 0; c < dim; c++) {
            const double size = fabs(points->x[i * row_width(dim) + c]);
            sizes->least = size > 0 && size < sizes->least ? size : sizes->least;
            sizes->most = size > sizes->most ? size : sizes->most;
        }
}

bool hpc_gravity_needs_care(int dim, const gravity_law *law, const bodies *all,
                            const bodies *others) {
    range sizes = {INFINITY, law->softening};
    widen_sizes(all, dim, &sizes);
    widen_sizes(others, dim, &sizes);
    double heaviest = 0, second = 0;
    for (int64_t i = 0; i < all->count; i++) {
        const double lighter = all->mass[i] < heaviest ? all->mass[i] : heaviest;
        second = lighter > second ? lighter : second;
        heaviest = all->mass[i] > heaviest ? all->mass[i] : heaviest;
    }
    /* No pair is closer than this. Every body has a term of at least `weakest`, and a run has room
     * to spread far beyond where it began. */
    const double closest = fmax(law->softening, 0x1p-53 * sizes.least);
    const double weakest = (second > 0 ? second : heaviest) / sizes.most / sizes.most / sizes.most;
    return heaviest > 0 && (closest < 1e-90 || closest < 1e-75 * sizes.most || weakest < 1e-200 ||
                            heaviest / closest / closest / closest > 1e290);
}
