/* Errors, threads and the machine. hpcsim.h has the rules that hold for every function. */
#ifndef HPCSIM_BASE_H
#define HPCSIM_BASE_H

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define HPC_API __attribute__((visibility("default")))
#else
#define HPC_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef enum hpc_status {
    HPC_OK = 0,
    HPC_ERROR_ARGUMENT = 1,
    HPC_ERROR_MEMORY = 2,
    HPC_ERROR_UNAVAILABLE = 3, /* this machine or back end cannot do what was asked */
    HPC_ERROR_NUMERIC = 4,     /* a result has no finite value */
    HPC_ERROR_IO = 5,
    HPC_ERROR_FORMAT = 6,
    HPC_ERROR_TRANSPORT = 7, /* MPI reported a failure */
    HPC_ERROR_DEVICE = 8,    /* CUDA reported a failure */
    HPC_ERROR_CALLBACK = 9,  /* the caller's function returned non-zero */
    HPC_ERROR_UNCONVERGED = 10,
    HPC_STOPPED = 11 /* no failure: the call ended early, at a whole step */
} hpc_status;

/* This thread's last failure: what, where, which value. Empty before the first one. The text
 * lasts until the thread's next failure. */
HPC_API const char *hpc_last_error(void);

/* The library's version as "major.minor.patch". Cannot fail. */
HPC_API const char *hpc_version(void);

/* The instruction set in use: "generic", "sse2", "avx2", "avx512" or "neon". The variable
 * HPCSIM_ISA, read once, sets a ceiling by the same names. Cannot fail. */
HPC_API const char *hpc_isa(void);

/* The most threads that calls from this thread may use; small problems use fewer. 0 is automatic:
 * HPCSIM_NUM_THREADS, or else OpenMP's count within the affinity mask and the cgroup quota. */
HPC_API hpc_status hpc_set_threads(int count);

/* The number of threads that a large call from this thread would use now. Cannot fail. */
HPC_API int hpc_threads(void);

typedef enum hpc_topic {
    HPC_TOPIC_CPU = 0,     /* features and cache sizes */
    HPC_TOPIC_ISA = 1,     /* the instruction set, and why */
    HPC_TOPIC_THREADS = 2, /* the thread count, and why */
    HPC_TOPIC_GPU = 3      /* the device, or why there is none; loads the CUDA plugin */
} hpc_topic;

/* One line for people, not for parsing. It lasts until this thread's next call of hpc_explain.
 * Returns NULL for an unknown topic. */
HPC_API const char *hpc_explain(hpc_topic topic);

/* The errors are those of gravity: of a body's acceleration, over the sum of its
 * terms' magnitudes. */
typedef enum hpc_precision {
    HPC_PRECISION_DOUBLE = 0,   /* 1e-14, the fastest way; the same bits on any thread count */
    HPC_PRECISION_PORTABLE = 1, /* 1e-14; the same bits on any CPU and rank count */
    HPC_PRECISION_MIXED = 2     /* pair terms in float: about 1e-6, and worse for close pairs */
} hpc_precision;

#ifdef __cplusplus
}
#endif

#endif
