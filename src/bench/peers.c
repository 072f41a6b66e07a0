#include "bench/peers.h"

#include <dlfcn.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool find_peer_file(const char *pattern, char path[PATH_MAX]) {
    const char *folder = getenv("HPCSIM_PEERS");
    glob_t found;
    (void)snprintf(path, PATH_MAX, "%s/lib/%s", folder ? folder : "", pattern);
    if (!folder || glob(path, 0, NULL, &found) != 0)
        return false;
    (void)snprintf(path, PATH_MAX, "%s", found.gl_pathv[0]);
    globfree(&found);
    return true;
}

void *open_peer(const char *name, const char *pattern) {
    char path[PATH_MAX];
    void *library = find_peer_file(pattern, path) ? dlopen(path, RTLD_NOW | RTLD_LOCAL) : NULL;
    if (!library && name)
        printf("%s: not found under HPCSIM_PEERS, so not run\n", name);
    return library;
}

void load_symbol(void *library, const char *name, void *function_pointer) {
    void *symbol = dlsym(library, name);
    require(symbol != NULL, name);
    memcpy(function_pointer, &symbol, sizeof symbol);
}

static void (*set_openblas_threads)(int);

cblas_function *load_openblas(void) {
    void *library =
        open_peer("OpenBLAS", "python3*/site-packages/scipy_openblas32/lib/libscipy_openblas*.so");
    cblas_function *dgemm = NULL;
    char *(*config)(void) = NULL, *(*core)(void) = NULL;
    if (!library)
        return NULL;
    load_symbol(library, "scipy_cblas_dgemm", &dgemm);
    load_symbol(library, "scipy_openblas_set_num_threads", &set_openblas_threads);
    load_symbol(library, "scipy_openblas_get_config", &config);
    load_symbol(library, "scipy_openblas_get_corename", &core);
    printf("%s; kernel %s\n", config(), core());
    set_openblas_threads(1);
    return dgemm;
}

void openblas_use_threads(int threads) {
    set_openblas_threads(threads);
}

cblas_function *load_mkl(void) {
    struct {
        int major, minor, update, patch;
        const char *status, *build, *processor, *platform;
    } version = {0};
    setenv("MKL_THREADING_LAYER", "SEQUENTIAL", 1);
    void *library = open_peer("MKL", "libmkl_rt.so*");
    cblas_function *dgemm = NULL;
    void (*get_version)(void *) = NULL;
    if (!library)
        return NULL;
    load_symbol(library, "cblas_dgemm", &dgemm);
    load_symbol(library, "MKL_Get_Version", &get_version);
    get_version(&version);
    printf("MKL %d.%d; kernel for %s\n", version.major, version.update, version.processor);
    return dgemm;
}

/* Its wheel leaves its OpenMP runtime beside it, where the loader does not look. */
cblas_function *load_aocl(void) {
    setenv("BLIS_NUM_THREADS", "1", 1);
    open_peer(NULL, "python3*/site-packages/aoclda.libs/libomp-*");
    void *library = open_peer("AOCL-BLIS", "python3*/site-packages/aoclda.libs/libblis-mt-*");
    cblas_function *dgemm = NULL;
    const char *(*version)(void) = NULL, *(*kernel_name)(int) = NULL;
    int (*kernel)(void) = NULL;
    if (!library)
        return NULL;
    load_symbol(library, "cblas_dgemm", &dgemm);
    load_symbol(library, "bli_info_get_version_str", &version);
    load_symbol(library, "bli_arch_query_id", &kernel);
    load_symbol(library, "bli_arch_string", &kernel_name);
    printf("%s; kernel %s\n", version(), kernel_name(kernel()));
    return dgemm;
}

/* Its particle begins with the position, and is smaller than this. */
typedef struct rebound_body {
    double x[3], rest[61];
} rebound_body;

static struct {
    void *(*create)(void);
    void (*add)(void *, const char *, ...);
    void *(*set_integrator)(void *, const char *);
    void (*steps)(void *, size_t);
    int (*integrate)(void *, double);
    rebound_body (*centre_of)(void *, size_t, size_t);
    double (*energy)(void *);
    void (*destroy)(void *);
} rebound;

bool load_rebound(void) {
    void *library = open_peer("REBOUND", "python3*/site-packages/librebound*.so");
    const char **version = NULL;
    if (!library)
        return false;
    load_symbol(library, "reb_version_str", &version);
    load_symbol(library, "reb_simulation_create", &rebound.create);
    load_symbol(library, "reb_simulation_add_fmt", &rebound.add);
    load_symbol(library, "reb_simulation_set_integrator", &rebound.set_integrator);
    load_symbol(library, "reb_simulation_steps", &rebound.steps);
    load_symbol(library, "reb_simulation_energy", &rebound.energy);
    load_symbol(library, "reb_simulation_integrate", &rebound.integrate);
    load_symbol(library, "reb_simulation_com_range", &rebound.centre_of);
    load_symbol(library, "reb_simulation_free", &rebound.destroy);
    printf("REBOUND %s; direct summation\n", *version);
    return true;
}

static void *add_bodies(void *sim, const model *m) {
    for (int64_t i = 0; i < m->count; i++) {
        const double *x = m->x + 3 * i, *v = m->v + 3 * i;
        rebound.add(sim, "m x y z vx vy vz", m->mass[i], x[0], x[1], x[2], v[0], v[1], v[2]);
    }
    return sim;
}

void *rebound_start(const model *m, const char *integrator) {
    void *sim = rebound.create();
    rebound.set_integrator(sim, integrator);
    return add_bodies(sim, m);
}

void *rebound_start_ias15(const model *m, double epsilon) {
    void *sim = rebound.create();
    double *first_setting = rebound.set_integrator(sim, "ias15");
    require(first_setting && *first_setting == 1e-9, "this REBOUND keeps epsilon elsewhere");
    *first_setting = epsilon;
    return add_bodies(sim, m);
}

void run_rebound(void *context, int64_t steps) {
    rebound.steps(context, (size_t)steps);
}

void rebound_run_to(void *context, double time, int64_t count, double *x) {
    require(rebound.integrate(context, time) == 0, "REBOUND has failed");
    for (int64_t i = 0; i < count; i++) {
        const rebound_body body = rebound.centre_of(context, (size_t)i, (size_t)i + 1);
        for (int c = 0; c < 3; c++)
            x[3 * i + c] = body.x[c];
    }
}

double rebound_energy(void *context) {
    return rebound.energy(context);
}

void rebound_free(void *context) {
    rebound.destroy(context);
}
