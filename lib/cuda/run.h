/* A simulation's memory on the device, and the sequences of kernels that work on it. */
#ifndef HPC_CUDA_RUN_H
#define HPC_CUDA_RUN_H

#include "cuda/array.h"
#include "cuda/fixed_kernels.h"
#include "cuda/gravity_kernels.h"
#include "cuda/pair_kernels.h"
#include "cuda/particle_kernels.h"

#include <thrust/scan.h>

#include <utility>

struct particle_arrays {
    device_array<double> of[COLUMNS];
    device_array<uint32_t> id;

    particle_view view() const {
        particle_view v = {{}, id.data()};
        for (int c = 0; c < COLUMNS; c++)
            v.of[c] = of[c].data();
        return v;
    }
};

struct device_run {
    int device = platform::current_device();
    device_model model = {}; /* with its pointers changed to device memory */
    particle_arrays both[2], *now = both, *next = both + 1;
    device_array<double> forces, staging, table, coefficients, source_x, source_mass, source_radius;
    device_array<uint32_t> key, sorted_key, place_in_cell, tally, start, source_rows;
    device_array<uint32_t> half_collisions;
    device_array<float_body> source_floats;
    device_array<batch_record> record;
    device_array<exact_sum> sums;
    scan_scratch scratch;
    bool sorted = false, forces_known = false;
    int64_t sweeps = 0, moves = 0; /* since the last report */

    bool is_binned() const {
        return model.family != FAMILY_NONE && model.family != FAMILY_GRAVITY;
    }

    void scan_cells() {
        thrust::exclusive_scan(platform::policy(scratch), tally.data(), tally.data() + tally.size(),
                               start.data());
    }

    void clear_record() {
        const batch_record empty = {UINT64_MAX, 0};
        record.assign(&empty, 1);
        sweeps = moves = 0;
    }

    void open_gravity() {
        const bodies given = model.massive;
        source_rows.assign(model.massive_rows, given.count);
        source_mass.assign(given.mass, given.count);
        source_radius.assign(given.radius, given.count);
        source_x.resize(given.count * row_width(model.dim));
        source_floats.resize(model.frame.in_floats ? given.count : 0);
        half_collisions.assign_zeros(model.family == FAMILY_GRAVITY ? model.count : 0);
        model.massive = {given.count, source_x.data(), source_mass.data(), source_radius.data()};
    }

    void open_tables() {
        fixed_law &fixed = model.fixed;
        if (model.family == FAMILY_FIXED_POINT)
            table.assign(fixed.table, fixed.table_rows * TABLE_ROW);
        else
            table.assign(model.law.table, ((int64_t)model.law.intervals + 1) * TABLE_ROW);
        coefficients.assign(fixed.coefficients, fixed.species * fixed.species * COEFFICIENTS);
        model.law.table = fixed.table = table.data();
        fixed.coefficients = coefficients.data();
    }

    void open(const device_model &given) {
        model = given;
        const int64_t count = model.count, width = row_width(model.dim);
        sorted = forces_known = false;
        now->id.resize(count);
        platform::for_each(count, number_rows{now->id.data()});
        for (auto *rows : {&next->id, &key, &sorted_key, &place_in_cell})
            rows->resize(is_binned() ? count : 0);
        tally.assign_zeros(is_binned() ? cell_count(&model.cells) + 1 : 0);
        start.resize(tally.size());
        if (is_binned())
            scan_cells();
        forces.resize(model.family == FAMILY_NONE ? 0 : count * width);
        staging.resize(count * width);
        open_tables();
        open_gravity();
        sums.resize(2 * (int64_t)sum_copies);
        clear_record();
    }

    void upload(column c, const double *rows) {
        const int64_t width = column_width(model.dim, c), count = rows != nullptr ? model.count : 0;
        now->of[c].resize(count * width);
        next->of[c].resize(is_binned() ? count * width : 0);
        if (count > 0)
            platform::copy_in(staging.data(), rows, (size_t)(count * width) * sizeof *rows);
        platform::for_each(
            count, reorder_column{now->id.data(), width, false, staging.data(), now->of[c].data()});
    }

    void download(column c, double *rows) {
        const int64_t width = column_width(model.dim, c);
        platform::for_each(model.count, reorder_column{now->id.data(), width, true,
                                                       now->of[c].data(), staging.data()});
        staging.copy_out(rows, model.count * width);
    }

    void sort_into_cells() {
        if (sorted)
            return;
        platform::for_each(model.count,
                           count_cells{model.cells, model.space, now->of[COLUMN_POSITION].data(),
                                       key.data(), place_in_cell.data(), tally.data()});
        scan_cells();
        platform::for_each(model.count,
                           scatter_to_cells{model.dim, columns_with(VECTOR), now->view(),
                                            next->view(), key.data(), place_in_cell.data(),
                                            start.data(), sorted_key.data(), tally.data()});
        std::swap(now, next);
        sorted = true;
    }

    cell_search search_in(const box &b) {
        sort_into_cells();
        const int32_t *cells = model.cells.cells;
        return {{cells[0], cells[1], cells[2]},
                periodic_axes(&b),
                {box_period(&b, 0), box_period(&b, 1), box_period(&b, 2)},
                sorted_key.data(),
                start.data()};
    }

    template <int dim, bool contacts, bool energy>
    void sum_gravity(const motion_rule &rule, double *out) {
        platform::for_each(model.count,
                           gravity_sums<dim, contacts, energy>{
                               model.gravity, model.frame, model.massive, source_floats.data(),
                               now->view(), rule.common_mass, out, half_collisions.data()});
    }

    template <int dim, bool energy>
    void sum_pairs(const motion_rule &rule, pair_output output, double *out) {
        switch (model.family) {
        case FAMILY_NONE:
            break;
        case FAMILY_ORDERED: {
            const cell_search search = search_in(rule.bounds);
            platform::for_each(model.count,
                               ordered_sums<dim, energy>{model.law, output, search,
                                                         rule.common_mass, now->view(), out});
            break;
        }
        case FAMILY_FIXED_POINT: {
            const cell_search search = search_in(rule.bounds);
            platform::for_each(model.count,
                               fixed_sums<dim, energy>{model.fixed, model.sites, model.space.cell,
                                                       output, search, rule.common_mass,
                                                       now->view(), out, sums.data()});
            break;
        }
        case FAMILY_GRAVITY:
            model.gravity.totals = output;
            platform::for_each(model.massive.count,
                               gather_sources{dim, model.frame, now->of[COLUMN_POSITION].data(),
                                              source_rows.data(), model.massive, source_x.data(),
                                              source_floats.data()});
            if (energy || now->of[COLUMN_RADIUS].size() > 0 || model.gravity.min_distance > 0)
                sum_gravity<dim, true, energy>(rule, out);
            else
                sum_gravity<dim, false, false>(rule, out);
            break;
        }
    }

    template <int dim> void find_forces(const motion_rule &rule) {
        if (!forces_known)
            sum_pairs<dim, false>(rule, OUTPUT_ACCELERATIONS, forces.data());
        forces_known = true;
    }

    /* This only launches. Sweeps after one that blew up do nothing. */
    template <int dim> void sweep(const motion_rule &rule) {
        find_forces<dim>(rule);
        platform::for_each(model.count, move_particle<dim>{rule, now->view(), forces.data(),
                                                           half_collisions.data(),
                                                           (uint64_t)sweeps++, record.data()});
        moves += rule.moves ? 1 : 0;
        sorted = sorted && !rule.moves;
        forces_known = !rule.moves;
    }

    sweep_report report() {
        batch_record result;
        record.copy_out(&result, 1);
        const sweep_report found = {min64(moves, (int64_t)(result.blown >> 32) + 1),
                                    result.blown == UINT64_MAX ? INT64_MAX
                                                               : (int64_t)(uint32_t)result.blown,
                                    (int64_t)result.half_collisions, 0, INFINITY};
        clear_record();
        return found;
    }

    template <int dim> void accelerations(const motion_rule &rule, double *rows) {
        find_forces<dim>(rule);
        platform::for_each(
            model.count, total_acceleration<dim>{rule, now->view(), forces.data(), staging.data()});
        staging.copy_out(rows, staging.size());
    }

    void merge_sums(exact_sum *out, int count) {
        platform::for_each((int64_t)count * EXACT_LIMBS, merge_copies{sums.data()});
        sums.copy_out(out, count);
    }

    void kinetic(const motion_rule &rule, exact_sum *sum) {
        sums.assign_zeros(sums.size());
        platform::for_each(model.count, add_kinetic{rule, now->view(), sums.data()});
        merge_sums(sum, 1);
    }

    template <int dim> void totals(const motion_rule &rule, pair_output output, exact_sum *two) {
        sums.assign_zeros(sums.size());
        sum_pairs<dim, true>(rule, output, staging.data());
        const bool gravity = model.family == FAMILY_GRAVITY;
        const bool in_rows = gravity || model.family == FAMILY_ORDERED;
        platform::for_each(model.count,
                           add_totals{output, rule, now->view(), in_rows ? staging.data() : nullptr,
                                      gravity, sums.data()});
        merge_sums(two, 2);
    }
};

#endif
