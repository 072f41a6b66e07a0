/* particle_sim_write, and reading back what it wrote. */
#include "io/gsd_file.h"
#include "support/scenario.h"
#include "support/scratch.h"

#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

static const char *const trajectories[] = {"run.gsd", "run.dump", "run.xyz"};

/* Free flight, in a box or a skewed cell with boundaries of all kinds. */
static particle_sim *start_flight(generator *random, int dim, int64_t count) {
    particle_sim *sim = NULL;
    double *x = random_doubles(random, count * dim, 1.5, 3),
           *v = random_doubles(random, count * dim, -9, 9), edges[9] = {0};
    hpc_boundary boundary[3];
    const bool skewed = random_below(random, 2);
    for (int k = 0; k < dim; k++) {
        boundary[k] = skewed || random_below(random, 2) ? HPC_PERIODIC
                                                        : (hpc_boundary)random_below(random, 2);
        for (int c = 0; c <= k; c++)
            edges[k * dim + c] = c == k ? 4 + k : skewed * (c - 0.75);
    }
    assert_ok(particle_sim_create(dim, count, &sim));
    assert_ok(particle_sim_set_cell(sim, (double[]){1, -1, 0.5}, edges, boundary));
    assert_ok(particle_sim_set(sim, HPC_POSITION, x, count * dim));
    assert_ok(particle_sim_set(sim, HPC_VELOCITY, v, count * dim));
    assert_ok(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.05));
    free(x), free(v);
    return sim;
}

static void assert_reads_back(const char *path, int64_t frame, particle_sim *sim,
                              double tolerance) {
    static const hpc_field fields[] = {HPC_UNWRAPPED_POSITION, HPC_VELOCITY, HPC_MASS};
    particle_sim *back = NULL;
    assert_ok(particle_sim_read(path, frame, NULL, &back));
    const particle_sim_info info = describe(sim);
    assert_int_equal(describe(back).dim, info.dim);
    assert_int_equal(describe(back).count, info.count);
    for (int c = 0; c < info.dim; c++)
        assert_int_equal(
            describe(back).boundary[c],
            strstr(path, ".dump") && info.boundary[c] == HPC_REFLECT ? HPC_OPEN : info.boundary[c]);
    for (int f = 0; f < HPC_COUNT_OF(fields); f++) {
        double *ours = get_field(sim, fields[f]), *read = get_field(back, fields[f]);
        for (int64_t k = 0; k < info.count * (fields[f] == HPC_MASS ? 1 : info.dim); k++)
            assert_true(fabs(read[k] - ours[k]) <= tolerance);
        free(ours), free(read);
    }
    particle_sim_destroy(back);
}

TEST(every_format_keeps_the_motion_and_the_images) {
    generator random = 1;
    for (int trial = 0; trial < 24; trial++) {
        particle_sim *sim = start_flight(&random, 2 + trial % 2, 1 + random_below(&random, 30));
        for (int frame = 0; frame < 3; frame++) {
            for (int k = 0; k < HPC_COUNT_OF(trajectories); k++) {
                assert_ok(particle_sim_write(sim, scratch_path(trajectories[k]), frame > 0));
                assert_reads_back(scratch_path(trajectories[k]), frame, sim, k == 0 ? 2e-5 : 1e-12);
            }
            assert_ok(particle_sim_write(sim, scratch_path("last.data"), 0));
            assert_reads_back(scratch_path("last.data"), 0, sim, 1e-12);
            assert_ok(particle_sim_step(sim, 40));
        }
        particle_sim_destroy(sim);
    }
}

TEST(a_later_frame_may_differ_in_everything) {
    generator random = 2;
    particle_sim *sim = start_flight(&random, 3, 4), *plain = start_flight(&random, 3, 4),
                 *back = NULL;
    const char *path = scratch_path("changing.gsd");
    int64_t bonds = -1;
    assert_ok(particle_sim_set(sim, HPC_MASS, (double[]){1, 2, 3, 4}, 4));
    assert_ok(particle_sim_set_topology(sim, HPC_TERM_BONDS, 1, (int64_t[]){0, 3}, NULL));
    for (int frame = 0; frame < 2; frame++)
        assert_ok(particle_sim_write(sim, path, frame));
    assert_ok(particle_sim_write(plain, path, 1));
    assert_reads_back(path, 1, sim, 1e-6);
    assert_reads_back(path, 2, plain, 1e-6);
    for (int frame = 1; frame < 3; frame++, particle_sim_destroy(back)) {
        assert_ok(particle_sim_read(path, frame, NULL, &back));
        assert_ok(particle_sim_get_topology(back, HPC_TERM_BONDS, 0, NULL, NULL, &bonds));
        assert_int_equal(bonds, frame == 1);
    }
    assert_ok(particle_sim_remove(plain, 1, (int64_t[]){1}));
    assert_ok(particle_sim_write(plain, path, 1));
    assert_reads_back(path, -1, plain, 1e-6);
    assert_refused(particle_sim_read(path, 4, NULL, &back), "the file has 4");
    particle_sim_destroy(sim), particle_sim_destroy(plain);
}

static void assert_has_bytes(const char *path, const char *expected, size_t size) {
    size_t found = 0;
    char *bytes = read_whole_file(path, &found);
    assert_int_equal(found, size);
    assert_memory_equal(bytes, expected, size);
    free(bytes);
}

/* Enough frames for a GSD file's index to move. */
TEST(an_append_that_was_cut_short_leaves_no_trace) {
    generator random = 3;
    particle_sim *sim = start_flight(&random, 3, 3);
    for (int k = 0; k < HPC_COUNT_OF(trajectories); k++)
        for (int frame = 0; frame < (k == 0 ? 40 : 3); frame++) {
            size_t before = 0, after = 0;
            assert_ok(particle_sim_write(sim, scratch_path(trajectories[k]), frame > 0));
            char *old = read_whole_file(scratch_path(trajectories[k]), &before);
            assert_ok(particle_sim_step(sim, 1));
            assert_ok(particle_sim_write(sim, scratch_bytes(trajectories[k], old, before), 1));
            char *whole = read_whole_file(scratch_path(trajectories[k]), &after),
                 *torn = malloc(after);
            assert_non_null(torn);
            for (size_t cut = before + 1; cut < after; cut += 1 + (after - before) / 40) {
                memcpy(torn, whole, cut), memcpy(torn, old, before);
                assert_ok(particle_sim_write(sim, scratch_bytes(trajectories[k], torn, cut), 1));
                assert_has_bytes(scratch_path(trajectories[k]), whole, after);
            }
            scratch_bytes(trajectories[k], old, before);
            free(old), free(whole), free(torn);
        }
    particle_sim_destroy(sim);
}

TEST(a_frame_that_is_partly_in_the_index_is_written_again) {
    generator random = 4;
    particle_sim *sim = start_flight(&random, 2, 5);
    size_t size = 0;
    for (int frame = 0; frame < 2; frame++)
        assert_ok(particle_sim_write(sim, scratch_path("index.gsd"), frame));
    char *whole = read_whole_file(scratch_path("index.gsd"), &size),
         *torn = read_whole_file(scratch_path("index.gsd"), &size);
    gsd_entry *last = (gsd_entry *)(torn + sizeof(gsd_header));
    while (last[1].location != 0)
        last++;
    *last = (gsd_entry){0};
    assert_ok(particle_sim_write(sim, scratch_bytes("index.gsd", torn, size), 1));
    assert_has_bytes(scratch_path("index.gsd"), whole, size);
    free(whole), free(torn);
    particle_sim_destroy(sim);
}

TEST(a_full_disk_leaves_the_earlier_frames) {
    generator random = 5;
    particle_sim *sim = start_flight(&random, 3, 50);
    struct rlimit usual;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual), 0);
    (void)signal(SIGXFSZ, SIG_IGN);
    for (int k = 0; k < HPC_COUNT_OF(trajectories); k++) {
        size_t size = 0;
        const char *path = scratch_path(trajectories[k]);
        assert_ok(particle_sim_write(sim, path, 0));
        char *before = read_whole_file(path, &size);
        assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){size + 99, usual.rlim_max}), 0);
        const hpc_status status = particle_sim_write(sim, path, 1);
        assert_int_equal(setrlimit(RLIMIT_FSIZE, &usual), 0);
        assert_fails(status, HPC_ERROR_IO, "cannot write");
        assert_has_bytes(path, before, size);
        free(before);
    }
    particle_sim_destroy(sim);
}

TEST(damaged_gsd_files_are_refused) {
    generator random = 6;
    particle_sim *sim = start_flight(&random, 3, 5), *back = NULL;
    size_t size = 0;
    assert_ok(particle_sim_write(sim, scratch_path("good.gsd"), 0));
    char *good = read_whole_file(scratch_path("good.gsd"), &size);
    for (size_t cut = 8; cut < size; cut += 97)
        assert_fails(particle_sim_read(scratch_bytes("bad.gsd", good, cut), 0, NULL, &back),
                     HPC_ERROR_FORMAT, "cut short");
    ((gsd_entry *)(good + sizeof(gsd_header)))[GSD_BOX].rows = 5;
    assert_fails(particle_sim_read(scratch_bytes("bad.gsd", good, size), 0, NULL, &back),
                 HPC_ERROR_FORMAT, "configuration/box has the wrong shape");
    assert_fails(particle_sim_write(sim, scratch_text("text.gsd", "Some notes of mine.\n"), 1),
                 HPC_ERROR_FORMAT, "not a GSD file");
    assert_null(back);
    free(good);
    particle_sim_destroy(sim);
}

TEST(losses_get_notes_and_bad_requests_messages) {
    generator random = 7;
    particle_sim *sim = start_flight(&random, 3, 2);
    assert_refused(particle_sim_write(sim, NULL, 0), "path is NULL");
    assert_refused(particle_sim_write(sim, scratch_path("a.pdb"), 0), "names no format");
    assert_refused(particle_sim_write(sim, scratch_path("a.data"), 1), "has no frames");
    assert_ok(particle_sim_set(sim, HPC_DRAG, (double[]){1, 2}, 2));
    assert_ok(particle_sim_set(sim, HPC_MASS, (double[]){1, 2}, 2));
    assert_ok(particle_sim_set_topology(sim, HPC_TERM_BONDS, 1, (int64_t[]){0, 1}, NULL));
    assert_ok(particle_sim_write(sim, scratch_path("a.ckpt"), 0));
    assert_reads_back(scratch_path("a.ckpt"), 0, sim, 0);
    assert_string_equal(particle_sim_notes(sim), "");
    static const char *const losses[][2] = {{"a.GSD", "A GSD file leaves out the drags;"},
                                            {"a.lammpstrj", "dump leaves out the drags, bonds"},
                                            {"a.data", "the mass of the first"},
                                            {"a.xyz", "An XYZ file leaves out the bonds;"},
                                            {"a.tsv", "A table leaves out the bonds, box;"}};
    for (int k = 0; k < HPC_COUNT_OF(losses); k++) {
        assert_ok(particle_sim_write(sim, scratch_path(losses[k][0]), 0));
        assert_non_null(strstr(particle_sim_notes(sim), losses[k][1]));
    }
    assert_ok(particle_sim_set(sim, HPC_MASS, (double[]){1, 1e40}, 2));
    assert_refused(particle_sim_write(sim, scratch_path("heavy.gsd"), 0), "GSD holds floats");
    assert_int_not_equal(access(scratch_path("heavy.gsd"), F_OK), 0);
    particle_sim_destroy(sim);
}

RUN_TESTS(CASE(every_format_keeps_the_motion_and_the_images),
          CASE(a_later_frame_may_differ_in_everything),
          CASE(an_append_that_was_cut_short_leaves_no_trace),
          CASE(a_frame_that_is_partly_in_the_index_is_written_again),
          CASE(a_full_disk_leaves_the_earlier_frames), CASE(damaged_gsd_files_are_refused),
          CASE(losses_get_notes_and_bad_requests_messages))
