/* The executor for the CPU, on any number of threads. */
#ifndef HPC_CPU_EXECUTOR_H
#define HPC_CPU_EXECUTOR_H

#include "cpu/cpu.h"

extern const executor_ops hpc_cpu_ops;

/* Of those available, the threads that the next step would use. */
int hpc_cpu_threads(const cpu_executor *cpu, int available);

#endif
