/* The vector kernels of every law, for one instruction set and precision. */
#include "simd/vec.h"

#if VEC_WIDTH == 2
#include "fixed_point/two_lane_kernels.h"
#else
#include "fixed_point/cluster_kernel.h"
#include "fixed_point/pair_kernel.h"
#endif

typedef void list_kernel(const fixed_pass *pass, fixed_part *part, pair_source source);

#define KERNEL(law, name, call, ...)                                                               \
    static void name(const fixed_pass *pass, fixed_part *part, pair_source source) {               \
        if (sizeof(real) == sizeof(double) || !(law##_spec.flags & TABULATED))                     \
            call(__VA_ARGS__, pass, part, source);                                                 \
    }

// clang-format off
#define DEFINE_THREE(law, wanted) \
    KERNEL(law, law##_clusters_##wanted, sum_clusters, (cluster_kind){INDEX_OF_##law, false, wanted}) \
    KERNEL(law, law##_mixture_##wanted, sum_clusters, (cluster_kind){INDEX_OF_##law, true, wanted}) \
    KERNEL(law, law##_pairs_##wanted, sum_pairs, INDEX_OF_##law, law##_spec.flags & BY_CONTACT, wanted)
#define DEFINE_KERNELS(law) DEFINE_THREE(law, FORCES) DEFINE_THREE(law, TOTALS) DEFINE_THREE(law, BOTH)

#define LIST_THREE(law, wanted) {law##_clusters_##wanted, law##_mixture_##wanted, law##_pairs_##wanted}
#define LIST_KERNELS(law) {LIST_THREE(law, FORCES), LIST_THREE(law, TOTALS), LIST_THREE(law, BOTH)},
// clang-format on

EACH_LAW(DEFINE_KERNELS)

static void sum(const fixed_pass *pass, fixed_part *part, pair_source source) {
    static list_kernel *const all[LAW_COUNT][3][3] = {EACH_LAW(LIST_KERNELS)};
    const wanted_sums wanted = pass->output != OUTPUT_ACCELERATIONS ? TOTALS
                               : pass->with_energy                  ? BOTH
                                                                    : FORCES;
    list_kernel *const *kernels = all[pass->law->index][wanted - 1];
    kernels[pass->species != NULL](pass, part, source);
    kernels[2](pass, part, source);
}

const vector_kernel VECTOR_SUMS = {VEC_WIDTH, QUADS, (MOST_VECTORS * QUADS), sum};
