/* A simulation's memory on the device, and the sequences of kernels that work on it. */
#ifndef HPC_CUDA_RUN_H
#define HPC_CUDA_RUN_H

#include "cuda/gravity_kernels.h"
#include "cuda/pair_kernels.h"
#include "cuda/particle_kernels.h"

#include HPC_PLATFORM_HEADER

#include <thrust/copy.h>
#include <thrust/device_vector.h>
#include <thrust/fill.h>
#include <thrust/scan.h>
#include <thrust/sequence.h>

template <class T> using device_array = thrust::device_vector<T>;

template <class T> T *raw(device_array<T> &array) {
    return array.empty() ? nullptr : thrust::raw_pointer_cast(array.data());
}

/* Thrust's temporary storage for the scan, kept so that a step allocates nothing. */
struct scan_scratch {
    using value_type = char;
    device_array<char> block;

    char *allocate(std::ptrdiff_t bytes) {
        if ((size_t)bytes > block.size())
            block.resize((size_t)bytes);
        return raw(block);
    }

    void deallocate(char * /*memory*/, size_t /*bytes*/) {
    }
};

struct particle_arrays {
    device_array<double> column[DEVICE_COLUMNS];
    device_array<uint32_t> id;

    particle_view view() {
        particle_view v = {{}, raw(id)};
        for (int c = 0; c < DEVICE_COLUMNS; c++)
            v.column[c] = raw(column[c]);
        return v;
    }
};

struct device_run {
    int device = platform::current_device();
    device_model model = {}; /* with its pointers changed to device memory */
    particle_arrays both[2], *now = both, *next = both + 1;
    device_array<double> forces, staging, table, source_x, source_mass, source_radius;
    device_array<uint32_t> key, sorted_key, place_in_cell, tally, start, source_rows, halves;
    device_array<float_body> source_floats;
    device_array<batch_record> record;
    device_array<exact_sum> sums;
    scan_scratch scratch;
    bool sorted = false, forces_known = false;

    template <class T> static void assign(device_array<T> &to, const T *from, int64_t count) {
        to.assign(from, from + (from != nullptr ? count : 0));
    }

    void scan_cells() {
        thrust::exclusive_scan(platform::policy(scratch), tally.begin(), tally.end(),
                               start.begin());
    }

    void open(const device_model &given) {
        model = given;
        const auto count = (size_t)model.count, width = (size_t)row_width(model.dim);
        const bool binned = model.force == DEVICE_SHORT_RANGE;
        sorted = forces_known = false;
        now->id.resize(count);
        thrust::sequence(platform::policy(scratch), now->id.begin(), now->id.end());
        for (auto *rows : {&next->id, &key, &sorted_key, &place_in_cell})
            rows->resize(binned ? count : 0);
        tally.assign(binned ? (size_t)cell_count(&model.cells) + 1 : 0, 0);
        start.resize(tally.size());
        scan_cells();
        forces.resize(model.force == DEVICE_NO_FORCE ? 0 : count * width);
        staging.resize(count * width);
        assign(table, model.law.table, model.table_rows * TABLE_ROW);
        model.law.table = raw(table);
        const auto sources = (size_t)model.massive.count;
        assign(source_rows, model.massive_rows, model.massive.count);
        assign(source_mass, model.massive.mass, model.massive.count);
        assign(source_radius, model.massive.radius, model.massive.count);
        source_x.resize(sources * width);
        source_floats.resize(model.frame.in_floats ? sources : 0);
        halves.assign(model.force == DEVICE_GRAVITY ? count : 0, 0);
        model.massive = {model.massive.count, raw(source_x), raw(source_mass), raw(source_radius)};
        record.resize(1);
        sums.resize(sum_copies);
    }

    void upload(device_column c, const double *rows) {
        const int64_t width = width_of(model.dim, c),
                      doubles = rows != nullptr ? model.count * width : 0;
        now->column[c].resize((size_t)doubles);
        next->column[c].resize(model.force == DEVICE_SHORT_RANGE ? (size_t)doubles : 0);
        thrust::copy_n(rows, doubles, staging.begin());
        platform::for_each(doubles / width, reorder_column{raw(now->id), width, false, raw(staging),
                                                           raw(now->column[c])});
    }

    void download(device_column c, double *rows) {
        const int64_t width = width_of(model.dim, c);
        platform::for_each(model.count, reorder_column{raw(now->id), width, true,
                                                       raw(now->column[c]), raw(staging)});
        thrust::copy_n(staging.begin(), model.count * width, rows);
    }

    void sort_into_cells() {
        if (sorted)
            return;
        platform::for_each(model.count, count_cells{model.cells, raw(now->column[DEVICE_POSITION]),
                                                    raw(key), raw(place_in_cell), raw(tally)});
        scan_cells();
        platform::for_each(model.count, scatter_to_cells{model.dim, now->view(), next->view(),
                                                         raw(key), raw(place_in_cell), raw(start),
                                                         raw(sorted_key), raw(tally)});
        std::swap(now, next);
        sorted = true;
    }

    template <int dim, bool contacts, bool energy>
    void sum_gravity(const motion_rule &rule, double *out) {
        platform::for_each(model.count,
                           gravity_sums<dim, contacts, energy>{
                               model.gravity, model.frame, model.massive, raw(source_floats),
                               now->view(), rule.common_mass, out, raw(halves)});
    }

    template <int dim, bool energy> void sum_pairs(const motion_rule &rule, double *out) {
        if (model.force == DEVICE_SHORT_RANGE) {
            sort_into_cells();
            const int32_t *cells = model.cells.cells;
            const box *b = &rule.bounds;
            platform::for_each(
                model.count,
                pair_sums<dim, energy>{model.law,
                                       {cells[0], cells[1], cells[2]},
                                       periodic_axes(b),
                                       {box_period(b, 0), box_period(b, 1), box_period(b, 2)},
                                       rule.common_mass,
                                       now->view(),
                                       raw(sorted_key),
                                       raw(start),
                                       out});
        } else if (model.force == DEVICE_GRAVITY) {
            platform::for_each(model.massive.count,
                               gather_sources{dim, model.frame, raw(now->column[DEVICE_POSITION]),
                                              raw(source_rows), model.massive, raw(source_x),
                                              raw(source_floats)});
            if (energy || !now->column[DEVICE_RADIUS].empty() || model.gravity.min_distance > 0)
                sum_gravity<dim, true, energy>(rule, out);
            else
                sum_gravity<dim, false, false>(rule, out);
        }
    }

    template <int dim> void find_forces(const motion_rule &rule) {
        if (!forces_known)
            sum_pairs<dim, false>(rule, raw(forces));
        forces_known = true;
    }

    /* Rounds after one that blew up do nothing. */
    template <int dim> batch_record run_rounds(motion_rule rule, int64_t steps, bool finish) {
        record[0] = batch_record{UINT64_MAX, 0};
        for (int64_t round = 0; round < steps + (finish ? 1 : 0); round++) {
            find_forces<dim>(rule);
            rule.moves = round < steps;
            platform::for_each(model.count,
                               move_particle<dim>{rule, now->view(), raw(forces), raw(halves),
                                                  (uint64_t)round, raw(record)});
            sorted = forces_known = !rule.moves;
            rule.second_kick = rule.integrator == HPC_VELOCITY_VERLET;
        }
        return record[0];
    }

    /* Batches bound the work that is wasted after a blow-up. */
    template <int dim> void step(motion_rule rule, int64_t steps, device_outcome &outcome) {
        const bool verlet = rule.integrator == HPC_VELOCITY_VERLET;
        while (outcome.steps < steps && outcome.blown < 0) {
            const int64_t batch = min64(steps - outcome.steps, 1024);
            const bool last = outcome.steps + batch == steps;
            rule.second_kick = verlet && outcome.steps > 0;
            const batch_record result = run_rounds<dim>(rule, batch, verlet && last);
            const auto stopped = (int64_t)(result.blown >> 32);
            outcome.steps += min64(batch, stopped + 1);
            outcome.half_collisions += (int64_t)result.half_collisions;
            outcome.blown = result.blown == UINT64_MAX ? -1 : (int64_t)(uint32_t)result.blown;
            rule.second_kick = true;
            if (verlet && stopped < batch)
                run_rounds<dim>(rule, 0, true);
        }
    }

    template <int dim> void accelerations(const motion_rule &rule, double *rows) {
        find_forces<dim>(rule);
        platform::for_each(model.count,
                           total_acceleration<dim>{rule, now->view(), raw(forces), raw(staging)});
        thrust::copy(staging.begin(), staging.end(), rows);
    }

    template <int dim> exact_sum total(const motion_rule &rule, hpc_quantity quantity) {
        const bool with_pairs = quantity != HPC_KINETIC_ENERGY && model.force != DEVICE_NO_FORCE;
        if (with_pairs)
            sum_pairs<dim, true>(rule, raw(staging));
        thrust::fill(platform::policy(scratch), sums.begin(), sums.end(), exact_sum{});
        platform::for_each(model.count, add_share{quantity, rule, now->view(),
                                                  with_pairs ? raw(staging) : nullptr,
                                                  model.force == DEVICE_GRAVITY, raw(sums)});
        platform::for_each(EXACT_LIMBS, merge_copies{raw(sums)});
        return sums[0];
    }
};

#endif
