/* The kernels of a short-range step, and when its list is rebuilt.
 *
 * The host does not wait to learn how far the particles have gone. It rebuilds after a number of
 * moves that the last lists would have lasted for, and a sweep that finds this too late stops the
 * batch. */
#ifndef HPC_CUDA_PAIR_RUN_H
#define HPC_CUDA_PAIR_RUN_H

#include "cuda/fixed_force.h"
#include "cuda/ordered_force.h"
#include "cuda/particles.h"

#include <thrust/scan.h>

#include <algorithm>
#include <new>

class pair_run {
  public:
    explicit pair_run(device_particles &particles) : p(particles) {
    }

    void open() {
        device_model &m = p.model;
        const int64_t rows = p.has_list() ? p.rows() : 0;
        for (auto *array : {&key, &sorted_key, &place_in_cell, &counts})
            array->resize(rows);
        for (auto *array : {&sites[0], &sites[1], &anchors})
            array->resize(rows * WIDEST_ROW);
        slots = std::max(slots, (int64_t)std::min(1.3 * m.neighbours + 8, 128.0));
        partners.resize(rows * slots);
        row_of_home.resize(m.among_ranks && p.has_list() ? p.host_rows() : 0);
        outgoing.assign(m.outgoing_rows, m.outgoing);
        tally.assign_zeros(p.has_list() ? cell_count(&m.cells) + 1 : 0);
        start.resize(tally.size());
        if (p.has_list())
            scan_cells(); /* which claims its scratch */
        if (m.family == FAMILY_FIXED_POINT)
            table.assign(m.fixed.table, m.fixed.table_rows * TABLE_ROW);
        else
            table.assign(m.law.table, ((int64_t)m.law.intervals + 1) * TABLE_ROW);
        coefficients.assign(m.fixed.coefficients, m.fixed.species * m.fixed.species * COEFFICIENTS);
        m.law.table = m.fixed.table = table.data();
        m.fixed.coefficients = coefficients.data();
    }

    template <class Work> void with_force(Work work) const {
        const device_model &m = p.model;
        if (m.family == FAMILY_ORDERED)
            m.dim == 2 ? work(ordered_force<2>(m)) : work(ordered_force<3>(m));
        else
            m.dim == 2 ? work(fixed_force<2>(m)) : work(fixed_force<3>(m));
    }

    /* Without `applies`, it only makes sure of the forces. */
    template <class Force>
    void sweep(const Force &force, const motion_rule &rule, gate batch, bool applies) {
        progress &at = p.at;
        const bool moves = applies && rule.moves;
        if (!at.forces_known && !at.list_serves)
            rebuild(force, batch);
        const bool serves_on =
            at.list_serves && (p.model.among_ranks || at.list_age + 1 < lifetime);
        const unsigned tasks = (at.forces_known ? 0U : FINDS_FORCES) |
                               (applies ? APPLIES_STAGES : 0U) |
                               (serves_on && !p.model.among_ranks ? CHECKS_TRAVEL : 0U);
        if (applies || !at.forces_known)
            platform::for_each(p.rows(), pair_sweep<Force>{force,
                                                           list(),
                                                           {rule, p.view(), batch},
                                                           tasks,
                                                           p.forces.data(),
                                                           sites[1 - at.sites].data(),
                                                           anchors.data(),
                                                           most_travel() * most_travel()});
        at.forces_known = !moves;
        if (!moves)
            return;
        at.sites = 1 - at.sites;
        at.list_age++;
        at.list_serves = serves_on;
        has_expired |= !serves_on;
    }

    template <class Force> void totals(const Force &force, pair_output output, gate batch) {
        if (!p.at.list_serves)
            rebuild(force, batch);
        platform::for_each(p.rows(), pair_totals_kernel<Force>{force, list(), p.view(), output,
                                                               p.staging.data(), p.sums.data()});
    }

    /* Learns from a batch that has ended. If it was stopped, its later scans have overwritten the
     * cells. */
    void adapt(const batch_record &record) {
        if (record.blown_round != UINT64_MAX && !p.model.among_ranks)
            p.at.list_serves = false;
        constexpr int64_t longest_life = 256, most_slots = 1024;
        furthest = std::max(furthest, sqrt(double_of(record.travel2)));
        if (record.stale_round != UINT64_MAX) {
            p.at.list_serves = false;
            lifetime = std::max<int64_t>(1, p.at.list_age * 7 / 8);
        } else if (has_expired) {
            const double fits = 0.9 * (double)lifetime * most_travel() / furthest;
            lifetime = std::min(fits < (double)lifetime * 2 ? (int64_t)fits + 1 : 2 * lifetime,
                                longest_life);
        }
        if (has_expired || record.stale_round != UINT64_MAX)
            furthest = 0, has_expired = false;
        /* A few crowded particles are not worth more slots for all. */
        if (64 * (int64_t)record.overflows > p.rows() * builds && slots < most_slots)
            widen(std::min({(int64_t)record.most_partners * 9 / 8 + 2, 4 * slots, most_slots}));
        builds = 0;
    }

    /* The length that sites are measured in. */
    double unit() const {
        return p.model.family == FAMILY_FIXED_POINT ? p.model.fixed.length : 1;
    }

    void send_out(double *positions) {
        const int64_t width = row_width(p.model.dim);
        platform::for_each(outgoing.size(),
                           gather_outgoing{width, outgoing.data(), row_of_home.data(),
                                           p.view().of[COLUMN_POSITION], p.staging.data()});
        p.staging.copy_out(positions, outgoing.size() * width);
    }

    template <class Force> void take_in(const Force &force, const double *positions) {
        if (p.model.ghosts == 0)
            return;
        p.staging.copy_in(positions, p.model.ghosts * row_width(Force::dim));
        platform::for_each(p.model.ghosts,
                           place_ghosts<Force>{force, p.view(),
                                               row_of_home.data() + padded_rows(p.model.count),
                                               p.staging.data(), sites[p.at.sites].data()});
    }

  private:
    /* What rounding may add to a distance, in the units of the sites. */
    double slack() const {
        return 0x1p-20 * p.model.reach / unit() + p.model.sites.rounding;
    }

    double most_travel() const {
        return 0.5 * (p.model.reach - p.model.cutoff) / unit();
    }

    neighbour_list list() const {
        const int32_t *cells = p.model.cells.cells;
        return {{{cells[0], cells[1], cells[2]}, sorted_key.data(), start.data()},
                p.rows(),
                (uint32_t)slots_in_use,
                partners.data(),
                counts.data(),
                p.view().number,
                sites[p.at.sites].data()};
    }

    void scan_cells() {
        thrust::exclusive_scan(platform::policy(scratch), tally.data(), tally.data() + tally.size(),
                               start.data());
    }

    template <class Force> void rebuild(const Force &force, gate batch) {
        const device_model &m = p.model;
        progress &at = p.at;
        const double reach = m.reach / unit() + slack();
        platform::for_each(
            p.rows(), count_cells<Force::dim>{batch, m.cells, m.space, p.view().of[COLUMN_POSITION],
                                              key.data(), place_in_cell.data(), tally.data()});
        scan_cells();
        platform::for_each(
            p.rows(),
            scatter_to_cells<Force>{batch, force, columns_with(VECTOR), p.view(),
                                    p.view(1 - at.arrays), key.data(), place_in_cell.data(),
                                    start.data(), sorted_key.data(), tally.data(),
                                    row_of_home.data(), sites[at.sites].data(), anchors.data()});
        at = {1 - at.arrays, at.sites, 0, true, false};
        slots_in_use = slots;
        platform::for_each(p.rows(),
                           build_list<Force>{batch, force, p.view(), list(), reach * reach});
        builds++;
    }

    /* Among ranks the list must last until the host asks for the next. */
    void widen(int64_t wanted) {
        if (!p.model.among_ranks) {
            p.at.list_serves = false;
            try {
                partners.resize(p.rows() * wanted);
            } catch (const std::bad_alloc &) {
                partners.resize(p.rows() * (wanted = slots));
            }
        }
        slots = wanted;
    }

    device_particles &p;
    device_array<double> sites[2], anchors, table, coefficients;
    device_array<uint32_t> key, sorted_key, place_in_cell, tally, start, partners, counts,
        row_of_home, outgoing;
    scan_scratch scratch;
    int64_t slots = 0, slots_in_use = 0, lifetime = 4, builds = 0;
    double furthest = 0; /* since the lifetime was chosen */
    bool has_expired = false;
};

#endif
