#include "core/processor.h"

#include <hpcsim.h>

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __x86_64__
#include "simd/x86/features.h"
#else
/* Every aarch64 processor has NEON, so there is nothing to ask. */
#ifdef __aarch64__
#define ISA_NAMES "generic", "neon"
#else
#define ISA_NAMES "generic"
#endif
#define read_features() ((cpu_features){0})
#define best_usable(features) ((void)(features), (cpu_isa)(ISA_COUNT - 1))
#define has_quick_divider(features) false
#define has_two_kinds_of_core(features) false
#define name_features(features, text, size)                                                        \
    snprintf(text, size, "%s", hpc_processor_isa_name(best_usable(features)))
#endif

static processor_info detected;
static char ceiling_given[32];

const char *hpc_processor_isa_name(cpu_isa isa) {
    static const char *const names[ISA_COUNT] = {ISA_NAMES};
    return names[isa];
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

/* Hypervisors report zero or nonsense now and then. */
static int64_t plausible(long reported, int64_t least_kib, int64_t most_kib, int64_t default_kib) {
    bool sane = reported >= least_kib * 1024 && reported <= most_kib * 1024;
    return sane ? reported : default_kib * 1024;
}

processor_info hpc_processor_describe(cpu_features features, const char *ceiling, long l1,
                                      long l2) {
    const cpu_isa isa = hpc_processor_choose(features, ceiling);
    /* The sizes are those of whichever core was asked, and dgemm's bits depend on them. Both kinds
     * of core have at least these. */
    if (has_two_kinds_of_core(features))
        l1 = 32 << 10, l2 = 1 << 20;
    return (processor_info){
        features, isa, plausible(l1, 16, 128, 32),
        plausible(l2, 128, 4096, strcmp(hpc_processor_isa_name(isa), "avx2") == 0 ? 256 : 512),
        has_quick_divider(features)};
}

static void detect(void) {
    const char *ceiling = getenv("HPCSIM_ISA");
    (void)snprintf(ceiling_given, sizeof ceiling_given, "%s", ceiling ? ceiling : "");
    long l1 = 0, l2 = 0;
#ifdef _SC_LEVEL1_DCACHE_SIZE
    l1 = sysconf(_SC_LEVEL1_DCACHE_SIZE);
    l2 = sysconf(_SC_LEVEL2_CACHE_SIZE);
#endif
    detected = hpc_processor_describe(read_features(), ceiling, l1, l2);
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
    const size_t used = (size_t)clamp64(name_features(cpu->features, text, size), 0, (int64_t)size);
    (void)snprintf(text + used, size - used, "; L1 %d KiB, L2 %d KiB", (int)(cpu->l1_bytes / 1024),
                   (int)(cpu->l2_bytes / 1024));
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

/* Two operations on a lane in each cycle at 3 GHz, and twice that where they are fused. */
double hpc_processor_usual_rate(void) {
#ifdef __x86_64__
    static const int per_cycle[ISA_COUNT] = {2, 4, 16, 32};
#elif defined(__aarch64__)
    static const int per_cycle[ISA_COUNT] = {2, 8};
#else
    static const int per_cycle[ISA_COUNT] = {2};
#endif
    return 3e9 * per_cycle[hpc_processor()->isa];
}
