/* A simulation on the device. Sweeps are only launched, and kept in a queue until the host has seen
 * how they went: those that came after a list had stopped serving are then launched again. */
#ifndef HPC_CUDA_RUN_H
#define HPC_CUDA_RUN_H

#include "cuda/gravity_run.h"
#include "cuda/term_run.h"

#include <utility>
#include <vector>

struct device_run {
    int device;
    device_particles particles;
    pair_run pairs{particles};
    gravity_run gravity{particles};
    term_run terms{particles, pairs};

    explicit device_run(int number) : device(number) {
    }

    void open(const device_model &given) {
        particles.open(given);
        pairs.open();
        gravity.open();
        terms.open();
        queue.clear();
        batch_length = shortest_batch;
        found = no_findings;
        clear_record();
    }

    void sweep(const motion_rule &rule) {
        if (found.blown != INT64_MAX)
            return;
        queue.push_back({rule, {}});
        launch(queue.size() - 1);
        if (queue.size() >= batch_length)
            settle();
    }

    sweep_report report() {
        settle();
        return std::exchange(found, no_findings);
    }

    template <int dim> void accelerations(const motion_rule &rule, double *rows) {
        device_particles &p = particles;
        if (p.has_list())
            pairs.with_force(
                [&](const auto &force) { pairs.sweep(force, rule, gate_of(0), false); });
        else if (p.model.family == FAMILY_GRAVITY)
            gravity.keep_forces<dim>(gate_of(0));
        platform::for_each(p.rows(), total_acceleration<dim>{rule, p.view(), p.forces(),
                                                             p.force_width(), p.staging()});
        p.from_staging(rows, p.model.count * row_width(dim));
    }

    void kinetic(const motion_rule &rule, exact_sum *sum) {
        device_particles &p = particles;
        p.sums.assign_zeros(p.sums.size());
        platform::for_each(p.rows(), add_kinetic{rule, p.view(), p.sums.data()});
        merge_sums(sum, 1);
    }

    template <int dim>
    void totals(const motion_rule &rule, pair_output output, int finer_bits, exact_sum *two) {
        device_particles &p = particles;
        p.sums.assign_zeros(p.sums.size());
        if (p.has_list())
            pairs.with_any_law([&](const auto &force) { pairs.totals(force, output, gate_of(0)); },
                               finer_bits);
        else if (p.model.family == FAMILY_GRAVITY)
            gravity.totals<dim>(output, gate_of(0));
        platform::for_each(p.rows(),
                           add_totals{output, rule, p.view(),
                                      p.model.family != FAMILY_NONE ? p.staging() : nullptr,
                                      p.model.family == FAMILY_GRAVITY, p.sums.data()});
        merge_sums(two, 2);
    }

    void take_in(const double *positions) {
        if (particles.has_list())
            pairs.with_any_law(
                [&](const auto &force) { pairs.take_in(force.geometry, positions); });
        else
            gravity.take_in(positions);
    }

  private:
    /* The host waits once in a batch of sweeps. It grows while nothing has to be launched again. */
    static constexpr size_t shortest_batch = 4, longest_batch = 256;
    static constexpr sweep_report no_findings = {0, INT64_MAX, 0, 0, 0};

    struct launched {
        motion_rule rule;
        progress after;
    };

    gate gate_of(size_t round) const {
        return {record.data(), round};
    }

    void clear_record() {
        static const batch_record empty;
        record.assign(&empty, 1);
    }

    template <int dim> void launch_without_list(const motion_rule &rule, gate batch) {
        if (particles.model.family == FAMILY_GRAVITY)
            gravity.sweep<dim>(rule, batch);
        else
            platform::for_each(particles.rows(), free_sweep<dim>{{rule, particles.view(), batch}});
    }

    void launch(size_t round) {
        const motion_rule &rule = queue[round].rule;
        if (rule.finds_terms)
            rule.dim == 2 ? terms.launch<2>(gate_of(round), rule)
                          : terms.launch<3>(gate_of(round), rule);
        if (particles.has_list())
            pairs.with_force(
                [&](const auto &force) { pairs.sweep(force, rule, gate_of(round), true); });
        else if (rule.dim == 2)
            launch_without_list<2>(rule, gate_of(round));
        else
            launch_without_list<3>(rule, gate_of(round));
        queue[round].after = particles.at;
    }

    void settle() {
        while (!queue.empty()) {
            batch_record seen;
            record.copy_out(&seen, 1);
            clear_record();
            const size_t done = 1 + (size_t)std::min<uint64_t>(
                                        {seen.blown_round, seen.stale_round, queue.size() - 1});
            for (size_t round = 0; round < done; round++)
                found.steps += queue[round].rule.moves ? 1 : 0;
            found.half_collisions += (int64_t)seen.half_collisions;
            found.blown = (int64_t)std::min<uint64_t>(seen.blown, INT64_MAX);
            found.displacement = sqrt(double_of(seen.displacement2)) * pairs.unit() * (1 + 0x1p-20);
            found.since_build = sqrt(double_of(seen.since_build2)) * pairs.unit() * (1 + 0x1p-20);
            particles.at = queue[done - 1].after;
            if (particles.has_list())
                pairs.adapt(seen);
            if (done < queue.size() || done == batch_length)
                batch_length = std::clamp(done < queue.size() ? batch_length / 2 : 2 * batch_length,
                                          shortest_batch, longest_batch);
            queue.erase(queue.begin(), found.blown == INT64_MAX
                                           ? queue.begin() + (std::ptrdiff_t)done
                                           : queue.end());
            for (size_t round = 0; round < queue.size(); round++)
                launch(round);
        }
    }

    void merge_sums(exact_sum *out, int count) {
        platform::for_each((int64_t)count * EXACT_LIMBS, merge_copies{particles.sums.data()});
        particles.sums.copy_out(out, count);
    }

    device_array<batch_record> record;
    std::vector<launched> queue;
    size_t batch_length = shortest_batch;
    sweep_report found = no_findings;
};

#endif
