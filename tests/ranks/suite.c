#include "ranks/suite.h"

#include "sim/sim.h"
#include "support/columns.h"

typedef enum bringing {
    EVENLY,
    ALL_FROM_THE_LAST
} bringing;

static particle_sim *start_share(const world *w, const scenario *s, bringing how) {
    const int64_t first = how == EVENLY ? share_start(s->n, w->rank, w->ranks) : 0;
    const int64_t count = how == EVENLY ? share_start(s->n, w->rank + 1, w->ranks) - first
                          : w->rank == w->ranks - 1 ? s->n
                                                    : 0;
    particle_sim *sim = NULL;
    assert_ok(particle_sim_create(s->dim, count, &sim));
    apply_scenario(sim, s, first, count);
    return sim;
}

static hpc_status attach(const world *w, particle_sim *sim) {
    const hpc_transport transport = w->connect(w);
    return particle_sim_attach(sim, &transport);
}

static particle_sim *start_distributed(const world *w, const scenario *s, bringing how) {
    particle_sim *sim = start_share(w, s, how);
    assert_ok(attach(w, sim));
    return sim;
}

static void step_both(particle_sim *sim, particle_sim *serial, int64_t steps) {
    assert_ok(particle_sim_step(sim, steps));
    assert_ok(particle_sim_step(serial, steps));
    assert_same_state(sim, serial);
}

static void finish(particle_sim *sim, particle_sim *serial, scenario *s) {
    particle_sim_destroy(sim), particle_sim_destroy(serial);
    free_scenario(s);
}

static void compare_pairs(particle_sim *sim, particle_sim *serial) {
    const particle_sim_info info = describe(sim);
    int64_t total = 0, count = 0, at = 0;
    assert_ok(particle_sim_list_pairs(serial, 1.2, 0, NULL, NULL, &total));
    int64_t *all = calloc((size_t)total + 1, 4 * sizeof *all), *own = all + 2 * total;
    assert_ok(particle_sim_list_pairs(serial, 1.2, total, all, NULL, &total));
    assert_ok(particle_sim_list_pairs(sim, 1.2, total, own, NULL, &count));
    while (at < total && all[2 * at] < info.first)
        at++;
    assert_true(at + count == total || all[2 * (at + count)] >= info.first + info.count);
    assert_memory_equal(own, all + 2 * at, (size_t)count * 2 * sizeof *all);
    free(all);
}

/* Every tenth particle jumps far. */
static void kick_both(generator *random, particle_sim *sim, particle_sim *serial,
                      const scenario *s) {
    const particle_sim_info info = describe(sim);
    double *v = random_doubles(random, s->n * s->dim, -1, 1);
    for (int64_t k = 0; k < s->n * s->dim; k += 10)
        v[k] *= 20 / s->dt;
    assert_ok(particle_sim_set(serial, HPC_VELOCITY, v, s->n * s->dim));
    assert_ok(particle_sim_set(sim, HPC_VELOCITY, v + info.first * s->dim, info.count * s->dim));
    free(v);
}

void short_range_equals_serial(const world *w) {
    generator random = 120 + (uint64_t)w->ranks;
    assert_ok(hpc_set_threads(w->ranks < 4 ? 2 : 1));
    for (int trial = 0; trial < w->effort; trial++) {
        scenario s =
            random_scenario(&random, w->ranks < 4 && trial % 4 == 0 ? 50000 : 1200, CALLBACK);
        particle_sim *serial = start_scenario(&s),
                     *sim = start_distributed(w, &s, (bringing)(trial % 2));
        sim->run.comm->longest_message = trial % 3 ? sim->run.comm->longest_message : 4099;
        step_both(sim, serial, 7);
        for (hpc_quantity q = HPC_KINETIC_ENERGY; q <= HPC_VIRIAL; q++)
            assert_close(measure(sim, q), measure(serial, q), 0);
        compare_pairs(sim, serial);
        if (s.force != LENNARD_JONES)
            kick_both(&random, sim, serial, &s);
        step_both(sim, serial, 2);
        finish(sim, serial, &s);
    }
    assert_ok(hpc_set_threads(0));
}

void gravity_equals_serial(const world *w) {
    generator random = 130 + (uint64_t)w->ranks;
    for (int trial = 0; trial < max64(3, w->effort); trial++) {
        scenario s = random_gravity(&random, trial % 5 == 4 ? 20 : 900, (hpc_precision)(trial % 3));
        particle_sim *serial = start_scenario(&s),
                     *sim = start_distributed(w, &s, (bringing)(trial % 2));
        const particle_sim_info info = describe(sim);
        double *a = get_field(sim, HPC_ACCELERATION),
               *expected = get_field(serial, HPC_ACCELERATION), largest = 0;
        for (int64_t k = 0; k < s.n * s.dim; k++)
            largest = fmax(largest, fabs(expected[k]));
        for (int64_t k = 0; k < info.count * s.dim; k++)
            assert_close(a[k], expected[info.first * s.dim + k], 1e-14 * largest);
        if (s.gravity.precision == HPC_PRECISION_PORTABLE) {
            step_both(sim, serial, 3);
        } else {
            assert_ok(particle_sim_step(sim, 1));
            assert_ok(particle_sim_step(serial, 1));
        }
        assert_close(measure(sim, HPC_COLLISIONS), measure(serial, HPC_COLLISIONS), 0);
        const double energy = measure(serial, HPC_POTENTIAL_ENERGY);
        assert_close(measure(sim, HPC_POTENTIAL_ENERGY), energy,
                     s.gravity.precision == HPC_PRECISION_PORTABLE ? 0 : 1e-12 * fabs(energy));
        free(a), free(expected);
        finish(sim, serial, &s);
    }
}

/* Every seventh particle goes, and the last rank brings the first of them back. */
static void thin_both(const world *w, particle_sim *sim, particle_sim *serial) {
    double *x = get_field(serial, HPC_POSITION);
    for (particle_sim **each = (particle_sim *[]){sim, serial, NULL}; *each; each++) {
        const particle_sim_info info = describe(*each);
        int64_t *rows = calloc((size_t)info.count + 1, sizeof *rows), count = 0;
        for (int64_t row = 0; row < info.count; row++)
            if ((info.first + row) % 7 == 0)
                rows[count++] = row;
        assert_ok(particle_sim_remove(*each, count, rows));
        free(rows);
    }
    assert_ok(particle_sim_insert(sim, w->rank == w->ranks - 1, x, NULL));
    assert_ok(particle_sim_insert(serial, 1, x, NULL));
    free(x);
}

/* A particle that the first rank brings shifts the numbers of all later ones. */
static void insert_and_remove_on_the_first_rank(const world *w, particle_sim *sim) {
    const int64_t row = describe(sim).count;
    assert_ok(particle_sim_insert(sim, w->rank == 0, NULL, NULL));
    assert_ok(particle_sim_remove(sim, w->rank == 0, &row));
}

void experiments_equal_serial(const world *w) {
    generator random = 135 + (uint64_t)w->ranks;
    assert_ok(hpc_set_threads(w->ranks < 4 ? 2 : 1));
    for (int trial = 0; trial < w->effort * (w->effort > 10 ? 3 : 1); trial++) {
        scenario s = trial % 2
                         ? random_experiment(&random, 1200)
                         : random_mixture(&random, w->ranks < 4 && trial % 8 == 0 ? 30000 : 1200);
        if (trial % 5 == 0)
            skew_scenario(&random, &s), tilt_by_whole_edges(&random, &s);
        s.callback = trial % 3 == 1 ? swirl : NULL;
        particle_sim *serial = start_scenario(&s),
                     *sim = start_distributed(w, &s, (bringing)(trial / 2 % 2));
        for (int round = 0; round < 2; round++) {
            step_both(sim, serial, 4);
            for (hpc_quantity q = HPC_KINETIC_ENERGY; q <= HPC_TEMPERATURE; q++)
                assert_close(measure(sim, q), measure(serial, q), 0);
        }
        if (s.has_cell)
            compare_pairs(sim, serial);
        double tensors[2][9];
        if (particle_sim_pressure_tensor(serial, tensors[0]) == HPC_OK) {
            assert_ok(particle_sim_pressure_tensor(sim, tensors[1]));
            assert_same_bits(tensors[0], tensors[1], (int64_t)s.dim * s.dim);
        }
        if (s.n > 100 && s.pairs.species < 2) {
            thin_both(w, sim, serial);
            insert_and_remove_on_the_first_rank(w, sim);
            step_both(sim, serial, 2);
        }
        finish(sim, serial, &s);
    }
    assert_ok(hpc_set_threads(0));
}

void orbits_equal_serial(const world *w) {
    generator random = 137;
    for (int trial = 0; trial < (w->effort > 2 ? 3 : 1); trial++) {
        scenario s = random_cluster(&random, trial == 1 ? 300 : 14);
        s.gravity.softening = 1;
        s.force = trial == 2 ? NO_FORCE : GRAVITY;
        s.gm = trial == 2;
        particle_sim *serial = start_scenario(&s),
                     *sim = start_distributed(w, &s, (bringing)(trial % 2));
        step_both(sim, serial, 1);
        assert_ok(particle_sim_save(sim, w->file));
        particle_sim_destroy(sim);
        const hpc_transport transport = w->connect(w);
        assert_ok(particle_sim_load_attached(w->file, &transport, &sim));
        step_both(sim, serial, 1);
        finish(sim, serial, &s);
    }
}

static int fail_late(void *user, double time, int64_t count, const double *x, const double *v,
                     double *forces) {
    (void)count, (void)x, (void)v, (void)forces;
    return time > 0.25 ? *(const int *)user : 0;
}

void one_ranks_callback_fails_all(const world *w) {
    generator random = 138;
    scenario s = plain_scenario(&random, 2, 200, 15);
    s.dt = 0.1;
    int result = w->rank == w->ranks - 1 ? 5 : 0;
    particle_sim *serial = start_scenario(&s), *sim = start_distributed(w, &s, EVENLY);
    assert_ok(particle_sim_set_force_callback(sim, fail_late, &result));
    assert_fails(particle_sim_step(sim, 9), HPC_ERROR_CALLBACK, "returned 5 at time 0.3");
    assert_ok(particle_sim_step(serial, 2));
    assert_same_state(sim, serial);
    assert_refused(particle_sim_remove(sim, result > 0, (int64_t[]){200}), "rows[0] is 200");
    result = 0;
    step_both(sim, serial, 2);
    finish(sim, serial, &s);
}

/* It starts in a corner, and drifts by its own width. */
void a_droplet_keeps_all_ranks_busy(const world *w) {
    generator random = 140;
    scenario s = plain_scenario(&random, 2, 6400, 100);
    s.hi[0] = s.hi[1] = 1e5;
    set_all_boundaries(&s, HPC_REFLECT);
    s.integrator = HPC_SYMPLECTIC_EULER;
    particle_sim *serial = start_scenario(&s), *sim = start_distributed(w, &s, ALL_FROM_THE_LAST);
    step_both(sim, serial, 1);
    for (int64_t k = 0; k < 2 * s.n; k++)
        s.field[HPC_VELOCITY][k] = 25 / s.dt;
    assert_ok(particle_sim_set(serial, HPC_VELOCITY, s.field[HPC_VELOCITY], 2 * s.n));
    assert_ok(particle_sim_set(sim, HPC_VELOCITY, s.field[HPC_VELOCITY], 2 * describe(sim).count));
    step_both(sim, serial, 4);
    measure(sim, HPC_VIRIAL);
    assert_in_range(describe(sim).held, s.n / w->ranks * 9 / 10, s.n / w->ranks * 11 / 10);
    /* A step that rebuilds nothing sends one message to each neighbour. */
    assert_ok(particle_sim_set_integrator(sim, s.integrator, 1e-9));
    const int64_t before = describe(sim).messages;
    assert_ok(particle_sim_step(sim, 11));
    assert_in_range(describe(sim).messages - before, w->ranks > 1 ? 10 : 0,
                    10 * min64(w->ranks - 1, 12));
    finish(sim, serial, &s);
}

void a_tiny_box_equals_serial(const world *w) {
    generator random = 150;
    for (int trial = 0; trial < 2; trial++) {
        scenario s = plain_scenario(&random, 3, trial ? 3 : 90, 2);
        set_all_boundaries(&s, HPC_PERIODIC);
        for (int64_t k = 0; k < 3 * s.n; k++)
            s.field[HPC_POSITION][k] = 0.5 * random_below(&random, 7) - 0.5;
        particle_sim *serial = start_scenario(&s), *sim = start_distributed(w, &s, EVENLY);
        step_both(sim, serial, 3);
        finish(sim, serial, &s);
    }
}

void one_ranks_bad_input_fails_all(const world *w) {
    generator random = 160;
    const bool last = w->rank == w->ranks - 1;
    scenario s = plain_scenario(&random, 2, 200, 15);
    particle_sim *serial = start_scenario(&s), *sim = start_share(w, &s, ALL_FROM_THE_LAST);
    double values[400] = {[77] = 1e300};
    if (w->ranks > 1) {
        assert_ok(particle_sim_set_central_mass(sim, last));
        assert_refused(attach(w, sim), "the ranks disagree");
        assert_ok(particle_sim_set_central_mass(sim, 0));
    }
    assert_ok(attach(w, sim));
    if (w->ranks > 1) {
        assert_refused(particle_sim_set_soft_repulsion(sim, 1 + last, 0.1), "the ranks disagree");
        assert_refused(particle_sim_step(sim, 1 + last), "the ranks disagree");
        assert_refused(last ? particle_sim_step(sim, 1)
                            : particle_sim_measure(sim, HPC_TIME, values),
                       "different calls");
    }
    assert_refused(particle_sim_set(sim, HPC_MASS, values, last ? 199 : 0), "count is 199");
    assert_refused(particle_sim_set_integrator(sim, s.integrator, last ? NAN : s.dt), "dt is nan");

    step_both(sim, serial, 2);
    assert_ok(particle_sim_set(sim, HPC_VELOCITY, values, last ? 400 : 0));
    assert_fails(particle_sim_step(sim, 9), HPC_ERROR_NUMERIC, "particle 38 blew up in step 3");
    finish(sim, serial, &s);
}

static uint64_t trial_with_failure(const world *w, const scenario *s, int64_t doomed,
                                   int *failures) {
    particle_sim *sim = start_share(w, s, EVENLY);
    w->barrier(w);
    if (w->rank == w->ranks - 1)
        fail_allocation(doomed);
    w->barrier(w);
    assert_ok_at_last(*failures, attach(w, sim));
    const uint64_t hash = run_trial(sim, s, w->file, failures);
    w->barrier(w);
    fail_allocation(-1);
    particle_sim_destroy(sim);
    return hash;
}

void one_ranks_lack_of_memory_fails_all(const world *w) {
    generator random = 170;
    for (int kind = 0; kind < (w->effort > 2 ? 2 : 1); kind++) {
        scenario s = plain_scenario(&random, 2, 300, 20);
        s.force = kind ? GRAVITY : SOFT;
        s.dt = 0.1;
        int failures = 0;
        const uint64_t expected = trial_with_failure(w, &s, -1, &failures);
        /* Where collectives are slow, only a few of the allocations can have their turn. */
        const int64_t stride = w->effort > 10  ? max64(w->ranks - 1, 1)
                               : w->effort > 2 ? 37 * (int64_t)w->ranks
                                               : 41;
        const int64_t most_trials = w->effort > 2 ? INT64_MAX : 2;
        for (int64_t trial = 0; failures == trial && trial != most_trials; trial++)
            assert_true(trial_with_failure(w, &s, trial * stride, &failures) == expected);
        assert_true(failures > 1);
        free_scenario(&s);
    }
}

void transports_of_other_releases_work(const world *w) {
    generator random = 175;
    scenario s = plain_scenario(&random, 2, 300, 20);
    particle_sim *serial = start_scenario(&s), *sim = start_share(w, &s, EVENLY);
    struct {
        hpc_transport known;
        uint64_t later;
    } longer = {w->connect(w), w->rank == w->ranks - 1};
    longer.known.size = sizeof longer;
    assert_fails(particle_sim_attach(sim, &longer.known), HPC_ERROR_UNAVAILABLE, "later release");
    hpc_transport shorter = w->connect(w);
    shorter.size = offsetof(hpc_transport, all_to_all);
    assert_ok(particle_sim_attach(sim, &shorter));
    step_both(sim, serial, 2);
    assert_ok(particle_sim_set_gravity(sim, NULL));
    assert_ok(particle_sim_set_gravity(serial, NULL));
    double *a = get_field(sim, HPC_ACCELERATION), *expected = get_field(serial, HPC_ACCELERATION);
    for (int64_t k = 0; k < 2 * describe(sim).count; k++)
        assert_close(a[k], expected[2 * describe(sim).first + k], 1e-10);
    free(a), free(expected);
    finish(sim, serial, &s);
    shorter.release(shorter.context);
}

void files_cross_rank_counts(const world *w) {
    generator random = 180;
    scenario s = plain_scenario(&random, 3, w->ranks < 8 ? 20000 : 500, 40);
    s.field[HPC_MASS] = random_doubles(&random, s.n, 1, 2);
    particle_sim *serial = start_scenario(&s), *sim = start_distributed(w, &s, EVENLY),
                 *loaded = NULL;
    label_every_column(sim), label_every_column(serial);
    step_both(sim, serial, 2);
    assert_every_label(sim);
    assert_ok(particle_sim_write_xyz(sim, w->file, 0));
    assert_ok(particle_sim_read_xyz(w->file, 0, &loaded));
    assert_same_state(loaded, serial);
    particle_sim_destroy(loaded);
    char data_file[4096];
    (void)snprintf(data_file, sizeof data_file, "%s.data", w->file);
    assert_ok(particle_sim_write(sim, data_file, 0));
    assert_ok(particle_sim_read(data_file, 0, NULL, &loaded));
    assert_same_state(loaded, serial);
    particle_sim_destroy(loaded);
    hpc_transport transport = w->connect(w);
    assert_fails(particle_sim_load_attached(w->file, &transport, &loaded), HPC_ERROR_FORMAT,
                 "not a checkpoint");
    assert_fails(particle_sim_save(sim, "/dev/full"), HPC_ERROR_IO, "cannot write");
    assert_ok(particle_sim_save(sim, w->file));
    assert_ok(particle_sim_load(w->file, &loaded));
    assert_same_state(loaded, serial);
    particle_sim_destroy(loaded);
    transport = w->connect(w);
    assert_ok(particle_sim_load_attached(w->file, &transport, &loaded));
    assert_in_range(describe(loaded).held, s.n / w->ranks, s.n / w->ranks + 1);
    step_both(loaded, serial, 2);
    assert_every_label(loaded);
    assert_close(measure(loaded, HPC_TIME), measure(serial, HPC_TIME), 0);
    /* Where the other ranks see no such file, all goes through the first. */
    const char *own_view = w->rank == 0 ? w->file : "/nonexistent/file";
    assert_ok(particle_sim_save(loaded, own_view));
    particle_sim_destroy(loaded);
    transport = w->connect(w);
    assert_ok(particle_sim_load_attached(own_view, &transport, &loaded));
    assert_same_state(loaded, serial);
    particle_sim_destroy(loaded);
    finish(sim, serial, &s);
}
