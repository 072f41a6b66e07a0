library_include = [public_include, include_directories('.')]
library_dependencies = [libm, threads, libdl, openmp]

# Registration: each name is a file in fixed/laws, or in motion/integrators.
laws = [
  'lennard_jones',
  'lennard_jones_shifted',
  'harmonic',
  'hertz',
  'tabulated',
]
integrators = [
  'verlet',
  'symplectic_euler',
  'explicit_euler',
  'hermite',
  'brownian',
]

integrator_sources = []
foreach name : integrators
  integrator_sources += files('motion/integrators' / name + '.c')
endforeach
configure_file(input: 'list.h.in', output: 'integrator_list.h', configuration: {
  'includes': '', 'macro': 'EACH_INTEGRATOR', 'entries': 'DO(' + ') DO('.join(integrators) + ')'})

law_includes = ''
foreach name : laws
  law_includes += '#include "fixed/laws/' + name + '.h"\n'
endforeach
configure_file(input: 'list.h.in', output: 'law_list.h', configuration: {
  'includes': law_includes, 'macro': 'EACH_LAW', 'entries': 'DO(' + ') DO('.join(laws) + ')'})

# Only these files may use more than baseline x86-64. Kernels are optimised in every build type,
# since their tiles live in registers only once loops are unrolled.
isa_arguments = {'generic': ['-fno-tree-vectorize', '-fno-tree-slp-vectorize']}
if is_x86
  avx2 = ['-mavx2', '-mfma', '-mpopcnt']
  isa_arguments += {
    'sse2': ['-DHPC_ISA_SSE2'],
    'avx2': ['-DHPC_ISA_AVX2', avx2],
    'avx512': ['-DHPC_ISA_AVX512', avx2, '-mavx512f', '-mavx512dq', '-mavx512bw', '-mavx512vl'],
  }
elif host_machine.cpu_family() == 'aarch64'
  # Scheduling before registers are allocated makes gcc spill.
  isa_arguments += {
    'neon': ['-DHPC_ISA_NEON', cc.get_supported_arguments('-fno-schedule-insns')],
  }
endif
gemm_kernels = {
  'generic': files('gemm/kernels/scalar_1x4.c', 'gemm/kernels/scalar_4x4.c'),
  'sse2': files('gemm/kernels/sse2_4x4.c'),
  'avx2': files('gemm/kernels/avx2_12x4.c', 'gemm/kernels/avx2_8x6.c'),
  'neon': files('gemm/kernels/neon_8x6.c'),
  'avx512': files('gemm/kernels/avx512_8x8.c', 'gemm/kernels/avx512_24x8.c'),
}
per_isa_sources = files(
  'fixed/rows.c', 'fixed/search.c',
  'gravity/one_sided.c', 'gravity/tiles_double.c', 'gravity/tiles_float.c',
  'hermite/kernels.c',
  'motion/few_bodies.c', 'motion/move.c',
  'pairs/bin_kernels.c', 'pairs/dense_kernels.c', 'pairs/point_kernels.c', 'pairs/sparse_kernels.c',
  'stats/moments.c',
)
wide_isa_sources = files('fixed/vectors_double.c', 'fixed/vectors_float.c')
sources = integrator_sources + files(
  'core/error.c', 'core/exact_sum.c', 'core/memory.c', 'core/order.c', 'core/pool.c',
  'core/processor.c', 'core/quota.c', 'core/radix.c', 'core/sized.c', 'core/small_file.c',
  'core/team.c', 'core/thread_count.c', 'core/tickets.c', 'core/values.c', 'core/version.c',
  'gemm/blocks.c', 'gemm/dgemm.c', 'gemm/driver.c', 'gemm/ladder.c', 'gemm/plan.c',
  'gemm/prepared.c', 'gemm/refuse.c', 'gemm/strassen.c',
  'stats/pearson.c',
  'space/cell.c',
  'gravity/frame.c', 'gravity/gravity.c', 'gravity/law.c', 'gravity/solver.c',
  'gravity/symmetric.c',
  'pairs/bins.c', 'pairs/crossings.c', 'pairs/engine.c', 'pairs/grid.c', 'pairs/law.c',
  'pairs/points.c', 'pairs/shares.c', 'pairs/skin.c', 'pairs/sparse.c', 'pairs/spline.c',
  'fixed/build.c', 'fixed/crowds.c', 'fixed/images.c', 'fixed/law.c', 'fixed/pass.c',
  'fixed/ruler.c', 'fixed/singly_double.c', 'fixed/singly_float.c', 'fixed/site.c',
  'fixed/targets.c', 'fixed/towers.c', 'fixed/values.c',
  'hermite/orbits.c', 'hermite/pulls.c',
  'motion/bath.c', 'motion/integrator.c', 'motion/runaways.c',
  'state/box_settings.c', 'state/fit.c', 'state/force.c', 'state/names.c', 'state/settings.c',
  'state/state.c', 'state/store.c', 'state/transfer.c',
  'domain/comm.c', 'domain/domain.c', 'domain/home.c', 'domain/quantiles.c', 'domain/regions.c',
  'domain/route.c', 'domain/shares.c',
  'step/callback.c', 'step/device_copy.c', 'step/driver.c', 'step/edit.c', 'step/join.c',
  'step/lists.c', 'step/measure.c', 'step/population.c', 'step/sizes.c',
  'cpu/executor.c', 'cpu/fixed.c', 'cpu/gravity.c', 'cpu/orbits.c', 'cpu/ordered.c',
  'cpu/pair_search.c',
  'cuda/executor.c', 'cuda/loader.c', 'cuda/model.c',
  'io/cells.c', 'io/checkpoint_1.c', 'io/checkpoint_2.c', 'io/checkpoint_load.c',
  'io/checkpoint_save.c', 'io/checkpoint_stream.c', 'io/crc32.c', 'io/destination.c',
  'io/dictionary.c', 'io/elements.c', 'io/headings.c', 'io/input.c', 'io/lammps_atoms.c',
  'io/lammps_data.c', 'io/lammps_dump.c', 'io/layout.c', 'io/lines.c', 'io/load_records.c',
  'io/notes.c', 'io/numbers.c', 'io/output.c', 'io/powers.c', 'io/read_file.c', 'io/reading.c',
  'io/recognise.c', 'io/shared_file.c', 'io/table_read.c', 'io/text_write.c', 'io/write_records.c',
  'io/xyz_comment.c', 'io/xyz_dialects.c', 'io/xyz_read.c', 'io/xyz_tail.c',
  'sim/backend.c', 'sim/describe.c', 'sim/explain.c', 'sim/fields.c', 'sim/files.c', 'sim/forces.c',
  'sim/population.c', 'sim/self_check.c', 'sim/settings.c', 'sim/sim.c', 'sim/stepping.c',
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
version_define = '-DHPCSIM_VERSION="@0@"'.format(meson.project_version())
parts = [static_library('common', sources, kwargs: part_settings,
  c_args: [tuning, version_define])]
kernel_options = ['optimization=' + (not sanitized ? '3' : '1')]
# Or gcc also carries the stages of a pipelined loop round in registers, and runs out of them.
staged_in_memory = cc.get_supported_arguments('-fno-predictive-commoning')
# Tracking every variable of these kernels for a debugger would take most of their compile time.
less_tracking = cc.get_supported_arguments('-fno-var-tracking')
foreach isa, arguments : isa_arguments
  parts += static_library(isa, gemm_kernels[isa], per_isa_sources, kwargs: part_settings,
    c_args: [tuning, arguments, less_tracking], override_options: kernel_options)
  if isa not in ['generic', 'sse2']
    parts += static_library(isa + '_wide', wide_isa_sources, kwargs: part_settings,
      c_args: [tuning, arguments, staged_in_memory, less_tracking], override_options: kernel_options)
  endif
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

pkgconfig = import('pkgconfig')
static_libraries = ['-lm', '-pthread', cc.has_function('dlopen') ? [] : '-ldl',
  openmp.found() ? '-fopenmp' : []]
pkgconfig.generate(name: 'hpcsim',
  description: 'Matrix products, short-range particles and direct gravity',
  libraries: ['-L${libdir}', '-lhpcsim'],
  libraries_private: static_libraries)
pkgconfig.generate(name: 'hpcsim-blas',
  description: 'dgemm_ and cblas_dgemm from libhpcsim',
  libraries: ['-L${libdir}', '-lhpcsim-blas'])

# CMake's files find the prefix from their own place, so that an installation can be moved.
cmake_folder = get_option('libdir') / 'cmake' / 'hpcsim'
up_to_prefix = ''
foreach part : cmake_folder.split('/')
  up_to_prefix += '/..'
endforeach
foreach name : ['hpcsim-config.cmake', 'hpcsim-config-version.cmake']
  configure_file(input: 'cmake' / name + '.in', output: name,
    configuration: {
      'version': meson.project_version(),
      'prefix': get_option('libdir').startswith('/') ? get_option('prefix')
                                                     : '${CMAKE_CURRENT_LIST_DIR}' + up_to_prefix,
      'includedir': get_option('includedir'),
      'static_libraries': openmp.found() ? '-fopenmp' : '',
    },
    install_dir: cmake_folder)
endforeach

# The plugin is built in this folder, so that it lies beside the library before installation too.
nvcc = find_program('nvcc', '/usr/local/cuda/bin/nvcc', required: get_option('cuda'))
plugin_source = files('cuda/plugin.cpp')
if nvcc.found()
  # An older toolkit lacks the newest of them. The last also goes in as PTX, for later devices.
  known_architectures = run_command(nvcc, '--list-gpu-arch', check: true).stdout().split()
  gencode = []
  newest_architecture = ''
  foreach number : get_option('gpu_architectures')
    if 'compute_' + number in known_architectures
      gencode += '-gencode=arch=compute_@0@,code=sm_@0@'.format(number)
      newest_architecture = number
    else
      message('This nvcc cannot build for sm_' + number)
    endif
  endforeach
  assert(newest_architecture != '', 'nvcc knows none of gpu_architectures')
  gencode += '-gencode=arch=compute_@0@,code=compute_@0@'.format(newest_architecture)
  cuda_object = custom_target('cuda-object',
    input: plugin_source,
    output: 'plugin.o',
    depfile: 'plugin.d',
    command: [nvcc, '-c', '-x', 'cu', '-std=c++17', '-O2', '--fmad=false',
      '--default-stream=per-thread',
      gencode, '--threads=0',
      '--keep', '--keep-dir=@OUTDIR@', # A test reads the PTX.
      '-Xptxas=--warn-on-spills' + (get_option('werror') ? ',--warning-as-error' : ''),
      '-Xcompiler=-fPIC,-fvisibility=hidden,-ffp-contract=off',
      '-I' + meson.current_source_dir(), '-I' + meson.current_build_dir(),
      '-I' + meson.project_source_root() / 'include',
      version_define, '-DHPC_PLATFORM_HEADER="cuda/platform.h"',
      '-MD', '-MF', '@DEPFILE@', '@INPUT@', '-o', '@OUTPUT@'])
  cuda_plugin = custom_target('cuda-plugin',
    input: cuda_object,
    output: 'libhpcsim-cuda.so',
    depend_files: 'cuda/plugin.map',
    command: [nvcc, '-shared', '--cudart=static', '-Xcompiler=-fPIC',
      '-Xlinker=--version-script=' + meson.current_source_dir() / 'cuda/plugin.map',
      '@INPUT@', '-o', '@OUTPUT@'],
    install: true,
    install_dir: get_option('libdir'))
endif
