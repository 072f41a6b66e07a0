/* The table in docs/combinations.md against the library. Its last column is checked on a GPU. */
#include "support/device.h"
#include "support/scratch.h"

enum {
    BODIES = 3
};

static const hpc_integrator columns[] = {
    HPC_VELOCITY_VERLET, HPC_SYMPLECTIC_EULER, HPC_EXPLICIT_EULER, HPC_BROWNIAN,
    HPC_HERMITE,         HPC_REGULARISED,      HPC_WISDOM_HOLMAN,  HPC_SABA};

static hpc_status gravity(particle_sim *sim) {
    return particle_sim_set_gravity(sim, &(hpc_gravity_options)HPC_GRAVITY_OPTIONS_INIT);
}

static hpc_status periodic(particle_sim *sim) {
    return particle_sim_set_box(sim, (double[]){-20, -20, -20}, (double[]){20, 20, 20},
                                (hpc_boundary[]){HPC_PERIODIC, HPC_PERIODIC, HPC_PERIODIC});
}

static hpc_status pairs(particle_sim *sim) {
    hpc_pair_options o = HPC_PAIR_OPTIONS_INIT;
    o.epsilon = o.sigma = (double[]){1}, o.cutoff = (double[]){3};
    assert_ok(periodic(sim));
    return particle_sim_set_pair_force(sim, &o);
}

static hpc_status ordered(particle_sim *sim) {
    return particle_sim_set_lennard_jones(sim, 1, 1, 3);
}

static hpc_status pair_callback(particle_sim *sim) {
    static double cutoff = 3;
    return particle_sim_set_pair_callback(sim, cutoff, mixture_force, &cutoff);
}

static hpc_status bonds(particle_sim *sim) {
    hpc_bonded_options o = HPC_BONDED_OPTIONS_INIT;
    o.k = o.rest = (double[]){2};
    assert_ok(particle_sim_set_topology(sim, HPC_TERM_BONDS, 1, (int64_t[]){0, 1}, NULL));
    return particle_sim_set_bonded_force(sim, &o);
}

static hpc_status metal(particle_sim *sim) {
    return particle_sim_read_eam(sim, TEST_DATA "/metals/made_up.eam", HPC_PRECISION_DOUBLE);
}

static hpc_status contacts(particle_sim *sim) {
    hpc_contact_options o = HPC_CONTACT_OPTIONS_INIT;
    o.normal_stiffness = 1;
    assert_ok(particle_sim_set(sim, HPC_RADIUS, (double[]){1.3, 1.3, 1.3}, BODIES));
    return particle_sim_set_contact_force(sim, &o);
}

static hpc_status central_mass(particle_sim *sim) {
    assert_ok(gravity(sim));
    return particle_sim_set_central_mass(sim, 0.1);
}

static hpc_status drag(particle_sim *sim) {
    assert_ok(gravity(sim));
    return particle_sim_set(sim, HPC_DRAG, (double[]){0.1, 0.1, 0.1}, BODIES);
}

static int three = 3;

static hpc_status force_callback(particle_sim *sim) {
    assert_ok(gravity(sim));
    return particle_sim_set_force_callback(sim, swirl, &three);
}

static hpc_status acceleration_callback(particle_sim *sim) {
    assert_ok(gravity(sim));
    return particle_sim_set_acceleration_callback(sim, swirl, &three);
}

static hpc_status relativity(particle_sim *sim) {
    hpc_primary_options o = HPC_PRIMARY_OPTIONS_INIT;
    o.light_speed = 1e4;
    assert_ok(gravity(sim));
    return particle_sim_set_primary(sim, &o);
}

static hpc_status events(particle_sim *sim) {
    assert_ok(gravity(sim));
    return particle_sim_on_event(sim, HPC_EVENT_ESCAPE, 100, HPC_ACTION_RECORD);
}

static hpc_status langevin(particle_sim *sim) {
    assert_ok(gravity(sim));
    return particle_sim_set_thermostat(sim, 1e-3, 1, 1);
}

static hpc_status rescaling(particle_sim *sim) {
    assert_ok(pairs(sim));
    return particle_sim_set_rescaling_thermostat(sim, 1, 1, 1);
}

static hpc_status pair_thermostat(particle_sim *sim) {
    assert_ok(pairs(sim));
    return particle_sim_set_pair_thermostat(sim, 1, 1, 3, 1);
}

static hpc_status barostat(particle_sim *sim) {
    assert_ok(pairs(sim));
    assert_ok(particle_sim_set_thermostat(sim, 1e-3, 1, 1));
    return particle_sim_set_barostat(sim, &(hpc_barostat_options)HPC_BAROSTAT_OPTIONS_INIT);
}

static const struct {
    const char *label;
    hpc_status (*add)(particle_sim *sim);
} rows[] = {{"[the pair force]", pairs},
            {"[the ordered forces]", ordered},
            {"[a pair callback]", pair_callback},
            {"[bonded terms]", bonds},
            {"[a metal]", metal},
            {"[contacts of grains]", contacts},
            {"[gravity]", gravity},
            {"a central mass", central_mass},
            {"drag", drag},
            {"[a force callback]", force_callback},
            {"[an acceleration callback]", acceleration_callback},
            {"[relativity and oblateness]", relativity},
            {"[events]", events},
            {"[Langevin's thermostat]", langevin},
            {"the rescaling thermostat", rescaling},
            {"the pair thermostat", pair_thermostat},
            {"the barostat", barostat}};

/* What does not run must say why, and must not have moved. */
static bool runs(int row, hpc_integrator integrator, hpc_backend backend) {
    particle_sim *sim = NULL;
    assert_ok(particle_sim_create(3, BODIES, &sim));
    assert_ok(particle_sim_set_backend(sim, HPC_BACKEND_SERIAL));
    assert_ok(particle_sim_set(sim, HPC_POSITION, (double[]){5, 0, 0, 7.5, 0, 0, 5, 4, 0}, 9));
    assert_ok(particle_sim_set(sim, HPC_VELOCITY, (double[]){0, 0, 0, 0, 0.6, 0, -0.5, 0, 0}, 9));
    assert_ok(particle_sim_set(sim, HPC_MASS, (double[]){1, 0.01, 0.01}, BODIES));
    if (integrator == HPC_BROWNIAN)
        assert_ok(particle_sim_set_thermostat(sim, 1e-3, 100, 1));
    hpc_status status = rows[row].add(sim);
    status = status ? status : particle_sim_set_integrator(sim, integrator, 1e-3);
    status = status ? status : particle_sim_set_backend(sim, backend);
    status = status ? status : particle_sim_step(sim, 2);
    assert_true(status == HPC_OK || (status != HPC_ERROR_NUMERIC && *hpc_last_error()));
    assert_int_equal(describe(sim).steps, status == HPC_OK ? 2 : 0);
    particle_sim_destroy(sim);
    return status == HPC_OK;
}

TEST(the_manual_says_what_goes_together) {
    size_t size = 0;
    char *page = read_whole_file(TEST_DATA "/../../docs/combinations.md", &size);
    int wrong = 0, listed = 0;
    for (const char *at = page; (at = strstr(at + 1, "\n| "));)
        listed++;
    for (int row = 0; row < HPC_COUNT_OF(rows); row++) {
        char start[64], found[128] = "", *end = found;
        bool on_gpu = false;
        for (int k = 0; k < HPC_COUNT_OF(columns); k++) {
            end = stpcpy(end, runs(row, columns[k], HPC_BACKEND_SERIAL) ? "| yes " : "| no ");
            on_gpu |= device_is_forced() && runs(row, columns[k], HPC_BACKEND_CUDA);
        }
        stpcpy(end, !device_is_forced() ? "|" : on_gpu ? "| yes |" : "| no |");
        (void)snprintf(start, sizeof start, "\n| %s", rows[row].label);
        const char *line = strstr(page, start);
        if (!line || strncmp(strchr(line + 2, '|'), found, strlen(found)) != 0)
            wrong++, print_error("the library gives %s %s\n", start + 1, found);
    }
    free(page);
    assert_int_equal(wrong, 0);
    assert_int_equal(listed, HPC_COUNT_OF(rows) + 2);
}

RUN_TESTS(CASE(the_manual_says_what_goes_together))
