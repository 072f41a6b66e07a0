#include "support/device.h"

#include "cuda/loader.h"

#include <dlfcn.h>

static void *call_stand_in(const char *name) {
    hpc_plugin();
    void *plugin = dlopen(DEVICE_PLUGIN_FILE, RTLD_NOW | RTLD_NOLOAD),
         *symbol = plugin ? dlsym(plugin, name) : NULL;
    void *(*function)(void) = NULL;
    memcpy(&function, &symbol, sizeof symbol);
    return function ? function() : NULL;
}

device_counts *stand_in_counts(void) {
    return call_stand_in("counts_of_device");
}

device_state *stand_in_state(void) {
    return call_stand_in("state_of_device");
}

bool lacks_its_gpu(void) {
    const char *needed = getenv("NEEDS_GPU");
    return needed && strcmp(needed, "real") == 0 && !hpc_plugin()->plugin &&
           (strstr(hpc_plugin()->text, "no CUDA driver") ||
            strstr(hpc_plugin()->text, "no CUDA device"));
}

particle_sim *start_on(const scenario *s, hpc_backend backend) {
    particle_sim *sim = start_scenario(s);
    assert_ok(particle_sim_set_backend(sim, backend));
    return sim;
}

particle_sim *start_model(model_kind kind, int64_t count, hpc_backend backend) {
    model m = model_outline(kind, count);
    particle_sim *sim = NULL;
    assert_true(model_populate(&m, 1));
    assert_ok(model_start(&m, 0, m.count, &sim));
    assert_ok(particle_sim_set_backend(sim, backend));
    model_free(&m);
    return sim;
}

void step_both(particle_sim *gpu, particle_sim *cpu, int64_t steps) {
    assert_ok(particle_sim_step(gpu, steps));
    assert_ok(particle_sim_step(cpu, steps));
    for (hpc_quantity q = 0; q <= HPC_COLLISIONS; q++)
        assert_close(measure(gpu, q), measure(cpu, q), 0);
}
