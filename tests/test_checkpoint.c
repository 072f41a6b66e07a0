/* Saving and loading. */
#include "io/checkpoint_layout.h"
#include "io/crc32.h"
#include "support/columns.h"
#include "support/scratch.h"

#include <dirent.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

TEST(a_loaded_run_continues_with_the_same_bits) {
    generator random = 81;
    for (int trial = 0; trial < 40; trial++) {
        scenario s = trial % 3 ? random_scenario(&random, trial == 1 ? 40000 : 300, CALLBACK)
                               : random_gravity(&random, 300, (hpc_precision)(trial / 3 % 3));
        particle_sim *unbroken = start_scenario(&s), *loaded = NULL;
        assert_ok(particle_sim_step(unbroken, trial % 5));
        assert_ok(particle_sim_save(unbroken, scratch_path("run")));
        assert_ok(particle_sim_load(scratch_path("run"), &loaded));
        if (s.force == CALLBACK) {
            assert_refused(particle_sim_step(loaded, 1), "set it again");
            assert_ok(apply_force(loaded, &s));
        }
        assert_ok(particle_sim_step(unbroken, 6));
        assert_ok(particle_sim_step(loaded, 6));
        assert_same_state(loaded, unbroken);
        for (hpc_quantity q = 0; q <= HPC_COLLISIONS; q++)
            assert_close(measure(loaded, q), measure(unbroken, q), 0);
        particle_sim_destroy(unbroken), particle_sim_destroy(loaded);
        free_scenario(&s);
    }
}

#define VERSION_1 TEST_DATA "/version-1/every-column.ckpt"

/* The run that the file was saved from. */
static particle_sim *first_release_run(void) {
    scenario s = {.dim = 3,
                  .n = 3,
                  .hi = {4, 5, 6},
                  .boundary = {HPC_PERIODIC, HPC_REFLECT},
                  .dt = 0.0625,
                  .gm = 0.5,
                  .flow = {1, 2, 3},
                  .field = {(double[]){1, 1, 1, 1.5, 1.25, 1, 3.75, 1, 2},
                            (double[]){0.5, 0, 0, 0, -0.25, 0, 1, 0, 0.125}, (double[]){1, 2, 4},
                            NULL, (double[]){0, 0, -1, 0, 0, -2, 0, 0, -4},
                            (double[]){0.25, 0.5, 0.75}, (double[]){0.5, 0, 0.125}}};
    particle_sim *sim = start_scenario(&s);
    assert_ok(particle_sim_set_pair_table(sim, 0.25, 2, (double[]){8, 4, 2, 1, 0}, 5));
    assert_ok(particle_sim_step(sim, 2));
    assert_ok(particle_sim_set_integrator(sim, HPC_SYMPLECTIC_EULER, 0.03125));
    assert_ok(particle_sim_step(sim, 5));
    return sim;
}

TEST(a_version_1_file_opens_whole) {
    particle_sim *loaded = NULL, *expected = first_release_run();
    assert_ok(particle_sim_load(VERSION_1, &loaded));
    assert_ok(particle_sim_step(loaded, 100));
    assert_ok(particle_sim_step(expected, 100));
    /* Version 1 has no unwrapped positions to compare. */
    scenario moved = {
        .field = {get_field(expected, HPC_POSITION), get_field(expected, HPC_VELOCITY)}};
    assert_state(loaded, &moved);
    free_scenario(&moved);
    double *radii = get_field(loaded, HPC_RADIUS);
    assert_same_bits(radii, ((double[]){0.25, 0.5, 0.75}), 3);
    assert_close(measure(loaded, HPC_TIME), 0.125 + 105 * 0.03125, 0);
    assert_int_equal(describe(loaded).steps, 107);
    free(radii);
    particle_sim_destroy(loaded), particle_sim_destroy(expected);
}

static void assert_rejected(const void *bytes, size_t size, const char *words) {
    particle_sim *sim = NULL;
    const int64_t before = bytes_allocated_so_far();
    assert_fails(particle_sim_load(scratch_bytes("bad", bytes, size), &sim), HPC_ERROR_FORMAT,
                 words);
    assert_null(sim);
    assert_in_range(bytes_allocated_so_far() - before, 0, 100000);
}

static void assert_any_damage_is_rejected(char *bytes, size_t size) {
    for (size_t length = 0; length <= size + 1; length += length + 1 == size ? 2 : 1)
        assert_rejected(bytes, length, "checkpoint");
    for (size_t bit = 0; bit < 8 * size; bit++) {
        ((unsigned char *)bytes)[bit / 8] ^= (unsigned char)(1 << bit % 8);
        assert_rejected(bytes, size, "checkpoint");
        ((unsigned char *)bytes)[bit / 8] ^= (unsigned char)(1 << bit % 8);
    }
}

TEST(damage_of_any_kind_is_a_format_error) {
    size_t size = 0;
    char *bytes = read_whole_file(VERSION_1, &size);
    assert_any_damage_is_rejected(bytes, size);
    int64_t *words = (int64_t *)bytes;
    words[3] = 1 << 29;
    words[30] = hpc_crc32(0, words, 240);
    assert_rejected(bytes, size, "cut short");
    words[1] = 3;
    assert_rejected(bytes, size, "version 3");
    assert_int_equal(hpc_crc32(0, "12345678", 8), 0x9AE0DAAF);
    free(bytes);
    particle_sim *sim = first_release_run();
    label_every_column(sim);
    assert_ok(particle_sim_save(sim, scratch_path("run")));
    bytes = read_whole_file(scratch_path("run"), &size);
    assert_any_damage_is_rejected(bytes, size);
    free(bytes);
    particle_sim_destroy(sim);
}

TEST(a_later_section_is_skipped_or_refused_as_its_tag_says) {
    particle_sim *sim = first_release_run(), *loaded = NULL;
    size_t size = 0;
    assert_ok(particle_sim_save(sim, scratch_path("run")));
    char *bytes = read_whole_file(scratch_path("run"), &size), *longer = calloc(size + 32, 1);
    struct {
        section_heading heading;
        int64_t word, crc;
    } later = {{"comment", 1}, 42, 0};
    memcpy(longer, bytes, size - 24);
    memcpy(longer + size + 8, bytes + size - 24, 24);
    later.crc = hpc_crc32(0, &later, 24);
    memcpy(longer + size - 24, &later, sizeof later);
    assert_ok(particle_sim_load(scratch_bytes("later", longer, size + 32), &loaded));
    assert_same_state(loaded, sim);
    later.heading.tag[0] = 'C';
    later.crc = hpc_crc32(0, &later, 24);
    memcpy(longer + size - 24, &later, sizeof later);
    assert_rejected(longer, size + 32, "later release, which knows its section Comment");
    free(bytes), free(longer);
    particle_sim_destroy(sim), particle_sim_destroy(loaded);
}

static int files_in(const char *path) {
    DIR *folder = opendir(path);
    int count = -2;
    while (folder && readdir(folder))
        count++;
    assert_true(folder && closedir(folder) == 0);
    return count;
}

/* A limit on the size of files stands in for a full disk. Unless its signal is ignored,
 * it kills. */
static int save_under_a_limit(particle_sim *sim, const char *path, bool killed) {
    int status = 0;
    const pid_t child = fork();
    if (child == 0) {
        (void)signal(SIGXFSZ, killed ? SIG_DFL : SIG_IGN);
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){300, 300});
        _exit((int)particle_sim_save(sim, path));
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

TEST(a_failed_or_killed_save_leaves_the_earlier_file) {
    particle_sim *sim = first_release_run(), *loaded = NULL;
    const char *path = scratch_path("alone/run");
    assert_ok(particle_sim_save(sim, path));
    assert_ok(particle_sim_step(sim, 1));
    assert_int_equal(save_under_a_limit(sim, path, false), HPC_ERROR_IO);
    assert_int_equal(files_in(scratch_path("alone")), 1);
    assert_int_equal(save_under_a_limit(sim, path, true), -SIGXFSZ);
    assert_ok(particle_sim_load(path, &loaded));
    assert_int_equal(describe(loaded).steps, 7);
    assert_fails(particle_sim_save(sim, "/dev/full"), HPC_ERROR_IO, "/dev/full: cannot write");
    assert_fails(particle_sim_load(scratch_path("absent"), &loaded), HPC_ERROR_IO,
                 "absent: cannot open");
    assert_refused(particle_sim_save(sim, NULL), "path");
    particle_sim_destroy(sim), particle_sim_destroy(loaded);
}

RUN_TESTS(CASE(a_loaded_run_continues_with_the_same_bits), CASE(a_version_1_file_opens_whole),
          CASE(a_later_section_is_skipped_or_refused_as_its_tag_says),
          CASE(damage_of_any_kind_is_a_format_error),
          CASE(a_failed_or_killed_save_leaves_the_earlier_file))
