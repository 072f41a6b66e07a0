/* What CPUID says, and which instruction set that allows. */
#ifndef HPC_SIMD_X86_FEATURES_H
#define HPC_SIMD_X86_FEATURES_H

#include "core/processor.h"

#include <cpuid.h>
#include <stdio.h>

#define EDX1_SSE2 (1U << 26)
#define ECX1_FMA (1U << 12)
#define ECX1_POPCNT (1U << 23)
#define ECX1_OSXSAVE (1U << 27)
#define ECX1_AVX (1U << 28)
#define EBX7_AVX2 (1U << 5)
#define EDX7_HYBRID (1U << 15)
#define XCR0_YMM 0x06U
#ifndef XCR0_ZMM /* The tests that emulate AVX-512 need no more than AVX2. */
#define XCR0_ZMM 0xE6U
#define EBX7_AVX512 (1U << 16 | 1U << 17 | 1U << 30 | 1U << 31) /* F, DQ, BW and VL */
#endif

#define ISA_NAMES "generic", "sse2", "avx2", "avx512"

HPC_INLINE bool has(uint64_t bits, uint64_t wanted) {
    return (bits & wanted) == wanted;
}

HPC_INLINE cpu_isa best_usable(cpu_features f) {
    if (!has(f.leaf1_edx, EDX1_SSE2))
        return ISA_GENERIC;
    if (!has(f.leaf1_ecx, ECX1_OSXSAVE | ECX1_AVX | ECX1_FMA | ECX1_POPCNT) ||
        !has(f.leaf7_ebx, EBX7_AVX2) || !has(f.xcr0, XCR0_YMM))
        return ISA_SSE2;
    return has(f.leaf7_ebx, EBX7_AVX512) && has(f.xcr0, XCR0_ZMM) ? ISA_AVX512 : ISA_AVX2;
}

HPC_INLINE cpu_features read_features(void) {
    cpu_features features = {0};
    unsigned a = 0, b = 0, c = 0, d = 0;
    if (__get_cpuid(1, &a, &b, &c, &d)) {
        features.leaf1_ecx = c;
        features.leaf1_edx = d;
    }
    if (__get_cpuid_count(7, 0, &a, &b, &c, &d))
        features.leaf7_ebx = b, features.leaf7_edx = d;
    if (__get_cpuid(0, &a, &b, &c, &d))
        features.vendor = b;
    if (has(features.leaf1_ecx, ECX1_OSXSAVE)) {
        __asm__ volatile("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
        features.xcr0 = (uint64_t)d << 32 | a;
    }
    return features;
}

HPC_INLINE bool has_quick_divider(cpu_features f) {
    return f.vendor == signature_AMD_ebx;
}

HPC_INLINE bool has_two_kinds_of_core(cpu_features f) {
    return has(f.leaf7_edx, EDX7_HYBRID);
}

HPC_INLINE int name_features(cpu_features f, char *text, size_t size) {
    return snprintf(
        text, size, "%s%s%s%s%s", has(f.leaf1_edx, EDX1_SSE2) ? "sse2" : "no x86 vector features",
        has(f.leaf1_ecx, ECX1_AVX) ? " avx" : "", has(f.leaf1_ecx, ECX1_FMA) ? " fma" : "",
        has(f.leaf7_ebx, EBX7_AVX2) ? " avx2" : "",
        has(f.leaf7_ebx, EBX7_AVX512) ? " avx512(f,dq,bw,vl)" : "");
}

#endif
