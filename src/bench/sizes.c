/* The time for a particle against their number, beside LAMMPS. It writes sizes.csv. */
#include "bench/sections.h"
#include "bench/simulation.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

/* Sets the nanoseconds for a particle and a step: ours, and those of LAMMPS. */
static int64_t race_size(model_kind kind, int64_t count, bool with_lammps, double *nanoseconds) {
    model m = new_model(kind, count);
    const int64_t steps =
        (int64_t)fmin(fmax((kind == MELT ? 1e6 : 1e7) / (double)m.count, 10), 500);
    stepper ours = start_stepper(&m, 1);
    lammps_tuning best;
    void *lammps = with_lammps ? lammps_start(&m, steps, &best) : NULL;
    runner runners[] = {{.run = run_stepper, .context = &ours, .repeats = steps},
                        {.run = lammps ? run_lammps : NULL, .context = lammps, .repeats = steps}};
    run_stepper(&ours, LAMMPS_TURNS * steps);
    race(runners, 2, (race_rules){.rounds = 5});
    for (int k = 0; k < 2; k++)
        nanoseconds[k] = 1e9 * runners[k].seconds / (double)m.count;
    printf("%s of %" PRId64 ": %.1f ns, LAMMPS %.1f ns\n", kind == MELT ? "melt" : "gas", m.count,
           nanoseconds[0], nanoseconds[1]);
    if (lammps)
        lammps_end(lammps);
    particle_sim_destroy(ours.sim);
    model_free(&m);
    return m.count;
}

void bench_sizes(int count, char **words) {
    const bool with_lammps = load_lammps(true);
    FILE *file = fopen("sizes.csv", "w");
    require(file != NULL, "cannot write sizes.csv");
    (void)fputs("melt count,gas count,melt,melt in LAMMPS,gas,gas in LAMMPS\n", file);
    for (int64_t size = 500; size <= count_from(count, words, 0, 512000); size *= 4) {
        double melt[2], gas[2];
        const int64_t in_melt = race_size(MELT, size, with_lammps, melt),
                      in_gas = race_size(SOFT_GAS, 2 * size, with_lammps, gas);
        (void)fprintf(file, "%" PRId64 ",%" PRId64 ",%g,%g,%g,%g\n", in_melt, in_gas, melt[0],
                      melt[1], gas[0], gas[1]);
    }
    require(fclose(file) == 0, "cannot write sizes.csv");
}
