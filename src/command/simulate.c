#include "command/simulate.h"

#include "command/files.h"
#include "command/frames.h"
#include "command/picture.h"
#include "command/ranks.h"
#include "command/report.h"
#include "command/setup.h"
#include "command/signals.h"
#include "command/warnings.h"

#include <inttypes.h>
#include <math.h>
#include <signal.h>

typedef struct run {
    const options *options;
    particle_sim *sim;
    frames frames;
    int64_t first_step, step, last_step;
    double stepping, writing; /* seconds */
    double first_energy;
    bool interrupted;
} run;

static int64_t least(int64_t a, int64_t b) {
    return a < b ? a : b;
}

/* Batches grow to about a twentieth of a second, which is how long a signal may have to wait. */
static bool take_steps(run *r) {
    for (int64_t batch = 1; r->step < r->last_step && !r->interrupted;) {
        const int64_t frame = next_frame(&r->frames, r->step),
                      steps = least(batch, least(frame, r->last_step) - r->step);
        const double start = seconds_now();
        if (!succeeded(particle_sim_step(r->sim, steps)))
            return false;
        const double stepped = seconds_now();
        r->step += steps;
        const bool due =
            r->step == frame || (r->step == r->last_step && r->frames.format == XYZ_FRAMES);
        if (due && !frames_write(&r->frames, r->sim))
            return false;
        r->stepping += stepped - start;
        r->writing += due ? seconds_now() - stepped : 0;
        batch = (int64_t)fmax(
            1, fmin(2 * (double)batch, 0.05 * (double)steps / (stepped - start + 1e-9)));
        share_from_first_rank(&batch, sizeof batch);
        r->interrupted = !on_all_ranks(!caught_signal()) && r->step < r->last_step;
        if (r->stepping + r->writing > 0.3)
            show_progress(r->step, r->last_step,
                          (r->stepping + r->writing) * (double)(r->last_step - r->step) /
                              (double)(r->step - r->first_step));
    }
    show_progress(0, 0, 0);
    return true;
}

/* Each file is tried even if another failed. */
static bool write_results(run *r) {
    const options *o = r->options;
    const double start = seconds_now();
    bool good = !o->checkpoint || write_state(r->sim, o->checkpoint, CHECKPOINT_FILE);
    if (r->interrupted) {
        complain("interrupted after step %" PRId64 "; %s", r->step,
                 !o->checkpoint ? "nothing was saved, since there is no --checkpoint"
                 : good         ? "this command finishes the run:"
                                : "the checkpoint could not be saved");
        if (o->checkpoint && good && is_first_rank())
            print_resuming_command(stderr, o, rank_count(), r->last_step);
    }
    if (o->output && r->frames.format == NO_FRAMES)
        good &= write_state(r->sim, o->output, kind_of_file(o->output));
    if (o->picture)
        good &= draw_picture(r->sim, o->picture);
    r->writing += seconds_now() - start;
    return good;
}

static bool measure_energy(particle_sim *sim, double *energy) {
    double kinetic = 0;
    const bool good = succeeded(particle_sim_measure(sim, HPC_KINETIC_ENERGY, &kinetic)) &&
                      succeeded(particle_sim_measure(sim, HPC_POTENTIAL_ENERGY, energy));
    *energy += kinetic;
    return good;
}

static bool summarise(const run *r) {
    static const char *const backends[] = {"auto", "serial", "OpenMP", "CUDA"};
    const options *o = r->options;
    const particle_sim_info info = info_of(r->sim);
    const double n = (double)info.total, steps = (double)(r->step - r->first_step);
    double energy = 0, collisions = 0;
    if (!measure_energy(r->sim, &energy) ||
        !succeeded(particle_sim_measure(r->sim, HPC_COLLISIONS, &collisions)))
        return false;
    say("Back end = %s, kernels = %s, threads = %d, ranks = %d\n", backends[info.backend],
        hpc_isa(), info.threads, rank_count());
    say("Steps = %" PRId64 " to %" PRId64 ", dt = %g\n", r->first_step, r->step, info.dt);
    say("Energy = %.12g to %.12g", r->first_energy, energy);
    say(r->first_energy != 0 ? ", drift = %.6g\n" : "\n",
        (energy - r->first_energy) / r->first_energy);
    if (o->command == NBODY && !warn_of_drift(o, r->sim, r->first_energy, energy))
        return false;
    if (o->command == NBODY && info.integrator != HPC_HERMITE)
        say("Collisions = %.0f\nInteractions per second = %.4g\n", collisions,
            steps > 0 ? n * (n - 1) * steps / r->stepping : 0);
    if (o->output || o->checkpoint || o->picture)
        say("Output Time = %g seconds.\n", r->writing);
    say("Simulation Time = %g seconds for %" PRId64 " particles.\n", r->stepping, info.total);
    return true;
}

static bool run_to_the_end(run *r) {
    const options *o = r->options;
    if ((o->picture && !can_draw()) ||
        !on_all_ranks(can_write_to(o->checkpoint) && can_write_to(o->picture) &&
                      can_write_to(o->output)))
        return false;
    /* Opening a pipe waits for its reader, and a signal must be able to end that wait. */
    if (!is_pipe(o->output))
        catch_signals();
    if (!set_up(o, &r->sim, &r->last_step) || !measure_energy(r->sim, &r->first_energy))
        return false;
    r->first_step = r->step = info_of(r->sim).steps;
    const double start = seconds_now();
    bool good = frames_open(&r->frames, o, r->sim, r->last_step);
    catch_signals();
    good = good && frames_begin(&r->frames, r->sim);
    r->writing = seconds_now() - start;
    good = good && take_steps(r);
    good &= frames_close(&r->frames);
    return good && write_results(r) && (r->interrupted || summarise(r));
}

int simulate(const options *o) {
    run r = {.options = o};
    const bool good = run_to_the_end(&r);
    particle_sim_destroy(r.sim);
    return !good ? 1 : r.interrupted ? 128 + (caught_signal() ? caught_signal() : SIGTERM) : 0;
}
