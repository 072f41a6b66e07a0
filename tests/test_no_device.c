/* Without a usable GPU. EXPECT_REASON has words from the reason that the library must give. */
#include "support/scenario.h"

#include <dlfcn.h>
#include <link.h>

static int is_plugin(struct dl_phdr_info *object, size_t size, void *unused) {
    (void)size, (void)unused;
    return strstr(object->dlpi_name, "libhpcsim-cuda") != NULL;
}

TEST(small_runs_never_load_the_plugin) {
    generator random = 211;
    scenario s = plain_scenario(&random, 2, 1000, 60);
    particle_sim *sim = start_scenario(&s);
    assert_ok(particle_sim_step(sim, 1));
    assert_int_equal(describe(sim).backend, HPC_BACKEND_SERIAL);
    assert_false(dl_iterate_phdr(is_plugin, NULL));
    particle_sim_destroy(sim);
    free_scenario(&s);
}

TEST(the_reason_is_given_and_the_cpu_takes_over) {
    const char *reason = getenv("EXPECT_REASON");
    void *driver = dlopen("libcuda.so.1", RTLD_LAZY);
    if (!reason || (driver && strstr(reason, "driver"))) {
        skip();
        return;
    }
    generator random = 212;
    scenario s = plain_scenario(&random, 2, 60000, 500);
    particle_sim *sim = start_scenario(&s);
    assert_ok(particle_sim_step(sim, 1));
    assert_int_not_equal(describe(sim).backend, HPC_BACKEND_CUDA);
    assert_non_null(strstr(describe(sim).reason, reason));
    assert_non_null(strstr(hpc_explain(HPC_TOPIC_GPU), reason));
    assert_int_equal(dl_iterate_phdr(is_plugin, NULL), !strstr(reason, "plugin"));
    const hpc_status status = particle_sim_set_backend(sim, HPC_BACKEND_CUDA);
    assert_fails(status == HPC_OK ? particle_sim_step(sim, 1) : status, HPC_ERROR_UNAVAILABLE,
                 reason);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

RUN_TESTS(CASE(small_runs_never_load_the_plugin), CASE(the_reason_is_given_and_the_cpu_takes_over))
