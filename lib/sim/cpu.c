#include "sim/cpu.h"

#include "core/team.h"
#include "motion/few_bodies.h"
#include "motion/integrate.h"
#include "sim/long_range.h"
#include "sim/short_range.h"

#include <inttypes.h>
#include <string.h>

/* One public call. Each part has a report of its own. */
typedef struct cpu_call {
    particle_sim *sim;
    int threads, light_threads;
    const move_kernels *kernels;
    move_job job;
    hpc_quantity quantity;
    void *reports;
    row_sink *sink;
    const double *rows;
} cpu_call;

typedef struct total_report {
    _Alignas(CACHE_LINE) exact_sum sum;
} total_report;

static size_t row_size(const particle_sim *sim) {
    return (size_t)row_width(sim->store.dim) * sizeof(double);
}

/* The store's buffers change places when it is rearranged. */
static void follow_store(cpu_call *call) {
    call->job = hpc_sim_move_job(call->sim);
    call->light_threads = (int)min64(hpc_sim_light_threads(call->sim), call->threads);
}

static hpc_status begin(particle_sim *sim, cpu_call *call) {
    static const move_kernels *const kernels[] = {LIST_PER_ISA(hpc_move_kernels)};
    call->sim = sim;
    call->threads = hpc_sim_threads(sim);
    call->kernels = kernels[hpc_cpu()->isa];
    int64_t new_team = sim->prepared_threads != call->threads;
    bool allocated = hpc_buffer_reserve(&sim->reports, call->threads, sizeof(total_report));
    TRY(hpc_comm_agree_max(sim->comm, allocated ? HPC_OK : OUT_OF_MEMORY("the threads' reports"),
                           &new_team, 1));
    sim->prepared &= !new_team;
    sim->prepared_threads = call->threads;
    call->reports = sim->reports.data;
    follow_store(call);
    return HPC_OK;
}

static hpc_status prepare(cpu_call *call) {
    particle_sim *sim = call->sim;
    if (is_short_range(&sim->settings))
        TRY(hpc_short_range_prepare(sim, call->threads));
    else if (sim->settings.force.kind == FORCE_GRAVITY && !sim->prepared)
        TRY(hpc_long_range_prepare(sim, call->threads));
    else
        return HPC_OK;
    follow_store(call);
    return HPC_OK;
}

static hpc_status reserve_rows(particle_sim *sim, buffer *rows) {
    return comm_agree_memory(sim->comm,
                             hpc_buffer_reserve(rows, padded_rows(sim->store.count), row_size(sim)),
                             "the forces");
}

static void hand_over_part(void *context, int part) {
    cpu_call *call = context;
    const store *s = &call->sim->store;
    const int64_t first = part_start(s->count, part, call->light_threads);
    call->sink(call, part, first, part_start(s->count, part + 1, call->light_threads) - first,
               call->rows ? call->rows + first * row_width(s->dim) : NULL);
}

/* Gives a sink rows that are already known, or NULL. */
HPC_INLINE void hand_over(cpu_call *call, const double *rows, row_sink *sink) {
    if (call->light_threads == 1) {
        sink(call, 0, 0, call->sim->store.count, rows);
        return;
    }
    call->rows = rows;
    call->sink = sink;
    hpc_for_parts(call->light_threads, hand_over_part, call);
}

static void keep_forces(void *context, int part, int64_t first, int64_t count, const double *rows) {
    const particle_sim *sim = ((const cpu_call *)context)->sim;
    (void)part;
    memcpy((char *)sim->forces.data + (size_t)first * row_size(sim), rows,
           (size_t)count * row_size(sim));
}

static hpc_status find_forces(cpu_call *call) {
    particle_sim *sim = call->sim;
    if (sim->forces_known || sim->settings.force.kind == FORCE_NONE)
        return HPC_OK;
    TRY(prepare(call));
    TRY(reserve_rows(sim, &sim->forces));
    TRY(is_short_range(&sim->settings) ? hpc_short_range_pass(sim, false, keep_forces, call)
                                       : hpc_long_range_pass(sim, false, sim->forces.data));
    sim->forces_known = true;
    return HPC_OK;
}

static void move_rows(void *context, int part, int64_t first, int64_t count, const double *rows) {
    const cpu_call *call = context;
    call->kernels->move(&call->job, first, count, rows, (move_report *)call->reports + part);
}

hpc_status hpc_sim_blew_up(int64_t particle, int64_t step) {
    return FAIL(HPC_ERROR_NUMERIC,
                "particle_sim_step: particle %" PRId64 " blew up in step %" PRId64
                ": its position or velocity is no longer finite and within range",
                particle, step);
}

/* Combines the reports of all threads and ranks. */
static hpc_status conclude(cpu_call *call, bool moved) {
    particle_sim *sim = call->sim;
    int64_t maxima[] = {0, -INT64_MAX};
    for (int part = 0; part < call->threads; part++) {
        const move_report *report = (const move_report *)call->reports + part;
        maxima[0] = max64(maxima[0], (int64_t)bits_of(report->stride2));
        maxima[1] = max64(maxima[1], -report->blown);
    }
    sim->kick_pending = moved && sim->settings.integrator == HPC_VELOCITY_VERLET;
    if (moved) {
        sim->clock.steps++;
        sim->forces_known = sim->store.present[COLUMN_GIVEN] = false;
        sim->clock.half_collisions +=
            sim->settings.force.kind == FORCE_GRAVITY ? sim->gravity.half_collisions : 0;
    }
    if (sim->comm)
        TRY(hpc_comm_agree_max(sim->comm, HPC_OK, maxima, HPC_COUNT_OF(maxima)));
    if (moved && is_short_range(&sim->settings))
        hpc_short_range_moved(sim, sqrt(double_of((uint64_t)maxima[0])));
    return maxima[1] == -INT64_MAX ? HPC_OK : hpc_sim_blew_up(-maxima[1], sim->clock.steps);
}

/* Short-range forces that are not kept go straight from the sweep to the integrator. */
HPC_INLINE hpc_status advance(cpu_call *call, bool moves) {
    particle_sim *sim = call->sim;
    const bool fused = moves && !sim->forces_known && is_short_range(&sim->settings);
    TRY(fused ? prepare(call) : find_forces(call));
    call->job.rule.second_kick = sim->kick_pending;
    call->job.rule.moves = moves;
    for (int part = 0; part < call->threads; part++) {
        move_report *report = (move_report *)call->reports + part;
        report->stride2 = 0;
        report->blown = INT64_MAX;
    }
    if (fused)
        TRY(hpc_short_range_pass(sim, false, move_rows, call));
    else
        hand_over(call, forces_of(sim), move_rows);
    return conclude(call, moves);
}

/* Follows a step of the general path. Returns the steps taken. */
static int64_t step_few_bodies(const cpu_call *call, int64_t steps) {
    static const few_body_kernel *const kernels[] = {LIST_PER_ISA(hpc_few_bodies)};
    particle_sim *sim = call->sim;
    const gravity_solver *solver = &sim->gravity.solver;
    if (steps < 2 || sim->total > FEW_BODIES || sim->settings.force.kind != FORCE_GRAVITY ||
        sim->comm || solver->law.needs_care || solver->all.radius || solver->law.min_distance > 0 ||
        call->job.rule.gm != 0 || call->job.rule.has_own_forces)
        return 0;
    const int64_t taken =
        kernels[hpc_cpu()->isa]->run(&call->job, &solver->law, &solver->all, steps);
    sim->clock.steps += taken;
    return taken;
}

hpc_status hpc_cpu_step(particle_sim *sim, int64_t steps) {
    cpu_call call;
    TRY(begin(sim, &call));
    sim->device.unsent |= 1U << COLUMN_POSITION | 1U << COLUMN_VELOCITY;
    hpc_status status = HPC_OK;
    while (steps > 0 && (status = advance(&call, true)) == HPC_OK)
        steps -= 1 + step_few_bodies(&call, steps - 1);
    if (!sim->kick_pending || (status != HPC_OK && status != HPC_ERROR_NUMERIC))
        return status;
    /* A step that blew up is finished too, and its message is the one that counts. */
    char message[ERROR_TEXT_SIZE];
    if (status != HPC_OK)
        memcpy(message, hpc_last_error(), sizeof message);
    hpc_status finished = advance(&call, false);
    return status == HPC_OK ? finished : FAIL(status, "%s", message);
}

hpc_status hpc_cpu_finish_step(particle_sim *sim) {
    hpc_status status = hpc_cpu_step(sim, 0);
    return status == HPC_ERROR_NUMERIC ? HPC_OK : status;
}

static void add_fields(void *context, int part, int64_t first, int64_t count, const double *rows) {
    const cpu_call *call = context;
    (void)part;
    call->kernels->accelerations(&call->job, first, count, rows,
                                 (double *)call->sim->store.spare[0].data +
                                     first * row_width(call->job.rule.dim));
}

hpc_status hpc_cpu_accelerations(particle_sim *sim) {
    cpu_call call;
    TRY(begin(sim, &call));
    TRY(find_forces(&call));
    TRY(reserve_rows(sim, &sim->store.spare[0]));
    hand_over(&call, forces_of(sim), add_fields);
    return HPC_OK;
}

static void add_shares(void *context, int part, int64_t first, int64_t count, const double *rows) {
    const cpu_call *call = context;
    const move_job job = call->job;
    const hpc_quantity quantity = call->quantity;
    const bool per_mass = call->sim->settings.force.kind == FORCE_GRAVITY;
    exact_sum *sum = &((total_report *)call->reports)[part].sum;
    for (int64_t i = 0; i < count; i++)
        exact_add(sum, particle_share(quantity, &job.rule, &job.rows, first + i,
                                      rows ? rows + i * row_width(job.rule.dim) : NULL, per_mass));
}

hpc_status hpc_cpu_total(particle_sim *sim, hpc_quantity quantity, exact_sum *total) {
    cpu_call call;
    TRY(begin(sim, &call));
    call.quantity = quantity;
    memset(call.reports, 0, (size_t)call.threads * sizeof(total_report));
    if (quantity == HPC_KINETIC_ENERGY || sim->settings.force.kind == FORCE_NONE) {
        hand_over(&call, NULL, add_shares);
    } else if (is_short_range(&sim->settings)) {
        TRY(prepare(&call));
        TRY(hpc_short_range_pass(sim, true, add_shares, &call));
    } else {
        TRY(prepare(&call));
        TRY(reserve_rows(sim, &sim->store.spare[0]));
        TRY(hpc_long_range_pass(sim, true, sim->store.spare[0].data));
        hand_over(&call, sim->store.spare[0].data, add_shares);
    }
    for (int part = 0; part < call.threads; part++)
        hpc_exact_merge(total, &((const total_report *)call.reports)[part].sum);
    return HPC_OK;
}
