#include "motion/integrator.h"

#include "integrator_list.h"
#include "whole_scheme_list.h"

#define DECLARE(name) extern const scheme hpc_##name##_integrator;
#define LIST(name) &hpc_##name##_integrator,
#define LIST_WHOLE(name, value) &(name),
#define DEFINE_WHOLE(name, value) static const scheme name = {.number = (value), .whole = #value};

EACH_INTEGRATOR(DECLARE)
EACH_WHOLE_SCHEME(DEFINE_WHOLE)

const scheme *hpc_integrator_numbered(int64_t number) {
    static const scheme *const all[] = {EACH_INTEGRATOR(LIST) EACH_WHOLE_SCHEME(LIST_WHOLE)};
    for (int k = 0; k < HPC_COUNT_OF(all); k++)
        if (all[k]->number == number)
            return all[k];
    return NULL;
}
