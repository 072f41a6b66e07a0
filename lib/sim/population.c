/* Particles that come and go. */
#include "step/population.h"

#include "core/values.h"
#include "sim/sim.h"

#include <inttypes.h>
#include <stdlib.h>

static hpc_status check_count(const char *function, int64_t count) {
    return count >= 0
               ? HPC_OK
               : BAD_ARGUMENT("%s: count is %" PRId64 "; it must be 0 or more", function, count);
}

static hpc_status check_new_rows(const char *function, int dim, int64_t count,
                                 const double *positions, const double *velocities) {
    TRY(check_count(function, count));
    if (count > MOST_PARTICLES)
        return FAIL(HPC_ERROR_MEMORY,
                    "%s: count is %" PRId64 "; a process holds at most 2^30 particles", function,
                    count);
    TRY(hpc_check_values(function, "positions", positions, positions ? count * dim : 0, true));
    return hpc_check_values(function, "velocities", velocities, velocities ? count * dim : 0, true);
}

hpc_status particle_sim_insert(particle_sim *sim, int64_t count, const double *positions,
                               const double *velocities) {
    ENTER(sim);
    sim_run *run = &sim->run;
    TRY(comm_agree_on(run->comm, __func__,
                      check_new_rows(__func__, run->state.store.dim, count, positions, velocities),
                      0));
    return hpc_run_insert(run, count, positions, velocities);
}

static hpc_status mark_rows(const char *function, int64_t brought, int64_t count,
                            const int64_t *rows, int64_t *marks) {
    TRY(check_count(function, count));
    if (count > 0 && !rows)
        return BAD_ARGUMENT("%s: rows is NULL", function);
    if (!marks)
        return OUT_OF_MEMORY("the numbers of the particles");
    for (int64_t k = 0; k < count; k++) {
        if (rows[k] < 0 || rows[k] >= brought)
            return BAD_ARGUMENT("%s: rows[%" PRId64 "] is %" PRId64 ", but there are %" PRId64
                                " rows",
                                function, k, rows[k], brought);
        if (marks[rows[k]] < 0)
            return BAD_ARGUMENT("%s: row %" PRId64 " comes twice, as rows[%" PRId64
                                "] and rows[%" PRId64 "]",
                                function, rows[k], ~marks[rows[k]], k);
        marks[rows[k]] = ~k;
    }
    return HPC_OK;
}

hpc_status particle_sim_remove(particle_sim *sim, int64_t count, const int64_t *rows) {
    ENTER(sim);
    sim_run *run = &sim->run;
    int64_t *marks = hpc_allocate_zeroed(run->state.brought, sizeof *marks);
    hpc_status status = comm_agree_on(
        run->comm, __func__, mark_rows(__func__, run->state.brought, count, rows, marks), 0);
    status = status == HPC_OK ? hpc_run_remove(run, marks) : status;
    free(marks);
    return status;
}
