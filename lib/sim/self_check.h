/* Whether the GPU gives the CPU's bits. */
#ifndef HPC_SIM_SELF_CHECK_H
#define HPC_SIM_SELF_CHECK_H

/* NULL if the automatic choice may use the GPU, and else why not. Loads and checks the device. */
const char *hpc_gpu_objection(void);

#endif
