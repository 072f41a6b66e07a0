#include "bench/peers.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static struct {
    void *(*open)(int, const char **, void **);
    void (*commands)(void *, const char *);
    int (*create_atoms)(void *, int, const int *, const int *, const double *, const double *,
                        const int *, int);
    double (*thermo)(void *, const char *);
    int (*has_error)(void *), (*version)(void *);
    void (*close)(void *);
} lammps;

static void *open_instance(void) {
    const char *arguments[] = {"lammps", "-log", "none", "-screen", "none", "-nocite"};
    void *instance = lammps.open(6, arguments, NULL);
    require(instance != NULL, "LAMMPS does not start");
    return instance;
}

bool load_lammps(bool announce) {
    open_peer(NULL, "libmpi.so.12");
    void *library =
        open_peer(announce ? "LAMMPS" : NULL, "python3*/site-packages/lammps/liblammps.so*");
    if (!library)
        return false;
    load_symbol(library, "lammps_open_no_mpi", &lammps.open);
    load_symbol(library, "lammps_commands_string", &lammps.commands);
    load_symbol(library, "lammps_create_atoms", &lammps.create_atoms);
    load_symbol(library, "lammps_get_thermo", &lammps.thermo);
    load_symbol(library, "lammps_has_error", &lammps.has_error);
    load_symbol(library, "lammps_version", &lammps.version);
    load_symbol(library, "lammps_close", &lammps.close);
    void *instance = open_instance();
    if (announce)
        printf("LAMMPS %d\n", lammps.version(instance));
    lammps.close(instance);
    return true;
}

__attribute__((format(printf, 2, 3))) static void command(void *instance, const char *format, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    lammps.commands(instance, text);
    require(!lammps.has_error(instance), text);
}

static void set_soft_table(void *instance) {
    enum {
        POINTS = 10000
    };
    const double first = 1e-8;
    char path[] = "/tmp/hpcsim-table-XXXXXX";
    FILE *file = fdopen(mkstemp(path), "w");
    require(file != NULL, "cannot write LAMMPS's table");
    (void)fprintf(file, "SOFT\nN %d RSQ %g %g\n\n", POINTS, first, GAS_CUTOFF);
    for (int k = 0; k < POINTS; k++) {
        const double r =
            sqrt(first * first + (GAS_CUTOFF * GAS_CUTOFF - first * first) * k / (POINTS - 1));
        const double raised = fmax(r, GAS_MIN_DISTANCE), ratio = GAS_CUTOFF / raised;
        (void)fprintf(file, "%d %.17g %.17g %.17g\n", k + 1, r, ratio - 1 - log(ratio),
                      r * (ratio - 1) / (raised * raised));
    }
    require(fclose(file) == 0, "cannot write LAMMPS's table");
    command(instance, "pair_style table linear %d\npair_coeff 1 1 %s SOFT", POINTS, path);
    unlink(path);
}

/* LAMMPS has harmonic spheres only by type, so each size is one. */
static int type_of(const model *m, int64_t i) {
    return 1 + (m->species  ? (int)m->species[i]
                : m->radius ? (int)lround((m->radius[i] - 0.4) / 0.2 * (SPHERE_SIZES - 1))
                            : 0);
}

static int type_count(const model *m) {
    return m->species ? 2 : m->radius ? SPHERE_SIZES : 1;
}

/* The second is the other candidate. */
static const char *style_of(const model *m, int candidate) {
    return m->kind == SOFT_GAS ? "table"
           : m->radius         ? "harmonic/cut"
           : candidate == 0    ? "lj/cut/opt"
                               : "lj/cut";
}

static void set_style(void *instance, const model *m, const char *style) {
    const hpc_pair_options o = model_pair_options(m->kind);
    if (m->kind == SOFT_GAS) {
        set_soft_table(instance);
        return;
    }
    command(instance, "pair_style %s %s", style, m->radius ? "" : "2.5");
    for (int a = 0; a < type_count(m); a++)
        for (int b = a; b < type_count(m); b++) {
            const double sigma = 0.8 + 0.2 * (a + b) / (SPHERE_SIZES - 1);
            const int64_t pair = a * o.species + b;
            if (m->radius)
                command(instance, "pair_coeff %d %d %.17g %.17g", a + 1, b + 1,
                        0.5 / (sigma * sigma), sigma);
            else
                command(instance, "pair_coeff %d %d %.17g %.17g %.17g", a + 1, b + 1,
                        o.epsilon[pair], o.sigma[pair], o.cutoff[pair]);
        }
}

static void add_atoms(void *instance, const model *m) {
    double *x = must_allocate(6 * m->count, sizeof *x), *v = x + 3 * m->count;
    int *type = must_allocate(m->count, sizeof *type);
    for (int64_t k = 0; k < 3 * m->count; k++) {
        x[k] = k % 3 < m->dim ? m->x[k / 3 * m->dim + k % 3] : 0;
        v[k] = k % 3 < m->dim ? m->v[k / 3 * m->dim + k % 3] : 0;
        type[k / 3] = type_of(m, k / 3);
    }
    require(lammps.create_atoms(instance, (int)m->count, NULL, type, x, v, NULL, 0) == m->count,
            "LAMMPS lost atoms");
    free(x), free(type);
}

static void tune(void *instance, const model *m, lammps_tuning t) {
    if (m)
        set_style(instance, m, t.style);
    command(instance, "neighbor %g bin\nrun 0 post no", t.skin);
}

static void try_tuning(void *instance, const model *m, int64_t steps, lammps_tuning t,
                       lammps_tuning *best, double *least) {
    tune(instance, m, t);
    const double start = seconds_now();
    run_lammps(instance, steps);
    const double took = slowest_of_all(seconds_now() - start);
    *best = took < *least ? t : *best;
    *least = fmin(*least, took);
}

static const double skins[] = {0.5, 0.75, 1, 1.3, 1.7, 2.2};
enum {
    SKINS = sizeof skins / sizeof *skins
};

/* From the guess in *best. Without a model, the style stays. */
static void find_best_tuning(void *instance, const model *m, int64_t steps_per_turn,
                             lammps_tuning *best) {
    const double usual = best->skin;
    double least = INFINITY;
    command(instance, "neigh_modify every 1 delay 0 check yes\nthermo 0\nthermo_style custom step "
                      "ke\nthermo_modify norm no");
    tune(instance, m, *best);
    run_lammps(instance, (LAMMPS_TURNS - SKINS - 1) * steps_per_turn);
    for (int k = 0; k < SKINS; k++)
        try_tuning(instance, m, steps_per_turn, (lammps_tuning){best->style, usual * skins[k]},
                   best, &least);
    try_tuning(instance, m, steps_per_turn,
               (lammps_tuning){m ? style_of(m, 1) : best->style, best->skin}, best, &least);
    tune(instance, m, *best);
}

void *lammps_start_script(FILE *script, int64_t steps_per_turn, lammps_tuning *best) {
    void *instance = open_instance();
    require(script != NULL, "LAMMPS's script cannot be read");
    command(instance, "suffix opt\natom_modify sort 100 0.0");
    for (char line[256]; fgets(line, sizeof line, script);) {
        if (strncmp(line, "neighbor", 8) == 0 && strchr(" \t", line[8]))
            *best = (lammps_tuning){"opt, if there is one", strtod(line + 9, NULL)};
        if (strncmp(line, "run ", 4) != 0)
            command(instance, "%s", line);
    }
    (void)fclose(script);
    find_best_tuning(instance, NULL, steps_per_turn, best);
    return instance;
}

void *lammps_start(const model *m, int64_t steps_per_turn, lammps_tuning *best) {
    const bool gas = m->kind == SOFT_GAS;
    const double usual = gas ? 0.02 : m->kind == DILUTE_GAS ? 2 : m->radius ? 0.25 : 0.4;
    void *instance = open_instance();
    command(instance,
            "units lj\ndimension %d\nboundary %s\natom_modify sort 100 0.0\n"
            "region all block 0 %.17g 0 %.17g %.17g %.17g units box\ncreate_box %d all\nmass * %g\n"
            "fix move all nve\ntimestep %g",
            m->dim, gas ? "f f p" : "p p p", m->side, m->side, gas ? -0.5 : 0, gas ? 0.5 : m->side,
            type_count(m), m->mass[0], model_defaults_of(m->kind)->dt);
    add_atoms(instance, m);
    if (gas)
        command(instance, "fix walls all wall/reflect xlo EDGE xhi EDGE ylo EDGE yhi EDGE");
    *best = (lammps_tuning){style_of(m, 0), usual};
    find_best_tuning(instance, m, steps_per_turn, best);
    return instance;
}

void lammps_add_thermostat(void *context, double temperature, double friction) {
    command(context, "fix bath all langevin %g %g %g 1\nrun 0 post no", temperature, temperature,
            1 / friction);
}

void run_lammps(void *context, int64_t steps) {
    command(context, "run %" PRId64 " pre no post no", steps);
}

void run_lammps_dump(void *context, int64_t frames) {
    while (frames-- > 0)
        command(context, "write_dump all custom peer.dump id type x y z vx vy vz");
}

double lammps_kinetic_energy(void *context) {
    return lammps.thermo(context, "ke");
}

void lammps_end(void *context) {
    lammps.close(context);
}
