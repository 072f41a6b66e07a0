/* The particles on the device, which every kind of force works on. */
#ifndef HPC_CUDA_PARTICLES_H
#define HPC_CUDA_PARTICLES_H

#include "cuda/array.h"
#include "cuda/particle_kernels.h"

/* What the sweeps that have been launched leave behind. */
struct progress {
    int arrays = 0, sites = 0; /* which of each pair of buffers is the present one */
    int64_t list_age = 0;      /* in moves */
    bool list_serves = false, forces_known = false;
};

struct device_particles {
    device_model model = {}; /* with its pointers changed to device memory */
    progress at;
    device_array<double> columns[2][COLUMNS], forces, staging;
    device_array<uint32_t> home[2], number[2];
    device_array<exact_sum> sums;

    int64_t rows() const {
        return model.count + model.ghosts;
    }

    int64_t host_rows() const {
        return model.ghosts > 0 ? padded_rows(model.count) + model.ghosts : model.count;
    }

    bool has_list() const {
        return model.family != FAMILY_NONE && model.family != FAMILY_GRAVITY;
    }

    particle_view view(int which) const {
        particle_view v = {{}, home[which].data(), number[which].data(), model.count};
        for (int c = 0; c < COLUMNS; c++)
            v.of[c] = columns[which][c].data();
        return v;
    }

    particle_view view() const {
        return view(at.arrays);
    }

    void open(const device_model &given) {
        model = given;
        at = {};
        for (int which = 0; which < 2; which++)
            for (auto *array : {&home[which], &number[which]})
                array->resize(which == 0 || has_list() ? rows() : 0);
        forces.resize(model.family == FAMILY_NONE ? 0 : rows() * row_width(model.dim));
        staging.resize(max64(host_rows(), model.outgoing) * row_width(model.dim));
        sums.resize(2 * (int64_t)sum_copies);
        staging.copy_in(model.numbers, host_rows());
        platform::for_each(rows(), number_rows{view(), staging.data()});
    }

    void upload(column c, const double *values) {
        const int64_t width = column_width(model.dim, c),
                      given = column_has(c, ON_GHOSTS) ? host_rows() : model.count;
        for (int which = 0; which < 2; which++)
            columns[which][c].resize(
                values != nullptr && (which == 0 || has_list()) ? rows() * width : 0);
        if (values == nullptr)
            return;
        staging.copy_in(values, given * width);
        platform::for_each(
            rows(), reorder_column{view().home, given, width, false, staging.data(), view().of[c]});
    }

    void download(column c, double *values) {
        const int64_t width = column_width(model.dim, c);
        platform::for_each(rows(), reorder_column{view().home, model.count, width, true,
                                                  view().of[c], staging.data()});
        staging.copy_out(values, model.count * width);
    }
};

#endif
