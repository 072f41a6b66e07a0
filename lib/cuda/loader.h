/* The GPU plugin, loaded on first use. */
#ifndef HPC_CUDA_LOADER_H
#define HPC_CUDA_LOADER_H

#include "cuda/plugin.h"

typedef struct loaded_plugin {
    const device_plugin *plugin; /* NULL unless there is a device to use */
    char text[400];              /* why there is none */
    device_facts facts;
} loaded_plugin;

/* There is none in the child of a process that had loaded it. */
const loaded_plugin *hpc_plugin(void);

#endif
