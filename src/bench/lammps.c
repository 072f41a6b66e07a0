#include "bench/peers.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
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
        printf("LAMMPS %d; pair styles table and lj/cut/opt\n", lammps.version(instance));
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
    command(instance,
            "pair_style table linear %d\npair_coeff 1 1 %s SOFT\n"
            "fix walls all wall/reflect xlo EDGE xhi EDGE ylo EDGE yhi EDGE\ntimestep %g",
            POINTS, path, GAS_DT);
    unlink(path);
}

static void add_atoms(void *instance, const model *m) {
    double *x = must_allocate(6 * m->count, sizeof *x), *v = x + 3 * m->count;
    int *type = must_allocate(m->count, sizeof *type);
    for (int64_t k = 0; k < 3 * m->count; k++) {
        x[k] = k % 3 < m->dim ? m->x[k / 3 * m->dim + k % 3] : 0;
        v[k] = k % 3 < m->dim ? m->v[k / 3 * m->dim + k % 3] : 0;
        type[k / 3] = 1;
    }
    require(lammps.create_atoms(instance, (int)m->count, NULL, type, x, v, NULL, 0) == m->count,
            "LAMMPS lost atoms");
    free(x), free(type);
}

void *lammps_start(const model *m, int64_t steps_per_trial, double *best_skin) {
    static const double skins[2][LAMMPS_TRIALS] = {{0.2, 0.3, 0.4, 0.5, 0.6},
                                                   {0.01, 0.015, 0.02, 0.03, 0.04}};
    const bool gas = m->kind == SOFT_GAS;
    void *instance = open_instance();
    command(instance,
            "units lj\ndimension %d\nboundary %s\natom_modify sort 100 0.0\n"
            "region all block 0 %.17g 0 %.17g %.17g %.17g units box\ncreate_box 1 all\nmass 1 "
            "%g\nfix move all nve\n"
            "neigh_modify every 1 delay 0 check yes\nthermo_style custom step ke\nthermo_modify "
            "norm no",
            m->dim, gas ? "f f p" : "p p p", m->side, m->side, gas ? -0.5 : 0, gas ? 0.5 : m->side,
            m->mass[0]);
    add_atoms(instance, m);
    if (gas)
        set_soft_table(instance);
    else
        command(instance, "pair_style lj/cut/opt %g\npair_coeff 1 1 1 1\ntimestep %g", MELT_CUTOFF,
                MELT_DT);
    command(instance, "neighbor %g bin\nrun %" PRId64 " post no", skins[gas][2], steps_per_trial);
    double least = INFINITY;
    for (int trial = 0; trial < LAMMPS_TRIALS; trial++) {
        command(instance, "neighbor %g bin\nrun 0 post no", skins[gas][trial]);
        const double start = seconds_now();
        run_lammps(instance, steps_per_trial);
        const double took = slowest_of_all(seconds_now() - start);
        *best_skin = took < least ? skins[gas][trial] : *best_skin;
        least = fmin(least, took);
    }
    command(instance, "neighbor %g bin\nrun 0 post no", *best_skin);
    return instance;
}

void run_lammps(void *context, int64_t steps) {
    command(context, "run %" PRId64 " pre no post no", steps);
}

double lammps_kinetic_energy(void *context) {
    return lammps.thermo(context, "ke");
}

void lammps_end(void *context) {
    lammps.close(context);
}
