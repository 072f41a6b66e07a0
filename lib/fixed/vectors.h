/* The vector kernels of every law, for one instruction set and precision. */
#include "fixed/group_kernel.h"
#include "fixed/pair_kernel.h"

typedef void list_kernel(const fixed_pass *pass, fixed_part *part, site_source source);

#define KERNEL(name, call, ...)                                                                    \
    static void name(const fixed_pass *pass, fixed_part *part, site_source source) {               \
        call(__VA_ARGS__, pass, part, source);                                                     \
    }

// clang-format off
#define DEFINE_KERNELS(law) \
    KERNEL(law##_group_totals, sum_groups, (group_kind){INDEX_OF_##law, false, false}) \
    KERNEL(law##_mixture_totals, sum_groups, (group_kind){INDEX_OF_##law, true, false}) \
    KERNEL(law##_pair_totals, sum_pairs, INDEX_OF_##law, false) \
    KERNEL(law##_group_forces, sum_groups, (group_kind){INDEX_OF_##law, false, true}) \
    KERNEL(law##_mixture_forces, sum_groups, (group_kind){INDEX_OF_##law, true, true}) \
    KERNEL(law##_pair_forces, sum_pairs, INDEX_OF_##law, true)

#define LIST_KERNELS(law) \
    {{law##_group_totals, law##_mixture_totals, law##_pair_totals}, \
     {law##_group_forces, law##_mixture_forces, law##_pair_forces}},
// clang-format on

EACH_LAW(DEFINE_KERNELS)

static void sum(const fixed_pass *pass, fixed_part *part, site_source source) {
    static list_kernel *const all[LAW_COUNT][2][3] = {EACH_LAW(LIST_KERNELS)};
    list_kernel *const *kernels = all[pass->law->index][pass->output == OUTPUT_ACCELERATIONS];
    kernels[pass->species != NULL](pass, part, source);
    kernels[2](pass, part, source);
}

const vector_kernel VECTOR_SUMS = {QUADS, sum};
