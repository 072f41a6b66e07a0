/* The kernels of a step under gravity. */
#ifndef HPC_CUDA_GRAVITY_RUN_H
#define HPC_CUDA_GRAVITY_RUN_H

#include "cuda/devices.h"
#include "cuda/gravity_kernels.h"
#include "cuda/particles.h"

class gravity_run {
  public:
    explicit gravity_run(device_particles &particles) : p(particles) {
    }

    void open() {
        /* Beyond this many threads a device is full, and the slices would take much memory. */
        const int64_t most_items = (int64_t)platform::attribute(cudaDevAttrMultiProcessorCount)
                                   << 15;
        device_model &m = p.model;
        const bodies given = m.massive;
        const int64_t runs = max64(divide_up(given.count, SOURCE_RUN), 1),
                      targets = m.family == FAMILY_GRAVITY ? m.count : 0;
        slice_count = runs * targets <= most_items ? runs : 1;
        sums.resize(4 * slice_count * targets);
        source_of_row.assign(m.source_of_row, targets);
        mass.assign(given.mass, given.count);
        radius.assign(given.radius, given.count);
        x.resize(given.count * row_width(m.dim));
        floats.resize(m.frame.in_floats ? given.count : 0);
        m.massive = {given.count, x.data(), mass.data(), radius.data()};
        take_in(given.x);
    }

    void take_in(const double *positions) {
        x.copy_in(positions, x.size());
        if (p.model.dim == 2)
            platform::for_each(floats.size(), convert_sources<2>{sources()});
        else
            platform::for_each(floats.size(), convert_sources<3>{sources()});
    }

    template <int dim> void sweep(const motion_rule &rule, gate batch) {
        find_forces<dim>(batch);
        platform::for_each(
            p.rows(),
            gravity_sweep<dim>{
                slices(), factor(), {rule, p.view(), batch}, sources(), source_of_row.data()});
        p.at.forces_known = !rule.moves;
    }

    template <int dim> void keep_forces(gate batch) {
        find_forces<dim>(batch);
        platform::for_each(p.rows(), add_slices<dim>{slices(), factor(), p.forces()});
    }

    template <int dim> void totals(pair_output output, gate batch) {
        p.model.gravity.totals = output;
        sum_in_doubles<dim, true, true>(batch);
        p.at.forces_known = false;
        platform::for_each(
            p.rows(),
            add_slices<dim>{slices(), factor_of_pulls(true, &p.model.gravity), p.staging()});
    }

  private:
    source_view sources() const {
        return {p.model.frame, p.model.massive, x.data(), floats.data()};
    }

    slice_view slices() const {
        return {p.rows(), slice_count,
                slice_count > 1 ? (int64_t)SOURCE_RUN : p.model.massive.count, sums.data()};
    }

    double factor() const {
        return floats.size() > 0 ? 1 : factor_of_pulls(true, &p.model.gravity);
    }

    template <int dim, bool contacts, bool energy> void sum_in_doubles(gate batch) {
        platform::for_each(slice_count * p.rows(),
                           sum_slices<dim, contacts, energy>{batch, p.model.gravity,
                                                             p.model.massive, p.view(), slices()});
    }

    template <int dim, bool contacts> void sum_pulls(gate batch) {
        const int64_t blocks = divide_up(p.rows(), platform::block_size);
        if (floats.size() > 0)
            platform::for_each_tile(slice_count * blocks, sum_slices_in_floats<dim, contacts>{
                                                              batch, p.model.gravity, sources(),
                                                              p.view(), slices(), blocks});
        else
            sum_in_doubles<dim, contacts, false>(batch);
    }

    template <int dim> void find_forces(gate batch) {
        if (p.at.forces_known)
            return;
        if (p.view().of[COLUMN_RADIUS] != nullptr || p.model.gravity.min_distance > 0)
            sum_pulls<dim, true>(batch);
        else
            sum_pulls<dim, false>(batch);
        p.at.forces_known = true;
    }

    device_particles &p;
    device_array<double> x, mass, radius, sums;
    device_array<float_body> floats;
    device_array<uint32_t> source_of_row;
    int64_t slice_count = 1;
};

#endif
