/* The choice of instruction set, kernel and thread count. */
#include "core/processor.h"
#include "core/quota.h"
#include "core/thread_count.h"
#include "support/check.h"
#include "support/scratch.h"

#ifdef __x86_64__
/* As read from a Skylake server. */
static const cpu_features everything = {0x7FFEFBFF, 0xBFEBFBFF, 0xD39FFFFB, 0xE7, 0, 0};

TEST(feature_bits_alone_decide) {
    assert_int_equal(hpc_processor_choose(everything, NULL), ISA_AVX512);
    assert_int_equal(hpc_processor_choose((cpu_features){0}, NULL), ISA_GENERIC);
    cpu_features unknown_model = {UINT32_MAX, UINT32_MAX, UINT32_MAX, UINT64_MAX, UINT32_MAX, 0};
    assert_int_equal(hpc_processor_choose(unknown_model, NULL), ISA_AVX512);
}

TEST(registers_that_the_system_does_not_save_are_not_used) {
    cpu_features f = everything;
    f.xcr0 = 0x07;
    assert_int_equal(hpc_processor_choose(f, NULL), ISA_AVX2);
    f.xcr0 = 0x03;
    assert_int_equal(hpc_processor_choose(f, NULL), ISA_SSE2);
    f = everything;
    f.leaf1_ecx &= ~(1U << 27);
    assert_int_equal(hpc_processor_choose(f, NULL), ISA_SSE2);
}

TEST(incomplete_sets_are_not_used) {
    cpu_features no_fma = everything, foundation_only = everything;
    no_fma.leaf1_ecx &= ~(1U << 12);
    assert_int_equal(hpc_processor_choose(no_fma, NULL), ISA_SSE2);
    foundation_only.leaf7_ebx &= ~(1U << 17 | 1U << 30 | 1U << 31);
    assert_int_equal(hpc_processor_choose(foundation_only, NULL), ISA_AVX2);
}

TEST(a_ceiling_lowers_but_never_raises) {
    cpu_features old = {.leaf1_edx = 1U << 26};
    assert_int_equal(hpc_processor_choose(everything, "avx2"), ISA_AVX2);
    assert_int_equal(hpc_processor_choose(everything, "generic"), ISA_GENERIC);
    assert_int_equal(hpc_processor_choose(everything, "nonsense"), ISA_AVX512);
    assert_int_equal(hpc_processor_choose(old, "avx512"), ISA_SSE2);
}

#define ARCHITECTURE_CASES                                                                         \
    CASE(feature_bits_alone_decide), CASE(registers_that_the_system_does_not_save_are_not_used),   \
        CASE(incomplete_sets_are_not_used), CASE(a_ceiling_lowers_but_never_raises)
#else
TEST(the_only_vector_set_is_used_unless_a_ceiling_forbids_it) {
    assert_int_equal(hpc_processor_choose((cpu_features){0}, NULL), ISA_COUNT - 1);
    assert_int_equal(hpc_processor_choose((cpu_features){0}, "generic"), ISA_GENERIC);
}
#define ARCHITECTURE_CASES CASE(the_only_vector_set_is_used_unless_a_ceiling_forbids_it)
#endif

TEST(kernels_are_listed_chosen_and_refused) {
    const char *automatic = hpc_dgemm_kernel(), *last_usable = NULL;
    for (int i = 0; hpc_dgemm_kernel_name(i); i++) {
        const char *name = hpc_dgemm_kernel_name(i);
        cpu_isa needs = ISA_GENERIC;
        for (cpu_isa isa = ISA_GENERIC + 1; isa < ISA_COUNT; isa++)
            needs = strstr(name, hpc_processor_isa_name(isa)) ? isa : needs;
        if (needs > hpc_processor()->isa) {
            assert_fails(hpc_dgemm_set_kernel(name), HPC_ERROR_UNAVAILABLE, name);
        } else {
            assert_ok(hpc_dgemm_set_kernel(name));
            last_usable = name;
        }
        assert_string_equal(hpc_dgemm_kernel(), last_usable);
    }
    assert_string_equal(automatic, last_usable);
    assert_refused(hpc_dgemm_set_kernel("quantum"), "quantum");
    assert_null(hpc_dgemm_kernel_name(-1));
    assert_ok(hpc_dgemm_set_kernel("scalar-1x4"));
    assert_ok(hpc_dgemm_set_kernel(NULL));
    assert_string_equal(hpc_dgemm_kernel(), automatic);
}

TEST(the_tightest_cgroup_quota_counts) {
    scratch_text("v2/proc/self/cgroup", "0::/jobs/one\n");
    scratch_text("v2/sys/fs/cgroup/jobs/one/cpu.max", "max 100000\n");
    assert_int_equal(hpc_cgroup_cpus(scratch_path("v2")), 0);
    scratch_text("v2/sys/fs/cgroup/jobs/cpu.max", "450000 100000\n");
    assert_int_equal(hpc_cgroup_cpus(scratch_path("v2")), 4);
    scratch_text("v2/sys/fs/cgroup/cpu.max", "100000 100000\n");
    assert_int_equal(hpc_cgroup_cpus(scratch_path("v2")), 1);

    scratch_text("v1/proc/self/cgroup", "3:cpuset:/\n2:cpu,cpuacct:/box\n");
    scratch_text("v1/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n");
    scratch_text("v1/sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
    assert_int_equal(hpc_cgroup_cpus(scratch_path("v1")), 1);
    assert_int_equal(hpc_cgroup_cpus(scratch_path("absent")), 0);
}

TEST(thread_counts_are_checked_and_shared) {
    assert_refused(hpc_set_threads(-1), "count");
    assert_int_equal(hpc_threads_shared((cpu_sharing){100000, 100000}), 1);
#ifdef _OPENMP
    assert_ok(hpc_set_threads(7));
    assert_int_equal(hpc_threads(), 7);
    assert_ok(hpc_set_threads(0));
#endif
}

RUN_TESTS(ARCHITECTURE_CASES, CASE(kernels_are_listed_chosen_and_refused),
          CASE(the_tightest_cgroup_quota_counts), CASE(thread_counts_are_checked_and_shared))
