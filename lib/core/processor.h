/* What the processor offers, and the instruction set chosen from that. */
#ifndef HPC_CORE_PROCESSOR_H
#define HPC_CORE_PROCESSOR_H

#include "core/base.h"

typedef enum cpu_isa {
    ISA_GENERIC,
#ifdef __x86_64__
    ISA_SSE2,
    ISA_AVX2,
    ISA_AVX512,
#elif defined(__aarch64__)
    ISA_NEON,
#endif

    ISA_COUNT
} cpu_isa;

/* The raw registers that the choice depends on. */
typedef struct cpu_features {
    uint32_t leaf1_ecx, leaf1_edx, leaf7_ebx;
    uint64_t xcr0;
    uint32_t leaf7_edx, vendor;
} cpu_features;

typedef struct processor_info {
    cpu_features features;
    cpu_isa isa;
    int64_t l1_bytes, l2_bytes; /* the data caches of one core */
    bool quick_divider; /* it takes a vector's square root and quotient in about 13 cycles */
} processor_info;

/* A pure function. A ceiling that is NULL or no known name is ignored. */
cpu_isa hpc_processor_choose(cpu_features features, const char *ceiling);

/* A pure function, of the registers and of the sizes that the system gives for a core's caches. */
processor_info hpc_processor_describe(cpu_features features, const char *ceiling, long l1, long l2);

/* Detected once, on first use. */
const processor_info *hpc_processor(void);

/* Operations on doubles a second, for one usual core with this instruction set. */
double hpc_processor_usual_rate(void);

const char *hpc_processor_isa_name(cpu_isa isa);
void hpc_processor_explain_features(char *text, size_t size);
void hpc_processor_explain_isa(char *text, size_t size);

/* A kernel source is compiled once per instruction set, and defines PER_ISA(table). These two
 * declare all the copies of a table, and list them in cpu_isa order. */
#ifdef __x86_64__
#define DECLARE_PER_ISA(type, name)                                                                \
    extern const type name##_generic, name##_sse2, name##_avx2, name##_avx512
#define LIST_PER_ISA(name) &name##_generic, &name##_sse2, &name##_avx2, &name##_avx512
#elif defined(__aarch64__)
#define DECLARE_PER_ISA(type, name) extern const type name##_generic, name##_neon
#define LIST_PER_ISA(name) &name##_generic, &name##_neon
#else
#define DECLARE_PER_ISA(type, name) extern const type name##_generic
#define LIST_PER_ISA(name) &name##_generic
#endif

#endif
