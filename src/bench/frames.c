/* The cost of a frame of each trajectory format, in steps of the melt. */
#include "bench/sections.h"
#include "bench/simulation.h"

#include <stdio.h>
#include <sys/stat.h>

typedef struct trajectory {
    particle_sim *sim;
    const char *path;
    int64_t frames;
} trajectory;

static void run_appends(void *context, int64_t repeats) {
    trajectory *t = context;
    for (; repeats > 0; repeats--)
        must(particle_sim_write(t->sim, t->path, t->frames++ > 0));
}

void bench_frames(int count, char **words) {
    model m = new_model(MELT, count_from(count, words, 0, 32000));
    stepper melt = start_stepper(&m, 1);
    run_stepper(&melt, 100);
    trajectory files[] = {
        {melt.sim, "frames.gsd", 0}, {melt.sim, "frames.dump", 0}, {melt.sim, "frames.xyz", 0}};
    runner runners[] = {{.run = run_appends, .context = &files[0]},
                        {.run = run_appends, .context = &files[1]},
                        {.run = run_appends, .context = &files[2]},
                        {.run = run_stepper, .context = &melt}};
    race(runners, 4, (race_rules){.rounds = 9, .turn = 0.05});
    for (int k = 0; k < 3; k++) {
        struct stat status;
        require(stat(files[k].path, &status) == 0, "a trajectory is missing");
        printf("%-12s %5.1f steps, %4.0f ns and %3.0f bytes a particle\n", files[k].path,
               times_longer(&runners[k], &runners[3]).median,
               1e9 * runners[k].seconds / (double)m.count,
               (double)status.st_size / (double)(files[k].frames * m.count));
        (void)remove(files[k].path);
    }
    const spread one = times_longer(&runners[3], &runners[0]);
    report_ratio("two steps over a frame of GSD",
                 (spread){.median = 2 * one.median, .low = 2 * one.low, .high = 2 * one.high}, 1);
    particle_sim_destroy(melt.sim);
    model_free(&m);
}
