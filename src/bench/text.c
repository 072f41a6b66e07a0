/* Writing and reading a frame of text, against ASE and against LAMMPS's dump. */
#include "bench/sections.h"
#include "bench/simulation.h"

#include <stdio.h>

static const char path[] = "frame.xyz";

static void run_writer(void *context, int64_t repeats) {
    while (repeats-- > 0)
        must(particle_sim_write_xyz(context, path, 0));
}

static void run_reader(void *context, int64_t repeats) {
    for (particle_sim *sim = NULL; repeats-- > 0; particle_sim_destroy(sim)) {
        must(particle_sim_read(path, 0, NULL, &sim));
        require(repeats > 0 ||
                    measured(sim, HPC_KINETIC_ENERGY) == measured(context, HPC_KINETIC_ENERGY),
                "the frame does not read back");
    }
}

void bench_text(int count, char **words) {
    model m = new_model(MELT, count_from(count, words, 0, 32000));
    stepper ours = start_stepper(&m, 1);
    lammps_tuning best;
    void *lammps = load_lammps(true) ? lammps_start(&m, 10, &best) : NULL;
    run_stepper(&ours, 100);
    run_writer(ours.sim, 1);
    must(particle_sim_write_xyz(ours.sim, "peer.xyz", 0));
    python_job reads = {"read", path, 0, m.count, 0, 0},
               writes = {"write", "peer.xyz", 0, m.count, 0, 0};
    runner runners[] = {{.run = run_writer, .context = ours.sim},
                        {.run = run_reader, .context = ours.sim},
                        python_runner(&writes),
                        python_runner(&reads),
                        {.run = lammps ? run_lammps_dump : NULL, .context = lammps}};
    race(runners, 5, (race_rules){.rounds = 9, .turn = 0.1});
    printf("an XYZ frame of the melt: %.0f ns a particle to write and sync, and %.0f to read\n",
           1e9 * runners[0].seconds / (double)m.count, 1e9 * runners[1].seconds / (double)m.count);
    report_ratio("writing, over ASE", times_longer(&runners[2], &runners[0]), 3);
    report_ratio("reading, over ASE", times_longer(&runners[3], &runners[1]), 3);
    report_ratio("writing, over a LAMMPS dump with 6 digits",
                 times_longer(&runners[4], &runners[0]), 1);
    (void)remove(path), (void)remove("peer.xyz"), (void)remove("peer.dump");
    if (lammps)
        lammps_end(lammps);
    particle_sim_destroy(ours.sim);
    model_free(&m);
}
