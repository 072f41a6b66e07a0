/* The particles on the device, which every kind of force works on. */
#ifndef HPC_CUDA_PARTICLES_H
#define HPC_CUDA_PARTICLES_H

#include "cuda/array.h"
#include "cuda/particle_kernels.h"

#include <algorithm>

/* What the sweeps that have been launched leave behind. */
struct progress {
    int arrays = 0, scaled_positions = 0; /* which of each pair of buffers is the present one */
    int64_t list_age = 0;                 /* in moves */
    bool list_serves = false, forces_known = false;
};

struct device_particles {
    device_model model = {}; /* with its pointers changed to device memory */
    progress at;
    /* With a list, the second copy of each column is where the next sort puts it. */
    device_array<double> columns[2][COLUMNS], scaled_positions[2];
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

    bool has_terms() const {
        return std::any_of(model.terms, model.terms + TERM_SLOTS,
                           [](const device_term &t) { return t.view != nullptr; });
    }

    /* Forces are only kept between two moves, while the next scaled positions have no use for their
     * room. */
    double *forces() const {
        return scaled_positions[1 - at.scaled_positions].data();
    }
    int64_t force_width() const {
        return model.family == FAMILY_FIXED_POINT ? WIDEST_ROW : row_width(model.dim);
    }

    /* Rows on their way to or from the host take the room of the next sort's positions. */
    double *staging() const {
        return columns[1 - at.arrays][COLUMN_POSITION].data();
    }
    void to_staging(const void *host, int64_t count) {
        columns[1 - at.arrays][COLUMN_POSITION].copy_in(host, count);
    }
    void from_staging(double *host, int64_t count) const {
        columns[1 - at.arrays][COLUMN_POSITION].copy_out(host, count);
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
        scaled_positions[0].resize(has_list() ? rows() * force_width() : 0);
        scaled_positions[1].resize(model.family == FAMILY_NONE ? 0 : rows() * force_width());
        for (auto &copy : columns)
            copy[COLUMN_POSITION].resize(max64(host_rows(), model.outgoing) * row_width(model.dim));
        sums.resize(2 * (int64_t)sum_copies);
        to_staging(model.numbers, host_rows());
        platform::for_each(rows(), number_rows{view(), staging()});
    }

    void upload(column c, const double *values) {
        const int64_t width = column_width(model.dim, c),
                      given = column_has(c, ON_GHOSTS) ? host_rows() : model.count;
        const bool is_computed = c == COLUMN_TERM_FORCE && has_terms();
        for (int which = 0; which < 2 && c != COLUMN_POSITION; which++)
            columns[which][c].resize(
                (values != nullptr || is_computed) && (which == 0 || has_list()) ? rows() * width
                                                                                 : 0);
        if (is_computed)
            columns[at.arrays][c].assign_zeros(rows() * width);
        if (values == nullptr)
            return;
        to_staging(values, given * width);
        platform::for_each(
            rows(), reorder_column{view().home, given, width, false, staging(), view().of[c]});
    }

    void download(column c, double *values) {
        const int64_t width = column_width(model.dim, c);
        platform::for_each(
            rows(), reorder_column{view().home, model.count, width, true, view().of[c], staging()});
        from_staging(values, model.count * width);
    }
};

#endif
