/* The plugin's table of C functions. No exception gets past them. */
#include "cuda/devices.h"
#include "cuda/run.h"

#include <cstdio>
#include <memory>
#include <new>

namespace {

thread_local char last_message[256];

hpc_status failure(hpc_status status, const char *text) {
    (void)std::snprintf(last_message, sizeof last_message, "%s", text);
    return status;
}

template <class Work> hpc_status guarded(Work work) noexcept {
    try {
        work();
        return HPC_OK;
    } catch (const std::bad_alloc &) {
        return failure(HPC_ERROR_MEMORY, "out of memory");
    } catch (const std::exception &error) {
        return failure(HPC_ERROR_DEVICE, error.what());
    } catch (...) {
        return failure(HPC_ERROR_DEVICE, "an unknown exception");
    }
}

/* A run stays on the device where it began, and the host's current device is left as it was. The
 * work is complete on return, since the next call may come from another thread and so another
 * stream. */
template <class Work> hpc_status on_device(int device, Work work, bool waits = true) noexcept {
    return guarded([&] {
        const platform::borrowed_device borrowed(device);
        work();
        if (waits)
            platform::wait();
    });
}

const char *message() {
    return last_message;
}

hpc_status probe(device_facts *facts) {
    const hpc_status status = guarded([&] {
        (void)std::snprintf(facts->name, sizeof facts->name, "%s", platform::device_name().c_str());
        platform::find_rates(&facts->double_rate, &facts->float_rate);
    });
    return status == HPC_OK ? HPC_OK : HPC_ERROR_UNAVAILABLE;
}

/* The ranks of a node take its devices in turn, unless the host has chosen one. */
int choose_device(const device_model *model) {
    const int current = platform::current_device();
    return current == 0 ? model->rank_on_node % platform::device_count() : current;
}

hpc_status open_run(device_run **run, const device_model *model) {
    const hpc_status status =
        guarded([&] { *run = *run != nullptr ? *run : new device_run(choose_device(model)); });
    return status != HPC_OK ? status : on_device((*run)->device, [&] { (*run)->open(*model); });
}

void close_run(device_run *run) {
    /* Even where the device no longer answers. */
    std::unique_ptr<device_run> doomed(run);
    on_device(
        run->device,
        [&] {
            const std::unique_ptr<device_run> freed_there = std::move(doomed);
            platform::wait();
        },
        false);
}

hpc_status upload(device_run *run, column c, const double *rows) {
    return on_device(run->device, [&] { run->particles.upload(c, rows); });
}

hpc_status download(device_run *run, column c, double *rows) {
    return on_device(
        run->device, [&] { run->particles.download(c, rows); }, false);
}

hpc_status send_out(device_run *run, double *positions) {
    return on_device(
        run->device, [&] { run->pairs.send_out(positions); }, false);
}

hpc_status take_in(device_run *run, const double *positions) {
    return on_device(
        run->device, [&] { run->take_in(positions); }, false);
}

hpc_status sweep(device_run *run, const motion_rule *rule) {
    return on_device(
        run->device, [&] { run->sweep(*rule); }, false);
}

hpc_status report(device_run *run, sweep_report *out) {
    return on_device(run->device, [&] { *out = run->report(); });
}

hpc_status accelerations(device_run *run, const motion_rule *rule, double *rows) {
    return on_device(run->device, [&] {
        rule->dim == 2 ? run->accelerations<2>(*rule, rows) : run->accelerations<3>(*rule, rows);
    });
}

hpc_status kinetic(device_run *run, const motion_rule *rule, exact_sum *sum) {
    return on_device(run->device, [&] { run->kinetic(*rule, sum); });
}

hpc_status totals(device_run *run, const motion_rule *rule, pair_output output, int finer_bits,
                  exact_sum *two) {
    return on_device(run->device, [&] {
        rule->dim == 2 ? run->totals<2>(*rule, output, finer_bits, two)
                       : run->totals<3>(*rule, output, finer_bits, two);
    });
}

} // namespace

extern "C" HPC_API const device_plugin hpcsim_cuda_plugin;
const device_plugin hpcsim_cuda_plugin = {
    HPCSIM_VERSION, message, probe, open_run, close_run,     upload,  download,
    send_out,       take_in, sweep, report,   accelerations, kinetic, totals};
