/* hpc_gravity and hpc_gravity_field. */
#include "core/error.h"
#include "core/fpmode.h"
#include "core/values.h"
#include "gravity/solver.h"

#include <float.h>
#include <inttypes.h>
#include <stdlib.h>

typedef struct gravity_call {
    const char *function;
    int dim;
    int64_t n, target_count;
    const double *positions, *masses, *targets;
    bool mutual; /* the targets are the bodies */
    double *accelerations, *potentials;
} gravity_call;

static hpc_status check_points(const gravity_call *call, const char *count_name, int64_t count,
                               const char *name, const double *points) {
    if (count < 0 || count > INT64_MAX / 256)
        return BAD_ARGUMENT("%s: %s is %" PRId64 "; it must be a count", call->function, count_name,
                            count);
    TRY(hpc_check_values(call->function, name, points, count * call->dim, true));
    int64_t far =
        hpc_first_outside(points, count * call->dim, -LARGEST_COORDINATE, LARGEST_COORDINATE);
    if (far < count * call->dim)
        return FAIL(HPC_ERROR_NUMERIC, "%s: %s[%" PRId64 "] is %g, beyond the limit of %g",
                    call->function, name, far, points[far], LARGEST_COORDINATE);
    return HPC_OK;
}

static double *copy_rows(double *to, int64_t to_width, const double *from, int64_t from_width,
                         int64_t count, int64_t width) {
    for (int64_t i = 0; i < count; i++)
        copy_row(to + i * to_width, from + i * from_width, width);
    return to;
}

static hpc_status check_result(const gravity_call *call, const char *name, const double *rows) {
    int64_t width = row_width(call->dim), count = call->target_count * width;
    int64_t bad = hpc_first_outside(rows, count, -DBL_MAX, DBL_MAX);
    if (bad == count)
        return HPC_OK;
    return FAIL(HPC_ERROR_NUMERIC, "%s: the %s at point %" PRId64 " overflows", call->function,
                name, bad / width);
}

static hpc_status solve(const gravity_call *call, const gravity_law *law, gravity_solver *solver,
                        double *memory) {
    const int64_t dim = call->dim, width = row_width(call->dim), count = call->target_count;
    const int64_t source_rows = padded_rows(call->n), target_doubles = padded_rows(count) * width;
    double *pulls = memory + source_rows * (width + 1), *energies = pulls + target_doubles;
    bodies all = {call->n, copy_rows(memory, width, call->positions, dim, call->n, dim),
                  copy_rows(memory + source_rows * width, 1, call->masses, 1, call->n, 1), NULL};
    bodies targets = all;
    if (!call->mutual)
        targets = (bodies){
            .count = count,
            .x = copy_rows(energies + target_doubles, width, call->targets, dim, count, dim)};
    int threads = hpc_solver_threads(call->n, count, 2) > 1 ? hpc_threads() : 1;
    if (!hpc_solver_prepare(solver, call->dim, law, &all, call->mutual ? NULL : &targets, threads))
        return OUT_OF_MEMORY("the tiles of the bodies");
    threads = hpc_solver_threads(solver->massive.count, count, threads);
    if (call->accelerations) {
        if (call->mutual)
            hpc_solver_accelerate(solver, (pair_share){0, 1, threads}, pulls);
        else
            hpc_solver_field(solver, solver->pull, &targets, threads, pulls);
        TRY(check_result(call, "acceleration", pulls));
    }
    if (call->potentials) {
        hpc_solver_field(solver, solver->energy, &targets, threads, energies);
        TRY(check_result(call, "potential", energies));
        copy_rows(call->potentials, 1, energies, width, count, 1);
    }
    if (call->accelerations)
        copy_rows(call->accelerations, dim, pulls, width, count, dim);
    return HPC_OK;
}

static hpc_status check_and_solve(const gravity_call *call, const hpc_gravity_options *options) {
    DEFAULT_FP_MODE();
    gravity_law law;
    TRY(hpc_check_dim(call->function, call->dim));
    TRY(hpc_gravity_law(call->function, options, &law));
    TRY(check_points(call, "n", call->n, "positions", call->positions));
    TRY(hpc_check_values(call->function, "masses", call->masses, call->n, false));
    if (!call->mutual)
        TRY(check_points(call, "target_count", call->target_count, "targets", call->targets));
    const int64_t width = row_width(call->dim);
    double *memory =
        hpc_allocate_zeroed(padded_rows(call->n) * (width + 1) +
                                padded_rows(call->target_count) * width * (call->mutual ? 2 : 3),
                            sizeof(double));
    if (!memory)
        return OUT_OF_MEMORY("a copy of the bodies");
    gravity_solver solver = {0};
    hpc_status status = solve(call, &law, &solver, memory);
    hpc_solver_free(&solver);
    free(memory);
    return status;
}

hpc_status hpc_gravity(int dim, int64_t n, const double *positions, const double *masses,
                       const hpc_gravity_options *options, double *accelerations,
                       double *potentials) {
    return check_and_solve(&(gravity_call){"hpc_gravity", dim, n, n, positions, masses, NULL, true,
                                           accelerations, potentials},
                           options);
}

hpc_status hpc_gravity_field(int dim, int64_t n, const double *positions, const double *masses,
                             int64_t target_count, const double *targets,
                             const hpc_gravity_options *options, double *accelerations,
                             double *potentials) {
    return check_and_solve(&(gravity_call){"hpc_gravity_field", dim, n, target_count, positions,
                                           masses, targets, false, accelerations, potentials},
                           options);
}
