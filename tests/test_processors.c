/* What depends on the processor, for a table of real ones, whichever this machine has. */
#include "gemm/blocks.h"
#include "support/product.h"

enum {
    AMD = 0x68747541,
    INTEL = 0x756E6547,
    LEAF7_AVX2 = 1 << 5,
    HYBRID = 1 << 15
};

#define LEAF7_AVX512 (LEAF7_AVX2 | 1U << 16 | 1U << 17 | 1U << 30 | 1U << 31)
#define X86(vendor, leaf7_ebx, xcr0, leaf7_edx)                                                    \
    { 0x7EF8320B, 0x178BFBFF, leaf7_ebx, xcr0, leaf7_edx, vendor }

/* A planner reads only the shape of a kernel. */
static const struct processor {
    const char *name, *isa;
    cpu_features features;
    long l1_kib, l2_kib;
    gemm_kernel kernel;
} table[] = {
    {"Zen 3", "avx2", X86(AMD, LEAF7_AVX2, 0x7, 0), 32, 512, {.width = 4, .mr = 8, .nr = 6}},
    {"Zen 5", "avx512", X86(AMD, LEAF7_AVX512, 0xE7, 0), 48, 1024, {.width = 8, .mr = 24, .nr = 8}},
    {"Skylake-SP",
     "avx512",
     X86(INTEL, LEAF7_AVX512, 0xE7, 0),
     32,
     1024,
     {.width = 8, .mr = 24, .nr = 8}},
    {"Sapphire Rapids",
     "avx512",
     X86(INTEL, LEAF7_AVX512, 0x602E7, 0),
     48,
     2048,
     {.width = 8, .mr = 24, .nr = 8}},
    {"Raptor Lake, performance core",
     "avx2",
     X86(INTEL, LEAF7_AVX2, 0x7, HYBRID),
     48,
     2048,
     {.width = 4, .mr = 8, .nr = 6}},
    {"Raptor Lake, efficient core",
     "avx2",
     X86(INTEL, LEAF7_AVX2, 0x7, HYBRID),
     32,
     4096,
     {.width = 4, .mr = 8, .nr = 6}},
    {"Neoverse V1", NULL, {0}, 64, 1024, {.width = 2, .mr = 8, .nr = 6}},
    {"Neoverse N1, whose caches the system does not give",
     NULL,
     {0},
     0,
     0,
     {.width = 2, .mr = 8, .nr = 6}}};

#define EACH_PROCESSOR for (const struct processor *p = table; p < table + HPC_COUNT_OF(table); p++)

static processor_info described(const struct processor *p) {
    return hpc_processor_describe(p->features, NULL, p->l1_kib << 10, p->l2_kib << 10);
}

static gemm_plan plan_on(const struct processor *p, const gemm_problem *product) {
    const processor_info cpu = described(p);
    return hpc_gemm_plan(&p->kernel, &cpu, product);
}

TEST(each_gets_its_instruction_set_and_all_its_cores_the_same_caches) {
#ifdef __x86_64__
    EACH_PROCESSOR {
        const processor_info cpu = described(p);
        if (p->isa)
            assert_string_equal(hpc_processor_isa_name(cpu.isa), p->isa);
        assert_int_equal(cpu.quick_divider, p->features.vendor == AMD);
    }
    const processor_info large = described(&table[4]), small = described(&table[5]);
    assert_true(large.l1_bytes == small.l1_bytes && large.l2_bytes == small.l2_bytes);
#endif
    assert_int_equal(described(&table[6]).l1_bytes, 64 << 10);
    assert_in_range(described(&table[7]).l2_bytes, 256 << 10, 1024 << 10);
}

TEST(work_splits_both_ways_on_64_cores) {
    EACH_PROCESSOR {
        gemm_problem product = problem_of(product_shape(0, 4096, 4096, 4096, 0));
        const gemm_plan plan = plan_on(p, &product);
        assert_true(hpc_gemm_shares_panels(&plan, &product));
        const gemm_cuts cuts = hpc_gemm_cuts(&plan, &product, 64);
        assert_true(cuts.blocks >= 4 && cuts.parts >= 2 &&
                    cuts.blocks * cuts.parts >= INT64_C(4) * 64);
        /* Two slices of each operand, however many threads use them. */
        assert_in_range(cuts.workspace, 1, 2 * plan.kc * (product.m + product.n + 64));
        product = problem_of(product_shape(0, 24, 24, 300000, 0));
        assert_in_range(product.k / plan_on(p, &product).part_depth, 128, 512);
    }
    const gemm_problem small = problem_of(product_shape(0, 48, 48, 48, 0));
    assert_ok(hpc_set_threads(64));
    assert_int_equal(hpc_gemm_threads(&small, 1), 1);
    assert_ok(hpc_set_threads(0));
}

TEST(workspace_is_bounded_by_the_blocks) {
    const gemm_problem product = problem_of(product_shape(0, 1000000, 1000000, 1000000, 0));
    EACH_PROCESSOR {
        const gemm_plan plan = plan_on(p, &product);
        assert_in_range(hpc_gemm_workspace(&plan, &product) * 8, 1, 9 << 20);
    }
}

TEST(a_team_needs_little_more_workspace_than_two_threads) {
    static const int64_t sides[] = {1, 40, 128, 192, 200, 1000, 3000, 20000, 1000000};
    const int64_t count = HPC_COUNT_OF(sides);
    EACH_PROCESSOR
        for (int64_t trial = 0; trial < 4 * count * count * count; trial++) {
            const int64_t shape = trial / 4, each = (1 << 20) + described(p).l2_bytes;
            const gemm_problem product = problem_of(
                product_shape((int)(trial % 4), sides[shape % count], sides[shape / count % count],
                              sides[shape / count / count], 0));
            const gemm_plan plan = plan_on(p, &product);
            for (int threads = 1; threads <= 256; threads *= 2)
                assert_in_range(hpc_gemm_team_workspace(&plan, &product, threads) * 8, 0,
                                (18 << 20) + threads * each);
        }
}

TEST(the_blocks_for_each_give_the_product) {
    static const int64_t shapes[][3] = {{430, 210, 900}, {20, 2100, 140}, {1900, 7, 170}};
    generator random = 11;
    assert_ok(hpc_set_threads(3));
    EACH_PROCESSOR
        for (int s = 0; s < HPC_COUNT_OF(shapes); s++) {
            gemm_call call = random_product(&random, random_below(&random, 8), shapes[s][0],
                                            shapes[s][1], shapes[s][2]);
            double *before = copy_of(call.c, c_extent(&call));
            const processor_info cpu = described(p);
            const gemm_problem product = problem_of(call);
            const gemm_plan plan = hpc_gemm_plan(hpc_gemm_kernel(), &cpu, &product);
            assert_true(hpc_gemm_run(&plan, &product));
            check_product(&call, before);
            free(before);
            free_product(&call);
        }
    assert_ok(hpc_set_threads(0));
}

RUN_TESTS(CASE(each_gets_its_instruction_set_and_all_its_cores_the_same_caches),
          CASE(work_splits_both_ways_on_64_cores), CASE(workspace_is_bounded_by_the_blocks),
          CASE(a_team_needs_little_more_workspace_than_two_threads),
          CASE(the_blocks_for_each_give_the_product))
