/* The parts of the benchmark. Each gets the words that follow its name on the command line. */
#ifndef BENCH_SECTIONS_H
#define BENCH_SECTIONS_H

typedef void section(int count, char **words);

section bench_demo, bench_basics, bench_dgemm, bench_dgemm_avx2, bench_dgemm_threads, bench_ladder,
    bench_prepared, bench_portable, bench_strassen, bench_particles, bench_standard, bench_scaling,
    bench_gravity, bench_orbits, bench_planets, bench_ensembles, bench_search, bench_sizes,
    bench_text, bench_frames, bench_model, bench_accuracy, bench_contention, bench_pearson,
    bench_gpu;

#endif
