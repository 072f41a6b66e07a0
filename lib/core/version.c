#include <hpcsim.h>

const char *hpc_version(void) {
    return HPCSIM_VERSION;
}
