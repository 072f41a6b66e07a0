# The AVX-512 source, compiled for AVX2. These objects come before the library's own in the link.
emulated_avx512 = static_library('emulated_avx512', gemm_kernels['avx512'], per_isa_sources,
  wide_isa_sources, '../../lib/core/processor.c',
  c_args: [avx2, '-DHPC_ISA_AVX512', '-DHPC_SANITIZED', '-DXCR0_ZMM=0', '-DEBX7_AVX512=0',
    '-Wno-psabi', '-include', meson.current_source_dir() / 'intrinsics.h'],
  override_options: ['optimization=1', 'debug=false'],
  kwargs: part_settings)
foreach name : ['pinned', 'pinned_1_1', 'pair_force', 'hermite', 'gravity', 'pearson', 'dgemm',
    'pair_search', 'bins', 'metal']
  program = executable('test_' + name, objects: unit_tests[name].extract_all_objects(recursive: false),
    link_whole: emulated_avx512, dependencies: support)
  test(name + ' on emulated avx512', program, suite: 'portability', timeout: 600,
    env: test_environment + {'EXPECT_ISA': 'avx512'})
endforeach
