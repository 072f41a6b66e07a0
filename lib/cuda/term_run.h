/* The force terms on the device: their copies, and their launches before a sweep. */
#ifndef HPC_CUDA_TERM_RUN_H
#define HPC_CUDA_TERM_RUN_H

#include "cuda/pair_run.h"
#include "cuda/term_kernels.h"

#include <cstring>
#include <vector>

class term_run {
  public:
    term_run(device_particles &particles, pair_run &lists) : p(particles), pairs(lists) {
    }

    void open() {
        slopes.resize(p.model.terms[TERM_metal].view != nullptr ? p.rows() : 0);
        for (int slot = 0; slot < TERM_SLOTS; slot++) {
            const device_term &t = p.model.terms[slot];
            const auto *given = static_cast<const char *>(t.view);
            views[slot].assign(given, given + t.size);
            for (int k = 0; k < MOST_DEVICE_ARRAYS; k++) {
                const char *pointer = nullptr;
                if (k < t.arrays)
                    std::memcpy(&pointer, given + t.offset[k], sizeof pointer);
                arrays[slot][k].assign(pointer, (int64_t)t.bytes[k]);
                pointer = arrays[slot][k].data();
                if (k < t.arrays)
                    std::memcpy(views[slot].data() + t.offset[k], &pointer, sizeof pointer);
            }
        }
    }

    template <int dim> void launch(gate batch, const motion_rule &rule) {
        const device_model &m = p.model;
        const neighbour_list list = p.has_list() ? pairs.serving_list(batch) : neighbour_list{};
        const auto within = [&](double range) {
            return listed_pairs<dim>{double_geometry<dim>(m), list,
                                     range / m.fixed.length * (range / m.fixed.length)};
        };
        term_output out = {batch, p.view(), true};
        if (has(TERM_bonded)) {
            platform::for_each(p.rows(),
                               bonded_kernel<dim>{out, view<bonded_view>(TERM_bonded), m.space,
                                                  m.fixed, m.family == FAMILY_FIXED_POINT,
                                                  pairs.rows_by_number()});
            out.is_first = false;
        }
        if (has(TERM_metal)) {
            const auto tables = view<eam_tables>(TERM_metal);
            for (const bool finds_slopes : {true, false})
                platform::for_each(p.rows(), metal_kernel<dim>{out, within(tables.cutoff), tables,
                                                               slopes.data(), finds_slopes});
            out.is_first = false;
        }
        if (has(TERM_dissipative))
            platform::for_each(p.rows(),
                               dissipative_kernel<dim>{out, within(rule.pair_thermostat.cutoff),
                                                       rule.pair_thermostat, rule.thermostat.seed,
                                                       rule.thermostat.step});
    }

  private:
    bool has(term_slot slot) const {
        return !views[slot].empty();
    }

    template <class View> View view(term_slot slot) const {
        View copy;
        std::memcpy(&copy, views[slot].data(), sizeof copy);
        return copy;
    }

    device_particles &p;
    pair_run &pairs;
    device_array<double> slopes;
    std::vector<char> views[TERM_SLOTS];
    device_array<char> arrays[TERM_SLOTS][MOST_DEVICE_ARRAYS];
};

#endif
