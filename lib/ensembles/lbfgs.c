#include "ensembles/lbfgs.h"
#include "core/exact_sum.h"
#include "space/space.h"

#include <math.h>

hpc_status hpc_lbfgs_dot(const lbfgs *l, const double *one, const double *other, double *product) {
    exact_sum sum = {{0}};
    for (int64_t k = 0; k < l->rows * l->dim; k += l->dim)
        exact_add(&sum, one[k] * other[k] + one[k + 1] * other[k + 1] +
                            (l->dim == 3 ? one[k + 2] * other[k + 2] : 0));
    hpc_exact_carry(&sum);
    TRY(hpc_comm_sum(l->comm, sum.limb, EXACT_LIMBS));
    *product = hpc_exact_value(&sum);
    return HPC_OK;
}

hpc_status hpc_lbfgs_learn(lbfgs *l) {
    double curvature = 0, fall2 = 0;
    TRY(hpc_lbfgs_dot(l, l->step[l->next], l->fall[l->next], &curvature));
    TRY(hpc_lbfgs_dot(l, l->fall[l->next], l->fall[l->next], &fall2));
    if (!(curvature > 1e-300 && fall2 > 0 && isfinite(curvature / fall2))) {
        l->compliance *= 2;
        l->pairs = 0;
        return HPC_OK;
    }
    l->compliance = curvature / fall2;
    l->per_curvature[l->next] = 1 / curvature;
    l->next = (l->next + 1) % (LBFGS_PAIRS + 1);
    l->pairs += l->pairs < LBFGS_PAIRS;
    return HPC_OK;
}

static void add_multiple(const lbfgs *l, double *to, double factor, const double *from) {
    for (int64_t k = 0; k < l->rows * l->dim; k++)
        to[k] += factor * from[k];
}

hpc_status hpc_lbfgs_direction(const lbfgs *l, const double *force, double *direction) {
    double along[LBFGS_PAIRS + 1], product = 0;
    for (int64_t k = 0; k < l->rows * l->dim; k++)
        direction[k] = force[k];
    for (int age = 1; age <= l->pairs; age++) {
        const int at = (l->next + LBFGS_PAIRS + 1 - age) % (LBFGS_PAIRS + 1);
        TRY(hpc_lbfgs_dot(l, l->step[at], direction, &product));
        along[at] = product * l->per_curvature[at];
        add_multiple(l, direction, -along[at], l->fall[at]);
    }
    for (int64_t k = 0; k < l->rows * l->dim; k++)
        direction[k] *= l->compliance;
    for (int age = l->pairs; age >= 1; age--) {
        const int at = (l->next + LBFGS_PAIRS + 1 - age) % (LBFGS_PAIRS + 1);
        TRY(hpc_lbfgs_dot(l, l->fall[at], direction, &product));
        add_multiple(l, direction, along[at] - product * l->per_curvature[at], l->step[at]);
    }
    return HPC_OK;
}
