#include "command/picture.h"

#include "command/files.h"
#include "command/ranks.h"
#include "command/report.h"

#ifdef WITH_PNG

#include <errno.h>
#include <math.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

enum {
    SIDE = 800,
    SAMPLES = 1000
};

typedef struct view {
    double centre[2], scale, typical_speed, dot_radius;
} view;

static double quantile(const double *values, int64_t count, int stride, double fraction) {
    double sample[SAMPLES] = {0};
    const int64_t samples = count < SAMPLES ? count : SAMPLES;
    for (int64_t k = 0; k < samples; k++)
        sample[k] = values[k * count / samples * stride];
    qsort(sample, (size_t)samples, sizeof *sample, ascending);
    return sample[(int64_t)(fraction * (double)samples)];
}

/* The box, or on an open axis nearly all particles. */
static view choose_view(const particle_sim_info *info, const double *x, const double *speeds) {
    view v = {.typical_speed = quantile(speeds, info->total, 1, 0.5)};
    double width = 0;
    for (int c = 0; c < 2; c++) {
        const bool open = info->boundary[c] == HPC_OPEN;
        const double lo = open ? quantile(x + c, info->total, info->dim, 0.02) : info->lo[c];
        const double hi = open ? quantile(x + c, info->total, info->dim, 0.98) : info->hi[c];
        v.centre[c] = (lo + hi) / 2;
        width = fmax(width, (hi - lo) * (open ? 1.2 : 1.02));
    }
    v.scale = width > 0 ? SIDE / width : 1;
    v.dot_radius = fmin(6, fmax(1, 0.15 * SIDE / sqrt((double)info->total + 1)));
    return v;
}

static void add_dot(float *light, const view *v, const double *x, double speed, double brightness) {
    const double across = SIDE / 2.0 + (x[0] - v->centre[0]) * v->scale,
                 down = SIDE / 2.0 - (x[1] - v->centre[1]) * v->scale;
    const double heat = v->typical_speed > 0 ? fmin(1, 0.5 * speed / v->typical_speed) : 0.5;
    const double colour[3] = {0.1 + 0.9 * heat * heat, 0.35 + 0.15 * heat, 1 - 0.9 * heat};
    if (!(across >= 0 && across < SIDE && down >= 0 && down < SIDE))
        return;
    for (int64_t row = (int64_t)fmax(0, down - v->dot_radius);
         row <= (int64_t)fmin(SIDE - 1, down + v->dot_radius); row++)
        for (int64_t at = (int64_t)fmax(0, across - v->dot_radius);
             at <= (int64_t)fmin(SIDE - 1, across + v->dot_radius); at++) {
            const double cover = fmin(1, fmax(0, v->dot_radius - hypot((double)at + 0.5 - across,
                                                                       (double)row + 0.5 - down)));
            for (int c = 0; c < 3; c++)
                light[3 * (row * SIDE + at) + c] += (float)(brightness * cover * colour[c]);
        }
}

static bool write_png(const char *path, const png_byte *pixels) {
    png_image image = {
        .version = PNG_IMAGE_VERSION, .width = SIDE, .height = SIDE, .format = PNG_FORMAT_RGB};
    FILE *file = open_for_writing(path, false);
    const bool encoded = file && png_image_write_to_stdio(&image, file, 0, pixels, 0, NULL);
    return (file && fclose(file) == 0 && encoded) ||
           complain("%s: cannot write: %s", path, strerror(errno));
}

/* `v` is overwritten. */
static bool render(const particle_sim_info *info, const double *x, double *v, const char *path) {
    const size_t values = (size_t)3 * SIDE * SIDE;
    float *light = calloc(values, sizeof *light + sizeof(png_byte));
    if (!light)
        return complain("out of memory for the picture");
    png_byte *pixels = (png_byte *)(light + values);
    for (int64_t i = 0; i < info->total; i++)
        v[i] =
            hypot(hypot(v[i * info->dim], v[i * info->dim + 1]), info->dim == 3 ? v[3 * i + 2] : 0);
    const view seen = choose_view(info, x, v);
    for (int64_t i = 0; i < info->total; i++)
        add_dot(light, &seen, x + i * info->dim, v[i], fmin(3, 5e5 / (double)info->total));
    for (size_t k = 0; k < values; k++)
        pixels[k] = (png_byte)(255 - 243 * expf(-light[k]));
    const bool good = write_png(path, pixels);
    free(light);
    return good;
}

bool can_draw(void) {
    return true;
}

bool draw_picture(particle_sim *sim, const char *path) {
    const particle_sim_info info = info_of(sim);
    double *x = NULL, *v = NULL;
    const bool good = gather_field(sim, HPC_POSITION, &x) && gather_field(sim, HPC_VELOCITY, &v) &&
                      on_all_ranks(!is_first_rank() || render(&info, x, v, path));
    free(x), free(v);
    return good;
}

#else

bool can_draw(void) {
    return complain("--picture needs libpng, which this program was built without");
}

bool draw_picture(particle_sim *sim, const char *path) {
    (void)sim, (void)path;
    return can_draw();
}

#endif
