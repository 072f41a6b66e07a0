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

#include <algorithm>
#include <new>

template <int dim, int which, bool may_be_mixed, class Work>
void with_precision(const device_model &m, Work work) {
    if constexpr (may_be_mixed) {
        if (m.fixed.mixed)
            return work(fixed_force<mixed_geometry<dim>, which>(m));
    }
    work(fixed_force<double_geometry<dim>, which>(m));
}

template <int dim, class Work> void with_own_law(const device_model &m, Work work) {
    using namespace in_double;
#define FIXED_CASE(name)                                                                           \
    case INDEX_OF_##name:                                                                          \
        return with_precision<dim, INDEX_OF_##name, INDEX_OF_##name != INDEX_OF_tabulated>(m, work);
    switch (m.family == FAMILY_FIXED_POINT ? m.fixed.index : any_law) {
        EACH_LAW(FIXED_CASE)
    default:
        m.law.kind == LAW_SOFT            ? work(ordered_force<dim, LAW_SOFT>(m))
        : m.law.kind == LAW_LENNARD_JONES ? work(ordered_force<dim, LAW_LENNARD_JONES>(m))
                                          : work(ordered_force<dim, LAW_TABLE>(m));
    }
}

class pair_run {
  public:
    explicit pair_run(device_particles &particles) : p(particles) {
    }

    void open() {
        device_model &m = p.model;
        const int64_t rows = p.has_list() ? p.rows() : 0;
        for (auto *array : {&key, &sorted_key, &place_in_cell, &counts})
            array->resize(rows);
        anchors.resize(rows * p.force_width());
        slots = std::max(slots, (int64_t)std::min(1.2 * m.neighbours + 12, 128.0));
        partners.resize(rows * slots * words_in_slot());
        const bool excludes = m.exclusions.span > 0;
        excluded.assign(m.exclusions.partner, excludes ? m.exclusions.start[m.total] : 0);
        excluded_start.assign(m.exclusions.start, excludes ? m.total + 1 : 0);
        m.exclusions.start = excluded_start.data(), m.exclusions.partner = excluded.data();
        row_of_home.resize((m.among_ranks || p.has_terms()) && p.has_list() ? p.host_rows() : 0);
        outgoing.assign(m.outgoing_rows, m.outgoing);
        tally.assign_zeros(p.has_list() ? cell_count(&m.cells) + 1 : 0);
        start.resize(tally.size());
        size_t bytes = 0;
        if (p.has_list())
            platform::exclusive_scan(nullptr, bytes, tally.data(), start.data(), tally.size());
        scratch.resize((int64_t)bytes);
        if (m.family == FAMILY_FIXED_POINT)
            table.assign(m.fixed.table, m.fixed.table_rows * TABLE_ROW);
        else
            table.assign(m.law.table, ((int64_t)m.law.intervals + 1) * TABLE_ROW);
        coefficients.assign(m.fixed.coefficients, m.fixed.species * m.fixed.species * COEFFICIENTS);
        float_coefficients.assign(m.fixed.float_coefficients, coefficients.size());
        m.fixed.float_coefficients = float_coefficients.data();
        m.law.table = m.fixed.table = table.data();
        m.fixed.coefficients = coefficients.data();
    }

    /* The sweep is compiled for each law, and what runs only now and then is not. */
    template <class Work> void with_force(Work work) const {
        p.model.dim == 2 ? with_own_law<2>(p.model, work) : with_own_law<3>(p.model, work);
    }

    template <class Work> void with_any_law(Work work, int finer_bits = 0) const {
        device_model m = p.model;
        m.fixed = with_finer_energy(m.fixed, finer_bits);
        if (m.family == FAMILY_ORDERED)
            m.dim == 2 ? work(ordered_force<2, any_law>(m)) : work(ordered_force<3, any_law>(m));
        else
            m.dim == 2 ? with_precision<2, any_law, true>(m, work)
                       : with_precision<3, any_law, true>(m, work);
    }

    /* For the terms, which come before the sweep. */
    neighbour_list serving_list(gate batch) {
        if (!p.at.list_serves)
            with_any_law([&](const auto &force) { rebuild(force.geometry, batch); });
        return list();
    }

    /* NULL without a list, since the rows are then in the host's order. */
    const uint32_t *rows_by_number() const {
        return row_of_home.data();
    }

    /* Without `applies`, it only makes sure of the forces. */
    template <class Force>
    void sweep(const Force &force, const motion_rule &rule, gate batch, bool applies) {
        progress &at = p.at;
        const bool moves = applies && rule.moves;
        if (!at.forces_known && !at.list_serves)
            rebuild(force.geometry, batch);
        const bool serves_on =
            at.list_serves && (p.model.among_ranks || at.list_age + 1 < lifetime);
        const unsigned tasks = (at.forces_known ? 0U : FINDS_FORCES) |
                               (applies ? APPLIES_STAGES : 0U) |
                               (serves_on && !p.model.among_ranks ? CHECKS_SKIN : 0U);
        if (applies || !at.forces_known)
            platform::for_each(p.rows(), pair_sweep<Force>{force,
                                                           list(),
                                                           {rule, p.view(), batch},
                                                           tasks,
                                                           p.forces(),
                                                           anchors.data(),
                                                           half_skin() * half_skin()});
        at.forces_known = !moves;
        if (!moves)
            return;
        at.scaled_positions = 1 - at.scaled_positions;
        at.list_age++;
        at.list_serves = serves_on;
        has_expired |= !serves_on;
    }

    template <class Force> void totals(const Force &force, pair_output output, gate batch) {
        if (!p.at.list_serves)
            rebuild(force.geometry, batch);
        platform::for_each(p.rows(), pair_totals_kernel<Force>{force, list(), p.view(), output,
                                                               p.staging(), p.sums.data()});
    }

    /* Learns from a batch that has ended. If it was stopped, its later scans have overwritten the
     * cells. */
    void adapt(const batch_record &record) {
        if (record.blown_round != UINT64_MAX && !p.model.among_ranks)
            p.at.list_serves = false;
        constexpr int64_t longest_life = 256, most_slots = 1024;
        furthest = std::max(furthest, sqrt(double_of(record.since_build2)));
        if (record.stale_round != UINT64_MAX) {
            p.at.list_serves = false;
            lifetime = std::max<int64_t>(1, p.at.list_age * 7 / 8);
        } else if (has_expired) {
            const double fits = 0.9 * (double)lifetime * half_skin() / furthest;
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

    /* The length that scaled positions are measured in. */
    double unit() const {
        return p.model.family == FAMILY_FIXED_POINT ? p.model.fixed.length : 1;
    }

    void send_out(double *positions) {
        const int64_t width = row_width(p.model.dim);
        platform::for_each(outgoing.size(),
                           gather_outgoing{width, outgoing.data(), row_of_home.data(),
                                           p.view().of[COLUMN_POSITION], p.staging()});
        p.from_staging(positions, outgoing.size() * width);
    }

    template <class Geometry> void take_in(const Geometry &geometry, const double *positions) {
        if (p.model.ghosts == 0)
            return;
        p.to_staging(positions, p.model.ghosts * row_width(Geometry::dim));
        platform::for_each(p.model.ghosts,
                           place_ghosts<Geometry>{
                               geometry, p.view(), row_of_home.data() + padded_rows(p.model.count),
                               p.staging(), p.scaled_positions[p.at.scaled_positions].data()});
    }

  private:
    /* What rounding may add to a distance, in the units of the scaled positions. */
    double slack() const {
        return 0x1p-20 * p.model.list_radius / unit() + p.model.scaling.rounding;
    }

    double half_skin() const {
        return 0.5 * (p.model.list_radius - p.model.cutoff) / unit();
    }

    neighbour_list list() const {
        const int32_t *cells = p.model.cells.cells;
        return {{{cells[0], cells[1], cells[2]}, sorted_key.data(), start.data()},
                p.rows(),
                (uint32_t)slots_in_use,
                partners.data(),
                counts.data(),
                p.view().number,
                p.scaled_positions[p.at.scaled_positions].data(),
                p.model.exclusions};
    }

    int64_t words_in_slot() const {
        return p.model.family == FAMILY_ORDERED ? 2 : 1;
    }

    template <class Geometry> void rebuild(const Geometry &geometry, gate batch) {
        const device_model &m = p.model;
        progress &at = p.at;
        const double list_radius = m.list_radius / unit() + slack();
        platform::for_each(p.rows(), count_cells<Geometry::dim>{
                                         batch, m.cells, m.space, p.view().of[COLUMN_POSITION],
                                         key.data(), place_in_cell.data(), tally.data()});
        auto bytes = (size_t)scratch.size();
        platform::exclusive_scan(scratch.data(), bytes, tally.data(), start.data(), tally.size());
        platform::for_each(p.rows(),
                           scatter_to_cells<Geometry>{
                               batch, geometry, columns_with(VECTOR), p.view(),
                               p.view(1 - at.arrays), key.data(), place_in_cell.data(),
                               start.data(), sorted_key.data(), tally.data(), row_of_home.data(),
                               p.scaled_positions[at.scaled_positions].data(), anchors.data()});
        at = {1 - at.arrays, at.scaled_positions, 0, true, false};
        slots_in_use = slots;
        platform::for_each(
            p.rows(), build_list<Geometry>{batch, geometry, p.view(), list(),
                                           (typename Geometry::real)(list_radius * list_radius)});
        builds++;
    }

    /* Among ranks the list must last until the host asks for the next. */
    void widen(int64_t wanted) {
        if (!p.model.among_ranks) {
            p.at.list_serves = false;
            try {
                partners.resize(p.rows() * wanted * words_in_slot());
            } catch (const std::bad_alloc &) {
                partners.resize(p.rows() * (wanted = slots) * words_in_slot());
            }
        }
        slots = wanted;
    }

    device_particles &p;
    device_array<double> anchors, table, coefficients;
    device_array<float> float_coefficients;
    device_array<uint16_t> partners;
    device_array<uint32_t> key, sorted_key, place_in_cell, tally, start, counts, row_of_home,
        outgoing, excluded_start, excluded;
    device_array<char> scratch;
    int64_t slots = 0, slots_in_use = 0, lifetime = 4, builds = 0;
    double furthest = 0; /* since the lifetime was chosen */
    bool has_expired = false;
};

#endif
