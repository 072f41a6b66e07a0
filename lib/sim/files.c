/* Files, and joining ranks. */
#include "io/checkpoint.h"
#include "io/text.h"
#include "sim/sim.h"
#include "step/driver.h"
#include "step/join.h"
#include "step/terms.h"

static hpc_status check_reader(const char *function, const char *path, particle_sim **sim) {
    return path && sim ? HPC_OK : BAD_ARGUMENT("%s: %s is NULL", function, path ? "sim" : "path");
}

static hpc_status finish_reading(hpc_status status, const char *path, sim_state *state,
                                 particle_sim **sim) {
    DEFAULT_FP_MODE();
    particle_sim *made = NULL;
    status = hpc_sim_wrap(status, state, &made);
    return hpc_sim_open_terms(status, path, made, sim);
}

static hpc_status begin_writing(particle_sim *sim, const char *function, const char *path,
                                hpc_status status) {
    TRY(comm_agree_on(sim->run.comm, function,
                      path ? status : BAD_ARGUMENT("%s: path is NULL", function), 0));
    return hpc_run_catch_up(&sim->run);
}

hpc_status particle_sim_save(particle_sim *sim, const char *path) {
    ENTER(sim);
    TRY(begin_writing(sim, __func__, path, HPC_OK));
    TRY(hpc_update_words(&sim->run));
    return hpc_save_checkpoint(&sim->run.state, sim->run.comm, path);
}

hpc_status particle_sim_write(particle_sim *sim, const char *path, int append) {
    ENTER(sim);
    comm *c = sim->run.comm;
    file_kind kind = ANY_FILE;
    char separator = 0;
    TRY(begin_writing(sim, __func__, path,
                      path ? hpc_kind_to_write(__func__, path, append != 0, &kind, &separator)
                           : HPC_OK));
    TRY(comm_agree_on(c, __func__, HPC_OK, kind));
    TRY(kind == CHECKPOINT_FILE ? hpc_update_words(&sim->run) : HPC_OK);
    return hpc_write_file(&sim->run.state, c, path, kind, separator, append != 0);
}

hpc_status particle_sim_write_xyz(particle_sim *sim, const char *path, int append) {
    ENTER(sim);
    TRY(begin_writing(sim, __func__, path, HPC_OK));
    return hpc_write_xyz(&sim->run.state, sim->run.comm, path, append != 0, false);
}

hpc_status particle_sim_write_table(particle_sim *sim, const char *path, char separator) {
    ENTER(sim);
    const bool known =
        separator == ',' || separator == ';' || separator == ' ' || separator == '\t';
    TRY(begin_writing(sim, __func__, path,
                      known ? HPC_OK
                            : BAD_ARGUMENT("%s: separator is character %d; it must be a comma, "
                                           "semicolon, tab or space",
                                           __func__, separator)));
    return hpc_write_table(&sim->run.state, sim->run.comm, path, separator);
}

hpc_status particle_sim_read_xyz(const char *path, int64_t frame, particle_sim **sim) {
    sim_state state = {0};
    TRY(check_reader(__func__, path, sim));
    return finish_reading(hpc_read_file(__func__, path, XYZ_FILE, frame, NULL, &state), path,
                          &state, sim);
}

hpc_status particle_sim_read_table(const char *path, const char *columns, particle_sim **sim) {
    sim_state state = {0};
    TRY(check_reader(__func__, path, sim));
    return finish_reading(hpc_read_file(__func__, path, TABLE_FILE, 0, columns, &state), path,
                          &state, sim);
}

hpc_status particle_sim_read(const char *path, int64_t frame, const char *columns,
                             particle_sim **sim) {
    sim_state state = {0};
    TRY(check_reader(__func__, path, sim));
    return finish_reading(hpc_read_file(__func__, path, ANY_FILE, frame, columns, &state), path,
                          &state, sim);
}

const char *particle_sim_notes(particle_sim *sim) {
    return sim && sim->run.state.notes ? sim->run.state.notes : "";
}

hpc_status particle_sim_load(const char *path, particle_sim **sim) {
    DEFAULT_FP_MODE();
    sim_state state = {0};
    TRY(check_reader(__func__, path, sim));
    return finish_reading(hpc_load_checkpoint(path, NULL, &state), path, &state, sim);
}

hpc_status particle_sim_load_attached(const char *path, const hpc_transport *transport,
                                      particle_sim **sim) {
    DEFAULT_FP_MODE();
    comm *ranks = NULL;
    sim_state state = {0};
    particle_sim *made = NULL;
    TRY(hpc_comm_open(__func__, transport, &ranks));
    hpc_status status = comm_agree(ranks, check_reader(__func__, path, sim));
    status = status == HPC_OK ? hpc_load_checkpoint(path, ranks, &state) : status;
    status = hpc_sim_wrap(status, &state, &made);
    status = hpc_run_join(made ? &made->run : NULL, __func__, status, ranks);
    return hpc_sim_open_terms(status, path, made, sim);
}

hpc_status particle_sim_attach(particle_sim *sim, const hpc_transport *transport) {
    static const char function[] = "particle_sim_distribute";
    DEFAULT_FP_MODE();
    comm *ranks = NULL;
    hpc_status status = HPC_OK;
    TRY(hpc_comm_open(__func__, transport, &ranks));
    if (!sim)
        status = BAD_ARGUMENT("%s: sim is NULL", function);
    else if (sim->run.comm)
        status = BAD_ARGUMENT("%s: sim is already distributed", function);

    return hpc_run_join(sim ? &sim->run : NULL, function, status, ranks);
}
