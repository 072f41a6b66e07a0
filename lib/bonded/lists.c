#include "bonded/lists.h"
#include "core/sized.h"
#include "domain/all_gather.h"
#include "step/driver.h"
#include "step/terms.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static topology present_topology(const sim_run *run) {
    topology t;
    hpc_topology_of(run->state.terms[TERM_bonded], &t);
    return t;
}

static hpc_status commit(sim_run *run, const char *function, hpc_status status,
                         const topology *next) {
    force_term *made = NULL;
    TRY(comm_agree_on(run->comm, function, status, 0));
    TRY(hpc_run_catch_up(run));
    status = hpc_term_create(&hpc_bonded_term, hpc_words_of_topology(next), &run->state, function,
                             &made);
    return hpc_run_set_term(run, function, status, TERM_bonded, made);
}

hpc_status hpc_set_topology(sim_run *run, const char *function, hpc_status status, item_kind kind,
                            int64_t count, const int64_t *members, const int64_t *types) {
    const int64_t each = members_of(kind);
    TRY(comm_agree_on(run->comm, function, status, kind));
    int64_t *rows = hpc_allocate(count, (size_t)(each + 1) * sizeof *rows);
    for (int64_t k = 0; rows && k < count; k++) {
        memcpy(rows + k * (each + 1), members + k * each, (size_t)each * sizeof *rows);
        rows[k * (each + 1) + each] = types ? types[k] : 0;
    }
    topology next = present_topology(run);
    status = hpc_gather_rows(run->comm, each + 1, &rows, &count);
    next.rows[kind] = rows, next.is.count[kind] = count;
    status = status == HPC_OK ? commit(run, function, HPC_OK, &next) : status;
    free(rows);
    return status;
}

static hpc_status check_options(const char *function, const hpc_bonded_options *o) {
    if (o->law < HPC_BOND_HARMONIC || o->law > HPC_DIHEDRAL_COSINES)
        return BAD_ARGUMENT("%s: law %d is not an hpc_bonded_law", function, (int)o->law);
    if (o->types < 1 || o->types > INT32_MAX)
        return BAD_ARGUMENT("%s: types is %" PRId64 "; it must be from 1 to 2^31 - 1", function,
                            o->types);
    const char *lacking = !o->k                                                ? "k"
                          : !o->rest && o->law < HPC_ANGLE_COSINE              ? "rest"
                          : o->law == HPC_BOND_FENE && o->epsilon && !o->sigma ? "sigma"
                                                                               : NULL;
    return lacking ? BAD_ARGUMENT("%s: %s is NULL, and this law needs it", function, lacking)
                   : HPC_OK;
}

static void lay_out(const hpc_bonded_options *o, int64_t type, double *c) {
    if (o->law == HPC_DIHEDRAL_COSINES) {
        memcpy(c, o->k + BONDED_COEFFICIENTS * type, BONDED_COEFFICIENTS * sizeof *c);
        return;
    }
    c[0] = o->k[type];
    c[1] = o->law < HPC_ANGLE_COSINE ? o->rest[type] : 0;
    if (o->law == HPC_BOND_FENE && o->epsilon && o->epsilon[type] != 0)
        c[2] = o->epsilon[type], c[3] = o->sigma[type];
}

hpc_status hpc_set_bonded_law(sim_run *run, const char *function, const hpc_bonded_options *given) {
    hpc_bonded_options o = HPC_BONDED_OPTIONS_INIT;
    topology next = present_topology(run);
    hpc_status status = hpc_copy_sized(function, "options", given, &o, sizeof o, sizeof o);
    status = status == HPC_OK ? check_options(function, &o) : status;
    double *coefficients = status == HPC_OK
                               ? hpc_allocate_zeroed(o.types, BONDED_COEFFICIENTS * sizeof(double))
                               : NULL;
    if (coefficients) {
        const item_kind kind = kind_of_law(o.law);
        for (int64_t type = 0; type < o.types; type++)
            lay_out(&o, type, coefficients + type * BONDED_COEFFICIENTS);
        next.is.law[kind] = o.law, next.is.types[kind] = o.types,
        next.coefficients[kind] = coefficients;
    } else if (status == HPC_OK) {
        status = OUT_OF_MEMORY("the coefficients of a bonded law");
    }
    status = commit(run, function, status, &next);
    free(coefficients);
    return status;
}

hpc_status hpc_set_exclusions(sim_run *run, const char *function, const double *factors) {
    topology next = present_topology(run);
    for (int k = 0; factors && k < 3; k++)
        next.is.factors[k] = factors[k] + 0;
    return commit(run, function, factors ? HPC_OK : BAD_ARGUMENT("%s: factors is NULL", function),
                  &next);
}
