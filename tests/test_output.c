/* Every writer, on paths that are not plain files. */
#include "support/scenario.h"
#include "support/scratch.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    WRITERS = 4,
    APPENDER = 3
};

static hpc_status write_with(int writer, particle_sim *sim, const char *path) {
    return writer == 0   ? particle_sim_save(sim, path)
           : writer == 1 ? particle_sim_write_table(sim, path, ',')
                         : particle_sim_write_xyz(sim, path, writer == APPENDER);
}

static particle_sim *small_run(void) {
    generator random = 301;
    scenario s = plain_scenario(&random, 3, 12, 4);
    particle_sim *sim = start_scenario(&s);
    free_scenario(&s);
    return sim;
}

static void assert_holds(const char *path, const char *before, int writer, particle_sim *sim,
                         const char *after) {
    size_t size = 0, expected_size = 0;
    char *bytes = read_whole_file(path, &size);
    assert_ok(write_with(writer - (writer == APPENDER), sim, scratch_path("plain")));
    char *expected = read_whole_file(scratch_path("plain"), &expected_size);
    assert_int_equal(size, strlen(before) + expected_size + strlen(after));
    assert_memory_equal(bytes, before, strlen(before));
    assert_memory_equal(bytes + strlen(before), expected, expected_size);
    assert_string_equal(bytes + size - strlen(after), after);
    free(bytes), free(expected);
}

static const char *new_link(const char *name, const char *target) {
    const char *path = scratch_path(name);
    unlink(path);
    assert_int_equal(symlink(target, path), 0);
    return path;
}

static bool is_link(const char *path) {
    struct stat status;
    return lstat(path, &status) == 0 && S_ISLNK(status.st_mode);
}

TEST(a_link_to_a_descriptor_is_written_through) {
    particle_sim *sim = small_run();
    for (int trial = 0; trial < 2 * WRITERS; trial++) {
        char target[64];
        const int log = open(scratch_text("log", ""), O_WRONLY | (trial < WRITERS ? O_APPEND : 0));
        (void)snprintf(target, sizeof target, "/proc/self/fd/%d", log);
        assert_int_equal(write(log, "before\n", 7), 7);
        assert_ok(write_with(trial % WRITERS, sim, new_link("out", target)));
        assert_int_equal(write(log, "after\n", 6), 6);
        assert_int_equal(close(log), 0);
        assert_true(is_link(scratch_path("out")));
        assert_holds(scratch_path("log"), "before\n", trial % WRITERS, sim, "after\n");
    }
    particle_sim_destroy(sim);
}

TEST(links_stay_links) {
    particle_sim *sim = small_run();
    for (int writer = 0; writer < WRITERS; writer++) {
        unlink(scratch_path("elsewhere/target"));
        new_link("elsewhere/second", "target");
        assert_ok(write_with(writer, sim, new_link("first", "elsewhere/second")));
        assert_true(is_link(scratch_path("first")) && is_link(scratch_path("elsewhere/second")));
        assert_holds(scratch_path("elsewhere/target"), "", writer, sim, "");
        assert_fails(write_with(writer, sim, new_link("loop", "loop")), HPC_ERROR_IO, "links");
        assert_true(is_link(scratch_path("loop")));
    }
    particle_sim_destroy(sim);
}

/* Permissions do not bind root. */
static hpc_status write_as_a_user(int writer, particle_sim *sim, const char *folder) {
    int status = -1;
    const pid_t child = fork();
    if (child == 0)
        _exit(chdir(folder) != 0 || (geteuid() == 0 && setuid(65534) != 0)
                  ? 99
                  : (int)write_with(writer, sim, "file"));
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(WIFEXITED(status));
    return (hpc_status)WEXITSTATUS(status);
}

TEST(the_files_permissions_decide_and_not_the_folders) {
    particle_sim *sim = small_run();
    for (int writer = 0; writer < WRITERS; writer++) {
        size_t size = 0;
        unlink(scratch_path("folder/file"));
        assert_int_equal(chmod(scratch_text("folder/file", "old\n"), 0444), 0);
        assert_int_equal(chmod(scratch_path("folder"), 0777), 0);
        assert_int_equal(write_as_a_user(writer, sim, scratch_path("folder")), HPC_ERROR_IO);
        char *kept = read_whole_file(scratch_path("folder/file"), &size);
        assert_string_equal(kept, "old\n");
        free(kept);
        assert_int_equal(chmod(scratch_path("folder/file"), 0666), 0);
        assert_int_equal(chmod(scratch_path("folder"), 0555), 0);
        assert_int_equal(write_as_a_user(writer, sim, scratch_path("folder")), HPC_OK);
        assert_int_equal(chmod(scratch_path("folder"), 0777), 0);
        assert_holds(scratch_path("folder/file"), writer == APPENDER ? "old\n" : "", writer, sim,
                     "");
    }
    particle_sim_destroy(sim);
}

TEST(a_pipe_without_a_reader_is_an_error_and_no_signal) {
    particle_sim *sim = small_run();
    int ends[2];
    char path[64];
    assert_int_equal(pipe(ends), 0);
    assert_int_equal(close(ends[0]), 0);
    (void)snprintf(path, sizeof path, "/proc/self/fd/%d", ends[1]);
    for (int writer = 0; writer < WRITERS; writer++)
        assert_fails(write_with(writer, sim, path), HPC_ERROR_IO, "Broken pipe");
    assert_int_equal(close(ends[1]), 0);
    particle_sim_destroy(sim);
}

TEST(a_torn_frame_is_cut_off_before_the_next) {
    particle_sim *sim = small_run();
    size_t size = 0;
    assert_ok(particle_sim_write_xyz(sim, scratch_path("frames"), 0));
    assert_ok(particle_sim_write_xyz(sim, scratch_path("frames"), 1));
    char *two = read_whole_file(scratch_path("frames"), &size);
    for (size_t torn = 0; torn < size; torn += torn % (size / 2) < 300 ? 1 : 7) {
        size_t mended_size = 0;
        assert_ok(particle_sim_write_xyz(sim, scratch_bytes("frames", two, torn), 1));
        char *mended = read_whole_file(scratch_path("frames"), &mended_size);
        assert_int_equal(mended_size, torn < size / 2 ? size / 2 : size);
        assert_memory_equal(mended, two, mended_size);
        free(mended);
    }
    free(two);
    particle_sim_destroy(sim);
}

TEST(other_peoples_text_is_never_cut) {
    static const char *const texts[][2] = {{"1\n100\nH 0 0 0\n", "1\n100\nH 0 0 0\n"},
                                           {"1\n\nH 0 0 0", "1\n\nH 0 0 0\n"},
                                           {"the answer is\n42\n", "the answer is\n42\n"}};
    particle_sim *sim = small_run();
    for (int k = 0; k < HPC_COUNT_OF(texts); k++) {
        assert_ok(particle_sim_write_xyz(sim, scratch_text("theirs", texts[k][0]), 1));
        assert_holds(scratch_path("theirs"), texts[k][1], APPENDER, sim, "");
    }
    particle_sim_destroy(sim);
}

RUN_TESTS(CASE(a_link_to_a_descriptor_is_written_through), CASE(links_stay_links),
          CASE(the_files_permissions_decide_and_not_the_folders),
          CASE(a_pipe_without_a_reader_is_an_error_and_no_signal),
          CASE(a_torn_frame_is_cut_off_before_the_next), CASE(other_peoples_text_is_never_cut))
