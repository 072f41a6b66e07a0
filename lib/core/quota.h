/* The CPU quota of this process's control group. */
#ifndef HPC_CORE_QUOTA_H
#define HPC_CORE_QUOTA_H

/* Whole CPUs, at least 1, or 0 for no quota. `root` is put before every path: "" but in tests. */
int hpc_cgroup_cpus(const char *root);

#endif
