/* The pair search against vesin and SciPy, and a skewed cell against a box. Both peers are Python
 * packages, which a helper runs on the same positions. */
#include "bench/sections.h"
#include "bench/simulation.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct search {
    particle_sim *sim;
    int threads;
    double distance, *distances;
    int64_t count, *pairs;
} search;

static void run_search(void *context, int64_t repeats) {
    search *s = context;
    must(hpc_set_threads(s->threads));
    while (repeats-- > 0)
        must(particle_sim_list_pairs(s->sim, s->distance, s->count, s->pairs, s->distances,
                                     &s->count));
}

static void race_search(const char *name, model_kind kind, int64_t count) {
    model m = new_model(kind, count);
    stepper warm = start_stepper(&m, 1);
    run_stepper(&warm, 200);
    search ours = {.sim = warm.sim, .threads = 1, .distance = described(warm.sim).cutoff};
    run_search(&ours, 1);
    ours.pairs = must_allocate(2 * ours.count, sizeof *ours.pairs);
    ours.distances = must_allocate(ours.count, sizeof *ours.distances);
    search two = ours;
    two.threads = 2;
    must(particle_sim_write_xyz(warm.sim, "search.xyz", 0));
    python_job vesin = {"vesin", "search.xyz", ours.distance, ours.count, 0, 0},
               tree = {"tree", "search.xyz", ours.distance, ours.count, 0, 0};
    runner runners[] = {{.run = run_search, .context = &ours},
                        python_runner(&vesin),
                        python_runner(&tree),
                        {.run = run_search, .context = &two}};
    race(runners, 4, (race_rules){.rounds = 9, .turn = 0.1, .threaded = true});
    printf("%s of %" PRId64 ", %" PRId64 " pairs: %.0f ns a particle\n", name, m.count, ours.count,
           1e9 * runners[0].seconds / (double)m.count);
    report_ratio("over vesin", times_longer(&runners[1], &runners[0]), 2);
    report_ratio("over SciPy's cKDTree", times_longer(&runners[2], &runners[0]), 2);
    report_ratio("two threads over one", times_longer(&runners[0], &runners[3]), 1.3);
    (void)remove("search.xyz");
    free(ours.pairs), free(ours.distances);
    particle_sim_destroy(warm.sim);
    model_free(&m);
}

typedef struct image_search {
    particle_sim *sim;
    int64_t count, *pairs;
    int32_t *images;
    double *vectors;
} image_search;

static void run_image_search(void *context, int64_t repeats) {
    image_search *s = context;
    while (repeats-- > 0)
        must(particle_sim_list_neighbours(s->sim, MELT_CUTOFF, s->count, s->pairs, s->images,
                                          s->vectors, &s->count));
}

static void race_images(int64_t count) {
    model m = new_model(MELT, count);
    stepper warm = start_stepper(&m, 1);
    image_search ours = {.sim = warm.sim};
    run_stepper(&warm, count > 100000 ? 10 : 100);
    run_image_search(&ours, 1);
    ours.pairs = must_allocate(2 * ours.count, sizeof *ours.pairs);
    ours.images = must_allocate(3 * ours.count, sizeof *ours.images);
    ours.vectors = must_allocate(3 * ours.count, sizeof *ours.vectors);
    must(particle_sim_write_xyz(warm.sim, "search.xyz", 0));
    python_job vesin = {"images", "search.xyz", MELT_CUTOFF, ours.count, 0, 0};
    runner runners[] = {{.run = run_image_search, .context = &ours}, python_runner(&vesin)};
    race(runners, 2, (race_rules){.rounds = count > 100000 ? 3 : 9, .turn = 0.05});
    printf("every image of %" PRId64 " atoms: %.0f ns an atom\n", m.count,
           1e9 * runners[0].seconds / (double)m.count);
    report_ratio("over vesin", times_longer(&runners[1], &runners[0]), 2);
    (void)remove("search.xyz");
    free(ours.pairs), free(ours.images), free(ours.vectors);
    particle_sim_destroy(warm.sim);
    model_free(&m);
}

/* A tilt by a whole number of lattice spacings leaves the crystal whole. */
static void race_cell(const char *name, model_kind kind) {
    model m = new_model(kind, 32000);
    stepper in_box = start_stepper(&m, 1), in_cell = start_stepper(&m, 1);
    const double side = m.side,
                 vectors[] = {side, 0, 0, 0.3 * side, side, 0, -0.2 * side, 0.4 * side, side};
    must(particle_sim_set_cell(in_cell.sim, (double[]){0, 0, 0}, vectors,
                               (hpc_boundary[]){HPC_PERIODIC, HPC_PERIODIC, HPC_PERIODIC}));
    runner runners[] = {{.run = run_stepper, .context = &in_cell, .repeats = 50},
                        {.run = run_stepper, .context = &in_box, .repeats = 50}};
    run_stepper(&in_box, 300), run_stepper(&in_cell, 300);
    race(runners, 2, (race_rules){.rounds = 11});
    require(fabs(total_energy(in_cell.sim) / total_energy(in_box.sim) - 1) < 0.02,
            "the cell's energy is not the box's");
    report_cost(name, times_longer(&runners[0], &runners[1]), 1.15);
    particle_sim_destroy(in_box.sim), particle_sim_destroy(in_cell.sim);
    model_free(&m);
}

void bench_search(int count, char **words) {
    if (is_chosen(count, words, "pairs")) {
        race_search("melt", MELT, 32000);
        race_search("gas", SOFT_GAS, 100000);
    }
    for (int k = 0; k < 4 && is_chosen(count, words, "images"); k++)
        race_images((int64_t[]){108, 1372, 32000, 1000188}[k]);
    if (is_chosen(count, words, "cell")) {
        race_cell("a melt step in a skewed cell, over one in a box", MELT);
        race_cell("the same for the WCA liquid", WCA_LIQUID);
        race_cell("the same for the dilute gas", DILUTE_GAS);
    }
}
