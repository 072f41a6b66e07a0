library_include = [public_include, include_directories('.')]
library_dependencies = [libm, threads, libdl, openmp]

# Only these files may use more than baseline x86-64. Kernels are optimised in every build type,
# since their tiles live in registers only once loops are unrolled.
isa_arguments = {'generic': is_x86 ? ['-fno-tree-vectorize', '-fno-tree-slp-vectorize'] : []}
if is_x86
  avx2 = ['-mavx2', '-mfma', '-mpopcnt']
  isa_arguments += {
    'sse2': ['-DHPC_ISA_SSE2'],
    'avx2': ['-DHPC_ISA_AVX2', avx2],
    'avx512': ['-DHPC_ISA_AVX512', avx2, '-mavx512f', '-mavx512dq', '-mavx512bw', '-mavx512vl'],
  }
endif
gemm_kernels = {
  'generic': files('gemm/kernels/scalar_1x4.c', 'gemm/kernels/scalar_4x4.c'),
  'sse2': files('gemm/kernels/sse2_4x4.c'),
  'avx2': files('gemm/kernels/avx2_12x4.c'),
  'avx512': files('gemm/kernels/avx512_8x8.c', 'gemm/kernels/avx512_24x8.c'),
}
per_isa_sources = files(
)
sources = files(
  'core/cpu.c', 'core/error.c', 'core/memory.c', 'core/quota.c', 'core/team.c',
  'core/thread_count.c',
  'gemm/dgemm.c', 'gemm/driver.c', 'gemm/ladder.c', 'gemm/plan.c',
)

# Skylake decodes a loop slowly if one of its jumps crosses a 32-byte boundary.
tuning = is_x86 ? cc.first_supported_argument('-mbranches-within-32B-boundaries',
  '-Wa,-mbranches-within-32B-boundaries') : []
part_settings = {
  'include_directories': library_include,
  'dependencies': library_dependencies,
  'gnu_symbol_visibility': 'hidden',
  'pic': true,
}
parts = [static_library('common', sources, kwargs: part_settings,
  c_args: [tuning, '-DHPCSIM_VERSION="@0@"'.format(meson.project_version())])]
foreach isa, arguments : isa_arguments
  parts += static_library(isa, gemm_kernels[isa], per_isa_sources, kwargs: part_settings,
    c_args: [tuning, arguments],
    override_options: ['optimization=' + (get_option('b_sanitize') == 'none' ? '3' : '1')])
endforeach
objects = []
foreach part : parts
  objects += part.extract_all_objects(recursive: false)
endforeach

# nodelete: OpenMP's idle threads, and the fork handlers, outlive a dlclose.
hpcsim_shared = shared_library('hpcsim', objects: objects,
  dependencies: library_dependencies,
  version: meson.project_version(),
  link_args: ['-Wl,--version-script=' + meson.current_source_dir() / 'hpcsim.map',
    '-Wl,-z,nodelete'],
  link_depends: 'hpcsim.map',
  install: true)
hpcsim_static = static_library('hpcsim', objects: objects,
  dependencies: library_dependencies,
  install: true)
hpcsim_blas = shared_library('hpcsim-blas', 'blas/blas.c',
  include_directories: library_include,
  link_with: hpcsim_static,
  dependencies: library_dependencies,
  c_args: tuning,
  gnu_symbol_visibility: 'hidden',
  version: meson.project_version(),
  link_args: ['-Wl,--version-script=' + meson.current_source_dir() / 'blas/blas.map',
    '-Wl,-z,nodelete'],
  link_depends: 'blas/blas.map',
  install: true)

hpcsim_dep = declare_dependency(include_directories: public_include, link_with: hpcsim_shared)
meson.override_dependency('hpcsim', hpcsim_dep)
