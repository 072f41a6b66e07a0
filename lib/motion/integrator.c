#include "motion/integrator.h"

#include "integrator_list.h"

#define DECLARE(name) extern const scheme hpc_##name##_integrator;
#define LIST(name) &hpc_##name##_integrator,

EACH_INTEGRATOR(DECLARE)

const scheme *hpc_integrator_numbered(int64_t number) {
    static const scheme *const all[] = {EACH_INTEGRATOR(LIST)};
    for (int k = 0; k < HPC_COUNT_OF(all); k++)
        if (all[k]->number == number)
            return all[k];
    return NULL;
}
