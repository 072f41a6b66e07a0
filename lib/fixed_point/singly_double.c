#define SUM_SINGLY hpc_sum_singly
#include "fixed_point/singly.h"

void hpc_terms_beyond_floats(const fixed_law *law, pair_output output, const float *steps,
                             float radii, int64_t pair, double *terms) {
    terms_beyond_floats(law->index, law, output, steps, radii, pair, terms);
}
