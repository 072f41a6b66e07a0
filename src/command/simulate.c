#include "command/simulate.h"

#include "command/ensemble.h"
#include "command/files.h"
#include "command/forces.h"
#include "command/formats.h"
#include "command/frames.h"
#include "command/logs.h"
#include "command/picture.h"
#include "command/planets.h"
#include "command/ranks.h"
#include "command/report.h"
#include "command/setup.h"
#include "command/signals.h"
#include "command/units.h"
#include "command/warnings.h"

#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

typedef struct run {
    const options *options;
    particle_sim *sim;
    frames frames;
    logs logs;
    trails trails;
    int64_t first_step, step, last_step;
    double stepping, writing; /* seconds */
    double first_energy, first_conserved;
    tracers tracers;
    bool interrupted, stopped; /* by a signal; by an event */
} run;

static int64_t least(int64_t a, int64_t b) {
    return a < b ? a : b;
}

/* The next multiple of an interval, or never. */
static int64_t next_multiple(const run *r, bool wanted, int64_t interval) {
    return wanted ? (r->step / interval + 1) * interval : INT64_MAX;
}

/* The steps at which each thing is next to be written. */
typedef struct agenda {
    int64_t frame, log, trail, checkpoint;
} agenda;

static agenda agenda_of(const run *r) {
    const options *o = r->options;
    const int64_t frame = next_frame(&r->frames, r->step);
    return (agenda){r->frames.format == LIBRARY_FRAMES ? least(frame, r->last_step) : frame,
                    o->log || o->table || o->element_log
                        ? least(next_multiple(r, true, o->every), r->last_step)
                        : INT64_MAX,
                    next_multiple(r, o->trails, r->trails.interval),
                    next_multiple(r, o->checkpoint_every > 0, o->checkpoint_every)};
}

/* The checkpoint comes last, so that the files have all that it has seen. */
static bool write_what_is_due(run *r, const agenda *due) {
    return (r->options->command != NBODY || logs_take_events(&r->logs, r->sim)) &&
           ((r->step != due->frame && !(r->stopped && r->frames.format != NO_FRAMES)) ||
            frames_write(&r->frames, r->sim)) &&
           ((r->step != due->log && !r->stopped) || logs_write(&r->logs, r->sim)) &&
           (r->step != due->trail || extend_trails(&r->trails, r->sim)) &&
           (r->step != due->checkpoint || r->step == r->last_step ||
            succeeded(particle_sim_save(r->sim, r->options->checkpoint)));
}

/* Batches grow to about a twentieth of a second, which is how long a signal may have to wait. */
static bool take_steps(run *r) {
    /* One step of Hermite's may take any time. */
    if (is_adaptive(info_of(r->sim).integrator) &&
        !succeeded(particle_sim_set_interrupt_callback(r->sim, has_caught_signal, NULL)))
        return false;
    for (int64_t batch = 1; r->step < r->last_step && !r->interrupted && !r->stopped;) {
        const agenda due = agenda_of(r);
        const int64_t stop = least(least(due.frame, due.log), least(due.trail, due.checkpoint)),
                      steps = least(r->options->strain_rate ? 1 : batch,
                                    least(stop, r->last_step) - r->step);
        const double start = seconds_now();
        const hpc_status status = particle_sim_step(r->sim, steps);
        r->stopped = status == HPC_STOPPED && on_all_ranks(!caught_signal());
        if (r->stopped)
            complain("%s", hpc_last_error());
        if ((status != HPC_STOPPED && !succeeded(status)) ||
            (r->options->strain_rate && !strain_cell(r->options, r->sim)))
            return logs_take_events(&r->logs, r->sim), false;
        const double stepped = seconds_now();
        r->step = info_of(r->sim).steps;
        if (!write_what_is_due(r, &due))
            return false;
        r->stepping += stepped - start;
        r->writing += r->step == stop ? seconds_now() - stepped : 0;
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
    bool good = !o->checkpoint || succeeded(particle_sim_save(r->sim, o->checkpoint));
    if (r->interrupted) {
        complain("interrupted after step %" PRId64 "; %s", r->step,
                 !o->checkpoint ? "nothing was saved, since there is no --checkpoint"
                 : good         ? "this command finishes the run:"
                                : "the checkpoint could not be saved");
        if (o->checkpoint && good && is_first_rank())
            print_resuming_command(stderr, o, rank_count(), r->last_step);
    }
    if (o->output && r->frames.format == NO_FRAMES) {
        good &= write_output(o, r->sim);
        warn_of_losses(r->sim, o->output, kind_of_output(o), false);
    }
    if (o->picture)
        good &= (!o->trails || r->trails.bodies == info_of(r->sim).total ||
                 extend_trails(&r->trails, r->sim)) &&
                draw_picture(r->sim, &r->trails, o->picture);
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

/* A pair that crosses the cutoff of a potential that jumps there changes the energy, however small
 * dt is. */
static bool reports_conserved(const run *r) {
    return potential_jumps(r->options) && !is_driven(r->options, r->sim);
}

static bool measure_conserved(const run *r, double *energy) {
    return !reports_conserved(r) ||
           (set_force(r->options, r->sim, true) && measure_energy(r->sim, energy) &&
            set_force(r->options, r->sim, false));
}

static void say_drift(const char *what, double first, double last) {
    say("%s = %.12g to %.12g", what, first, last);
    say(first != 0 ? ", drift = %.6g\n" : "\n", (last - first) / first);
}

static bool summarise(const run *r) {
    static const char *const backends[] = {"auto", "serial", "OpenMP", "CUDA"};
    const options *o = r->options;
    const particle_sim_info info = info_of(r->sim);
    const double n = (double)info.total, steps = (double)(r->step - r->first_step);
    double energy = 0, conserved = 0, collisions = 0;
    if (!measure_energy(r->sim, &energy) || !measure_conserved(r, &conserved) ||
        !succeeded(particle_sim_measure(r->sim, HPC_COLLISIONS, &collisions)))
        return false;
    say("Back end = %s, kernels = %s, threads = %d, ranks = %d\n", backends[info.backend],
        hpc_isa(), info.threads, rank_count());
    say("Steps = %" PRId64 " to %" PRId64 ", dt = %g\n", r->first_step, r->step,
        info.dt * units_of(o).time);
    say_drift("Energy", r->first_energy, energy);
    energy += r->logs.event_energy;
    if (r->logs.event_count > 0)
        say("Events = %" PRId64 "\n", r->logs.event_count),
            say_drift("Energy with what the events took", r->first_energy, energy);
    show_new_notes(r->sim, NULL);
    if (reports_conserved(r))
        say_drift("Conserved energy, with the potential shifted to 0 at the cutoff",
                  r->first_conserved, conserved);
    if (o->command == NBODY && !warn_of_drift(o, r->sim, r->first_energy, energy, &r->tracers))
        return false;
    if (o->command == NBODY && !watches_passages(info.integrator))
        say("Collisions = %.0f\nInteractions per second = %.4g\n", collisions,
            steps > 0 ? n * (n - 1) * steps / r->stepping : 0);
    if (o->output || o->checkpoint || o->picture || o->log || o->table)
        say("Output Time = %g seconds.\n", r->writing);
    say("Simulation Time = %g seconds for %" PRId64 " particles.\n", r->stepping, info.total);
    return true;
}

static bool run_to_the_end(run *r) {
    const options *o = r->options;
    if ((o->picture && !can_draw()) ||
        !on_all_ranks(files_are_distinct(o) && can_write_to(o->checkpoint) &&
                      can_write_to(o->picture) && can_write_to(o->output) && can_write_to(o->log) &&
                      can_write_to(o->table) && can_write_to(o->element_log) &&
                      can_write_to(o->events)))
        return false;
    /* Opening a pipe waits for its reader, and a signal must be able to end that wait. */
    if (!is_pipe(o->output) && !is_pipe(o->log) && !is_pipe(o->table) && !is_pipe(o->element_log) &&
        !is_pipe(o->events))
        catch_signals();
    if (!set_up(o, &r->sim, &r->last_step) || !measure_conserved(r, &r->first_conserved) ||
        !measure_energy(r->sim, &r->first_energy))
        return false;
    if (o->command == NBODY && !watch_tracers(o, r->sim, &r->tracers))
        return false;
    r->first_step = r->step = info_of(r->sim).steps;
    skip_notes(r->sim);
    const double start = seconds_now();
    bool good = frames_open(&r->frames, o, r->sim, r->last_step) &&
                logs_open(&r->logs, o, r->sim, r->last_step);
    catch_signals();
    good = good && frames_begin(&r->frames, r->sim) &&
           (!o->trails || start_trails(&r->trails, r->sim, r->last_step - r->step));
    r->writing = seconds_now() - start;
    good = good && take_steps(r);
    good &= frames_close(&r->frames);
    good &= logs_close(&r->logs);
    return good && write_results(r) && (r->interrupted || summarise(r));
}

int simulate(const options *o) {
    run r = {.options = o};
    const bool good = run_to_the_end(&r);
    particle_sim_destroy(r.sim);
    free(r.trails.points);
    free_tracers(&r.tracers);
    return !good ? 1 : r.interrupted ? 128 + (caught_signal() ? caught_signal() : SIGTERM) : 0;
}
