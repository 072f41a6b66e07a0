#include "ordered/law.h"

#include <math.h>

static pair_law law_below(law_kind kind, double cutoff) {
    return (pair_law){.kind = kind, .cutoff = cutoff, .range2 = nextafter(cutoff * cutoff, 0)};
}

pair_law hpc_soft_law(double cutoff, double min_distance) {
    return (pair_law){.kind = LAW_SOFT,
                      .cutoff = cutoff,
                      .range2 = cutoff * cutoff,
                      .min_distance2 = min_distance * min_distance};
}

pair_law hpc_lennard_jones_law(double epsilon, double sigma, double cutoff) {
    pair_law law = law_below(LAW_LENNARD_JONES, cutoff);
    law.sigma2 = sigma * sigma;
    law.attraction = 24 * epsilon / law.sigma2;
    law.repulsion = 48 * epsilon / law.sigma2;
    law.four_epsilon = 4 * epsilon;
    return law;
}

pair_law hpc_callback_law(double cutoff, hpc_pair_callback callback, void *user) {
    pair_law law = law_below(LAW_CALLBACK, cutoff);
    law.callback = callback;
    law.user = user;
    return law;
}

pair_law hpc_table_law(double first, double cutoff, const double *forces, int64_t count,
                       double *table) {
    pair_law law = law_below(LAW_TABLE, cutoff);
    law.first = first;
    law.intervals = (double)(count - 1);
    law.spacing = (cutoff - first) / law.intervals;
    law.per_spacing = law.intervals / (cutoff - first);
    law.table = table;
    hpc_fit_spline(forces, count, law.spacing, table);
    return law;
}
