#include "sim/registry.h"
#include "whole_scheme_list.h"

#define DECLARE_TERM(name, tag) extern const term_kind hpc_##name##_term;
#define LIST_TERM(name, tag) &hpc_##name##_term,
#define DECLARE_SCHEME(name, value) extern const whole_scheme hpc_##name##_scheme;
#define SCHEME_CASE(name, value)                                                                   \
    case value:                                                                                    \
        return &hpc_##name##_scheme;

EACH_TERM(DECLARE_TERM)
EACH_WHOLE_SCHEME(DECLARE_SCHEME)

const term_kind *const hpc_term_kinds[TERM_SLOTS] = {EACH_TERM(LIST_TERM)};

const whole_scheme *hpc_whole_scheme_numbered(hpc_integrator number) {
    switch (number) {
        EACH_WHOLE_SCHEME(SCHEME_CASE)
    default:
        return NULL;
    }
}
