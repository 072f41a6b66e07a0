#include "core/processor.h"

#include <hpcsim.h>

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifdef __x86_64__
#include <cpuid.h>
#endif

#define EDX1_SSE2 (1U << 26)
#define ECX1_FMA (1U << 12)
#define ECX1_POPCNT (1U << 23)
#define ECX1_OSXSAVE (1U << 27)
#define ECX1_AVX (1U << 28)
#define EBX7_AVX2 (1U << 5)
#define EBX7_AVX512 (1U << 16 | 1U << 17 | 1U << 30 | 1U << 31) /* F, DQ, BW and VL */
#define XCR0_YMM 0x06U
#define XCR0_ZMM 0xE6U

static processor_info detected;
static char ceiling_given[32];

const char *hpc_processor_isa_name(cpu_isa isa) {
    static const char *const names[ISA_COUNT] = {"generic", "sse2", "avx2", "avx512"};
    return names[isa];
}

static bool has(uint64_t bits, uint64_t wanted) {
    return (bits & wanted) == wanted;
}

static cpu_isa best_usable(cpu_features f) {
    if (!has(f.leaf1_edx, EDX1_SSE2))
        return ISA_GENERIC;
    if (!has(f.leaf1_ecx, ECX1_OSXSAVE | ECX1_AVX | ECX1_FMA | ECX1_POPCNT) ||
        !has(f.leaf7_ebx, EBX7_AVX2) || !has(f.xcr0, XCR0_YMM))
        return ISA_SSE2;
    return has(f.leaf7_ebx, EBX7_AVX512) && has(f.xcr0, XCR0_ZMM) ? ISA_AVX512 : ISA_AVX2;
}

/* ISA_COUNT for an unknown name. */
static cpu_isa isa_named(const char *name) {
    int isa = 0;
    while (isa < ISA_COUNT && strcmp(name, hpc_processor_isa_name((cpu_isa)isa)) != 0)
        isa++;
    return (cpu_isa)isa;
}

cpu_isa hpc_processor_choose(cpu_features features, const char *ceiling) {
    return (cpu_isa)min64(best_usable(features), ceiling ? isa_named(ceiling) : ISA_COUNT);
}

static cpu_features read_features(void) {
    cpu_features features = {0};
#ifdef __x86_64__
    unsigned a = 0, b = 0, c = 0, d = 0;
    if (__get_cpuid(1, &a, &b, &c, &d)) {
        features.leaf1_ecx = c;
        features.leaf1_edx = d;
    }
    if (__get_cpuid_count(7, 0, &a, &b, &c, &d))
        features.leaf7_ebx = b;
    if (has(features.leaf1_ecx, ECX1_OSXSAVE)) {
        __asm__ volatile("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
        features.xcr0 = (uint64_t)d << 32 | a;
    }
#endif
    return features;
}

/* Hypervisors report zero or nonsense now and then. */
static int64_t plausible(long reported, int64_t least_kib, int64_t most_kib, int64_t default_kib) {
    bool sane = reported >= least_kib * 1024 && reported <= most_kib * 1024;
    return sane ? reported : default_kib * 1024;
}

static void detect(void) {
    const char *ceiling = getenv("HPCSIM_ISA");
    (void)snprintf(ceiling_given, sizeof ceiling_given, "%s", ceiling ? ceiling : "");
    detected.features = read_features();
    detected.isa = hpc_processor_choose(detected.features, ceiling);
#ifdef __x86_64__
    unsigned leaves = 0, vendor[3] = {0};
    detected.quick_divider = __get_cpuid(0, &leaves, &vendor[0], &vendor[1], &vendor[2]) &&
                             vendor[0] == signature_AMD_ebx;
#endif
    long l1 = 0, l2 = 0;
#ifdef _SC_LEVEL1_DCACHE_SIZE
    l1 = sysconf(_SC_LEVEL1_DCACHE_SIZE);
    l2 = sysconf(_SC_LEVEL2_CACHE_SIZE);
#endif
    detected.l1_bytes = plausible(l1, 16, 128, 32);
    detected.l2_bytes = plausible(l2, 128, 4096, detected.isa == ISA_AVX512 ? 512 : 256);
}

const processor_info *hpc_processor(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, detect);
    return &detected;
}

const char *hpc_isa(void) {
    return hpc_processor_isa_name(hpc_processor()->isa);
}

void hpc_processor_explain_features(char *text, size_t size) {
    const processor_info *cpu = hpc_processor();
    cpu_features f = cpu->features;
    (void)snprintf(text, size, "%s%s%s%s%s; L1 %d KiB, L2 %d KiB",
                   has(f.leaf1_edx, EDX1_SSE2) ? "sse2" : "no x86 vector features",
                   has(f.leaf1_ecx, ECX1_AVX) ? " avx" : "",
                   has(f.leaf1_ecx, ECX1_FMA) ? " fma" : "",
                   has(f.leaf7_ebx, EBX7_AVX2) ? " avx2" : "",
                   has(f.leaf7_ebx, EBX7_AVX512) ? " avx512(f,dq,bw,vl)" : "",
                   (int)(cpu->l1_bytes / 1024), (int)(cpu->l2_bytes / 1024));
}

void hpc_processor_explain_isa(char *text, size_t size) {
    const processor_info *cpu = hpc_processor();
    cpu_isa best = best_usable(cpu->features);
    if (cpu->isa < best)
        (void)snprintf(text, size, "%s, the ceiling in HPCSIM_ISA; %s is usable", hpc_isa(),
                       hpc_processor_isa_name(best));
    else if (ceiling_given[0] && isa_named(ceiling_given) == ISA_COUNT)
        (void)snprintf(text, size, "%s; HPCSIM_ISA=%s names no instruction set and is ignored",
                       hpc_isa(), ceiling_given);
    else
        (void)snprintf(text, size, "%s, the best that both the CPU and the system support",
                       hpc_isa());
}
