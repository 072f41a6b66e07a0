#include "command/picture.h"

#include "command/canvas.h"
#include "command/files.h"
#include "command/ranks.h"
#include "command/report.h"

#ifdef WITH_PNG
#include <errno.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

enum {
    SIDE = 800,
    WIDTH = SIDE + 220, /* with the key */
    SAMPLES = 1000,
    MOST_IN_KEY = 20
};

static const colour paper = {{0.05F, 0.06F, 0.09F}}, ink = {{0.85F, 0.87F, 0.9F}};

typedef struct scene {
    particle_sim *sim;
    particle_sim_info info;
    const trails *paths;
    double time, *x, *v, *mass, *radius;
    int64_t *species;

    canvas canvas;
    point centre;
    double scale, fastest, lightest, heaviest, usual_dot;
    bool has_radii, has_species;
} scene;

static double quantile(const double *values, int64_t count, int stride, double fraction) {
    double sample[SAMPLES] = {0};
    const int64_t samples = count < SAMPLES ? count : SAMPLES;
    for (int64_t k = 0; k < samples; k++)
        sample[k] = values[k * count / samples * stride];
    qsort(sample, (size_t)samples, sizeof *sample, ascending);
    return sample[samples > 0 ? (int64_t)(fraction * (double)(samples - 1) + 0.5) : 0];
}

/* The box, or on an open axis nearly all of a crowd, or all of a few bodies and their trails. */
static void choose_view(scene *s) {
    const particle_sim_info *info = &s->info;
    const bool few = info->total <= 50;
    double width = 0, middle[2];
    for (int c = 0; c < 2; c++) {
        const bool open = info->boundary[c] == HPC_OPEN;
        double lo = open ? quantile(s->x + c, info->total, info->dim, few ? 0 : 0.02) : info->lo[c];
        double hi = open ? quantile(s->x + c, info->total, info->dim, few ? 1 : 0.98) : info->hi[c];
        for (int64_t k = 0; open && few && k < s->paths->count * info->total; k++)
            lo = fmin(lo, s->paths->points[2 * k + c]), hi = fmax(hi, s->paths->points[2 * k + c]);
        middle[c] = (lo + hi) / 2;
        width = fmax(width, (hi - lo) * (open && !few ? 1.2 : 1.08));
    }
    s->centre = (point){middle[0], middle[1]};
    s->scale = width > 0 ? SIDE / width : 1;
    s->usual_dot = fmin(7, fmax(0.6, 0.3 * SIDE / sqrt((double)info->total + 1)));
}

/* `v` becomes the speeds. */
static void survey(scene *s) {
    const int dim = s->info.dim;
    s->lightest = INFINITY;
    for (int64_t i = 0; i < s->info.total; i++) {
        s->v[i] = hypot(hypot(s->v[i * dim], s->v[i * dim + 1]), dim == 3 ? s->v[3 * i + 2] : 0);
        s->lightest = s->mass[i] > 0 ? fmin(s->lightest, s->mass[i]) : s->lightest;
        s->heaviest = fmax(s->heaviest, s->mass[i]);
        s->has_radii |= s->radius[i] > 0;
        s->has_species |=
            s->species[i] != s->species[0] || particle_sim_species_name(s->sim, s->species[i]);
    }
    s->fastest = quantile(s->v, s->info.total, 1, 0.98);
}

static point place_of(const scene *s, const double *x) {
    return (point){SIDE / 2.0 + (x[0] - s->centre.x) * s->scale,
                   SIDE / 2.0 - (x[1] - s->centre.y) * s->scale};
}

static colour colour_of_speed(double part) {
    const float heat = (float)fmin(part, 1);
    return (colour){{0.15F + 0.85F * heat, 0.4F + 0.45F * heat * heat, 1 - 0.85F * heat}};
}

static colour colour_of_species(int64_t species) {
    static const colour all[] = {
        {{1, 0.75F, 0.2F}},     {{0.3F, 0.65F, 1}},   {{1, 0.5F, 0.7F}},     {{0.3F, 0.85F, 0.55F}},
        {{1, 0.35F, 0.25F}},    {{0.72F, 0.55F, 1}},  {{0.9F, 0.9F, 0.75F}}, {{0.3F, 0.9F, 0.92F}},
        {{0.4F, 0.42F, 0.95F}}, {{0.7F, 0.85F, 0.2F}}};
    return all[species % (int64_t)(sizeof all / sizeof *all)];
}

static colour colour_of(const scene *s, int64_t i) {
    return s->has_species ? colour_of_species(s->species[i])
                          : colour_of_speed(s->fastest > 0 ? s->v[i] / s->fastest : 0);
}

/* As for equal densities, but squeezed so that the lightest keeps a third of the width of the
 * heaviest. */
static double dot_of_mass(const scene *s, double mass) {
    const double power = s->heaviest > s->lightest
                             ? fmin(1.0 / 3, log(3) / (log(s->heaviest) - log(s->lightest)))
                             : 0;
    return s->heaviest > 0 ? s->usual_dot * pow(fmax(mass, s->lightest) / s->heaviest, power)
                           : s->usual_dot;
}

/* A body that turns too far between two samples gets dots, since lines would cut across
 * its orbit. */
static void draw_trails(const scene *s) {
    const int64_t bodies = s->info.total;
    for (int64_t i = 0; i < bodies; i++) {
        const pen p = {colour_of(s, i), 0.45, bodies > 50 ? 0.15 : 0.6};
        point before = {0}, last = {0};
        for (int64_t k = 0; k < s->paths->count; k++) {
            const point next = place_of(s, s->paths->points + 2 * (k * bodies + i));
            const double one[] = {last.x - before.x, last.y - before.y},
                         other[] = {next.x - last.x, next.y - last.y};
            const bool smooth =
                k > 1 && one[0] * other[0] + one[1] * other[1] >
                             0.85 * hypot(one[0], one[1]) * hypot(other[0], other[1]);
            draw_line(&s->canvas, &p, smooth ? last : next, next);
            before = last, last = next;
        }
    }
}

typedef struct layer {
    double z; /* first, for `ascending` */
    int64_t particle;
} layer;

/* From the bottom up, and dimmer with depth in a crowd. */
static void draw_particles(const scene *s, layer *order) {
    const int64_t count = s->info.total;
    for (int64_t i = 0; i < count; i++)
        order[i] = (layer){s->info.dim == 3 ? s->x[3 * i + 2] : 0, i};
    qsort(order, (size_t)count, sizeof *order, ascending);
    for (int64_t k = 0; k < count; k++) {
        const int64_t i = order[k].particle;
        const point at = place_of(s, s->x + i * s->info.dim);
        const float light = count > 50 && order[0].z < order[count - 1].z
                                ? 0.45F + 0.55F * (float)k / (float)count
                                : 1;
        pen p = {colour_of(s, i),
                 s->has_radii ? fmax(0.7, fmin(s->radius[i] * s->scale, SIDE))
                              : dot_of_mass(s, s->mass[i]),
                 1};
        for (int c = 0; c < 3; c++)
            p.colour.of[c] *= light;
        if (p.radius > 2.5)
            draw_line(&s->canvas, &(pen){paper, p.radius + 0.7, 0.8}, at, at);
        draw_line(&s->canvas, &p, at, at);
    }
}

static void draw_box(const scene *s, const double *origin, const double *vectors) {
    const int dim = s->info.dim;
    for (int corner = 0; corner < 1 << dim; corner++) {
        double from[] = {origin[0], origin[1]};
        for (int64_t k = 0; k < dim; k++)
            for (int c = 0; c < 2; c++)
                from[c] += corner >> k & 1 ? vectors[k * dim + c] : 0;
        for (int64_t k = 0; k < dim; k++)
            if (!(corner >> k & 1) && s->info.lo[k] < s->info.hi[k])
                draw_line(&s->canvas, &(pen){ink, 0.6, 0.7}, place_of(s, from),
                          place_of(s, (double[]){from[0] + vectors[k * dim],
                                                 from[1] + vectors[k * dim + 1]}));
    }
}

/* Writes a line of the key, with a dot before it if the pen has a size. */
static void add_to_key(const scene *s, point *at, pen dot, const char *text) {
    const point middle = {at->x + 7, at->y - 6};
    if (dot.radius > 0)
        draw_line(&s->canvas, &dot, middle, middle);
    draw_text(&s->canvas, ink, (point){at->x + (dot.radius > 0 ? 24 : 0), at->y}, text);
    at->y += 24;
}

static void add_number(const scene *s, point *at, pen dot, const char *label, double value) {
    char text[64];
    (void)snprintf(text, sizeof text, *label ? "%s%.7g" : "%s%.3g", label, value);
    add_to_key(s, at, dot, text);
}

static void draw_colour_key(const scene *s, point *at) {
    char scratch[24];
    add_to_key(s, at, (pen){0}, s->has_species ? "Species" : "Speed");
    for (int k = 0; k < 5 && !s->has_species; k++)
        add_number(s, at, (pen){colour_of_speed(1 - k / 4.0), 6, 1}, "",
                   s->fastest * (1 - k / 4.0));
    int64_t shown = -1;
    for (int line = 0; line <= MOST_IN_KEY && s->has_species; line++) {
        int64_t next = -1;
        for (int64_t i = 0; i < s->info.total; i++)
            next =
                s->species[i] > shown && (next < 0 || s->species[i] < next) ? s->species[i] : next;
        if (next < 0)
            break;
        add_to_key(s, at, (pen){colour_of_species(next), line < MOST_IN_KEY ? 6 : 0, 1},
                   line < MOST_IN_KEY ? species_label(s->sim, next, scratch) : "and more");
        shown = next;
    }
}

static void draw_key(const scene *s) {
    const double longest = 170 / s->scale, decade = pow(10, floor(log10(longest))),
                 length = decade * (longest >= 5 * decade   ? 5
                                    : longest >= 2 * decade ? 2
                                                            : 1);
    point at = {SIDE + 16, 44};
    add_number(s, &at, (pen){0}, "N = ", (double)s->info.total);
    add_number(s, &at, (pen){0}, "Time ", s->time);
    at.y += 16;
    draw_colour_key(s, &at);
    at.y += 16;
    if (s->has_radii) {
        add_to_key(s, &at, (pen){0}, "Radii to scale");
    } else if (s->heaviest > s->lightest) {
        add_to_key(s, &at, (pen){0}, "Mass");
        add_number(s, &at, (pen){ink, dot_of_mass(s, s->heaviest), 1}, "", s->heaviest);
        add_number(s, &at, (pen){ink, dot_of_mass(s, s->lightest), 1}, "", s->lightest);
    }
    at.y = SIDE - 44;
    add_number(s, &at, (pen){0}, "Length ", length);
    draw_line(&s->canvas, &(pen){ink, 1.5, 1}, (point){at.x, at.y - 10},
              (point){at.x + length * s->scale, at.y - 10});
}

static bool write_png(const char *path, const png_byte *pixels) {
    png_image image = {
        .version = PNG_IMAGE_VERSION, .width = WIDTH, .height = SIDE, .format = PNG_FORMAT_RGB};
    FILE *file = open_for_writing(path, false);
    const bool encoded = file && png_image_write_to_stdio(&image, file, 0, pixels, 0, NULL);
    return (file && fclose(file) == 0 && encoded) ||
           complain("%s: cannot write: %s", path, strerror(errno));
}

static bool render(scene *s, const double *cell, const char *path) {
    const size_t count = (size_t)WIDTH * SIDE;
    layer *order = malloc((size_t)s->info.total * sizeof *order + count * (sizeof(colour) + 3));
    if (!order)
        return complain("out of memory for the picture");
    s->canvas = (canvas){SIDE, SIDE, WIDTH, (colour *)(order + s->info.total)};
    png_byte *bytes = (png_byte *)(s->canvas.pixels + count);
    for (size_t k = 0; k < count; k++)
        s->canvas.pixels[k] = paper;
    choose_view(s);
    survey(s);
    draw_trails(s);
    draw_particles(s, order);
    draw_box(s, cell, cell + 3);
    s->canvas.width = WIDTH;
    draw_key(s);
    for (size_t k = 0; k < 3 * count; k++)
        bytes[k] = (png_byte)lroundf(255 * s->canvas.pixels[k / 3].of[k % 3]);
    const bool good = write_png(path, bytes);
    free(order);
    return good;
}

bool can_draw(void) {
    return true;
}

bool draw_picture(particle_sim *sim, const trails *paths, const char *path) {
    scene s = {.sim = sim, .info = info_of(sim), .paths = paths};
    double cell[12];
    const bool good =
        succeeded(particle_sim_get_cell(sim, cell, cell + 3)) &&
        succeeded(particle_sim_measure(sim, HPC_TIME, &s.time)) &&
        gather_field(sim, HPC_POSITION, &s.x) && gather_field(sim, HPC_VELOCITY, &s.v) &&
        gather_field(sim, HPC_MASS, &s.mass) && gather_field(sim, HPC_RADIUS, &s.radius) &&
        gather_species(sim, &s.species) && on_all_ranks(!is_first_rank() || render(&s, cell, path));
    free(s.x), free(s.v), free(s.mass), free(s.radius), free(s.species);
    return good;
}
#else
bool can_draw(void) {
    return complain("--picture needs libpng, which this program was built without");
}

bool draw_picture(particle_sim *sim, const trails *paths, const char *path) {
    (void)sim, (void)paths, (void)path;
    return can_draw();
}
#endif
