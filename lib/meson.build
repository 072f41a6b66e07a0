library_include = [public_include, include_directories('.')]
library_dependencies = [libm, threads, libdl, openmp]

# Registration. A law is a file in fixed_point/laws, and an integrator one in motion/integrators.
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
  'brownian',
]
# A whole scheme is a file in schemes, and has a number.
whole_schemes = [
  'hermite, HPC_HERMITE',
  'regularised, HPC_REGULARISED',
  'wisdom_holman, HPC_WISDOM_HOLMAN',
  'saba, HPC_SABA',
]
# A term is a folder, and has a tag in checkpoints. Terms are added in this order.
terms = [
  'caller, "Callback"',
  'bonded, "Bonded"',
  'small_cell, "Small"',
  'metal, "Metal"',
  'contact, "Contacts"',
  'dissipative, "PairDrag"',
  'primary, "Figure"',
]

foreach name, list : {'WHOLE_SCHEME': whole_schemes, 'TERM': terms}
  configure_file(input: 'list.h.in', output: name.to_lower() + '_list.h', configuration: {
    'includes': '', 'macro': 'EACH_' + name, 'entries': 'DO(' + ') DO('.join(list) + ')'})
endforeach

integrator_sources = []
foreach name : integrators
  integrator_sources += files('motion/integrators' / name + '.c')
endforeach
configure_file(input: 'list.h.in', output: 'integrator_list.h', configuration: {
  'includes': '', 'macro': 'EACH_INTEGRATOR', 'entries': 'DO(' + ') DO('.join(integrators) + ')'})

law_includes = ''
foreach name : laws
  law_includes += '#include "fixed_point/laws/' + name + '.h"\n'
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
  'bonded/kernels.c', 'cpu/fused_move.c', 'dissipative/kernels.c', 'fixed_point/rows.c',
  'grains/kernels.c', 'gravity/one_sided.c', 'gravity/tiles_double.c', 'gravity/tiles_float.c',
  'hermite/kernels.c', 'metal/kernels.c', 'motion/few_bodies.c', 'motion/move.c',
  'neighbours/search.c', 'ordered/bin_kernels.c', 'ordered/dense_kernels.c',
  'ordered/sparse_kernels.c', 'planets/kernels.c', 'search/image_kernels.c',
  'search/point_kernels.c', 'stats/moments.c',
)
wide_isa_sources = files('fixed_point/vectors_double.c', 'fixed_point/vectors_float.c')
sources = integrator_sources + files(
  'accelerations/callback.c', 'accelerations/kicks.c', 'accelerations/primary.c',
  'bonded/bonded.c', 'bonded/index.c', 'bonded/lists.c', 'bonded/members.c', 'bonded/numbers.c',
  'caller/caller.c', 'caller/exchange.c',
  'core/affinity.c', 'core/contention.c', 'core/error.c', 'core/exact_sum.c', 'core/memory.c',
  'core/order.c', 'core/pool.c', 'core/processor.c', 'core/quota.c', 'core/radix.c', 'core/sized.c',
  'core/small_file.c', 'core/team.c', 'core/thread_count.c', 'core/tickets.c', 'core/values.c',
  'core/version.c',
  'cpu/executor.c', 'cpu/fixed_point.c', 'cpu/gravity.c', 'cpu/image_search.c', 'cpu/ordered.c',
  'cpu/pair_search.c',
  'cuda/executor.c', 'cuda/loader.c', 'cuda/model.c',
  'dissipative/dissipative.c',
  'domain/all_gather.c', 'domain/comm.c', 'domain/domain.c', 'domain/halo.c', 'domain/home.c',
  'domain/quantiles.c', 'domain/regions.c', 'domain/route.c',
  'encounters/crossing.c', 'encounters/whole_step.c',
  'ensembles/barostat.c', 'ensembles/coupling.c', 'ensembles/deform.c', 'ensembles/global_noise.c',
  'ensembles/lbfgs.c', 'ensembles/minimise.c', 'ensembles/velocities.c',
  'events/actions.c', 'events/stepping.c',
  'fixed_point/build.c', 'fixed_point/coarse.c', 'fixed_point/crowds.c', 'fixed_point/eam_tables.c',
  'fixed_point/images.c', 'fixed_point/law.c', 'fixed_point/pass.c', 'fixed_point/scaled.c',
  'fixed_point/shares.c', 'fixed_point/singly_double.c', 'fixed_point/singly_float.c',
  'fixed_point/strain.c', 'fixed_point/values.c',
  'gemm/blocks.c', 'gemm/dgemm.c', 'gemm/driver.c', 'gemm/ladder.c', 'gemm/plan.c',
  'gemm/portable.c', 'gemm/prepared.c', 'gemm/refuse.c', 'gemm/strassen.c',
  'grains/contact.c', 'grains/history.c',
  'gravity/frame.c', 'gravity/gravity.c', 'gravity/law.c', 'gravity/solver.c',
  'gravity/symmetric.c',
  'hermite/binaries.c', 'hermite/figures.c', 'hermite/lookout.c', 'hermite/noise.c',
  'hermite/orbits.c', 'hermite/pairing.c', 'hermite/pulls.c', 'hermite/system.c',
  'io/cells.c', 'io/checkpoint_1.c', 'io/checkpoint_2.c', 'io/checkpoint_load.c',
  'io/checkpoint_save.c', 'io/checkpoint_stream.c', 'io/crc32.c', 'io/destination.c',
  'io/dictionary.c', 'io/eam_file.c', 'io/elements.c', 'io/gsd_append.c', 'io/gsd_file.c',
  'io/gsd_read.c', 'io/gsd_write.c', 'io/headings.c', 'io/horizons.c', 'io/input.c',
  'io/lammps_atoms.c', 'io/lammps_data.c', 'io/lammps_dump.c', 'io/lammps_styles.c',
  'io/lammps_topology.c', 'io/lammps_write.c', 'io/layout.c', 'io/lines.c', 'io/load_records.c',
  'io/losses.c', 'io/notes.c', 'io/numbers.c', 'io/orbit_rows.c', 'io/output.c', 'io/powers.c',
  'io/read_file.c', 'io/reading.c', 'io/recognise.c', 'io/shared_file.c', 'io/snapshot.c',
  'io/table_read.c', 'io/tails.c', 'io/text_write.c', 'io/whole_cell.c', 'io/write_file.c',
  'io/write_records.c', 'io/xyz_comment.c', 'io/xyz_dialects.c', 'io/xyz_read.c',
  'kepler/elements.c', 'kepler/kepler.c',
  'metal/metal.c',
  'motion/integrator.c', 'motion/langevin.c', 'motion/outliers.c',
  'neighbours/cell_grid.c', 'neighbours/grid_columns.c', 'neighbours/list.c',
  'neighbours/load_balance.c', 'neighbours/search_grid.c', 'neighbours/skin.c',
  'neighbours/stencil.c',
  'ordered/bins.c', 'ordered/boundary_pairs.c', 'ordered/engine.c', 'ordered/law.c',
  'ordered/sparse.c',
  'pair_terms/replica.c', 'pair_terms/small_cell.c', 'pair_terms/walk.c',
  'planets/jacobi.c', 'planets/limits.c',
  'schemes/carried.c', 'schemes/hermite.c', 'schemes/hermite_columns.c', 'schemes/hermite_kicks.c',
  'schemes/obstacles.c', 'schemes/saba.c', 'schemes/split_columns.c', 'schemes/splitting.c',
  'schemes/wisdom_holman.c',
  'search/images.c', 'search/points.c',
  'sim/backend.c', 'sim/describe.c', 'sim/ensembles.c', 'sim/explain.c', 'sim/fields.c',
  'sim/files.c', 'sim/forces.c', 'sim/grains.c', 'sim/metals.c', 'sim/molecules.c', 'sim/planets.c',
  'sim/population.c', 'sim/registry.c', 'sim/search.c', 'sim/self_check.c', 'sim/settings.c',
  'sim/sim.c', 'sim/stepping.c', 'sim/thermostats.c',
  'space/cell.c', 'space/spline.c', 'space/strain.c', 'space/supercell.c',
  'state/box_settings.c', 'state/contact_law.c', 'state/event_queue.c', 'state/fit.c',
  'state/force.c', 'state/names.c', 'state/settings.c', 'state/state.c', 'state/store.c',
  'state/topology.c', 'state/transfer.c',
  'stats/pearson.c',
  'step/all_bodies.c', 'step/backup.c', 'step/batches.c', 'step/begin.c', 'step/device_copy.c',
  'step/driver.c', 'step/edit.c', 'step/interrupt.c', 'step/join.c', 'step/lists.c',
  'step/measure.c', 'step/particle_shares.c', 'step/population.c', 'step/resolution.c',
  'step/sizes.c', 'step/spin.c', 'step/sweep.c', 'step/term_totals.c', 'step/terms.c',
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
  built_architectures = []

  foreach number : get_option('gpu_architectures')
    if 'compute_' + number in known_architectures
      gencode += '-gencode=arch=compute_@0@,code=sm_@0@'.format(number)
      built_architectures += number
    else
      message('This nvcc cannot build for sm_' + number)
    endif
  endforeach
  assert(built_architectures.length() > 0, 'nvcc knows none of gpu_architectures')
  gencode += '-gencode=arch=compute_@0@,code=compute_@0@'.format(built_architectures[-1])
  cuda_object = custom_target('cuda-object',
    input: plugin_source,
    output: 'plugin.o',
    depfile: 'plugin.d',
    command: [nvcc, '-c', '-x', 'cu', '-std=c++17', '-O2', '--fmad=false',
      '--default-stream=per-thread',
      gencode, '--threads=0',
      '--keep', '--keep-dir=@OUTDIR@', # The tests run the PTX.
      '-Xptxas=--warn-on-spills' + (get_option('werror') ? ',--warning-as-error' : ''),
      '-Xcompiler=-fPIC,-fvisibility=hidden,-ffp-contract=off',
      '-I' + meson.current_source_dir(), '-I' + meson.current_build_dir(),
      '-I' + meson.project_source_root() / 'include',
      version_define,
      '-MD', '-MF', '@DEPFILE@', '@INPUT@', '-o', '@OUTPUT@'])
  cuda_plugin = custom_target('cuda-plugin',
    input: cuda_object,
    output: 'libhpcsim-cuda.so',
    depend_files: 'cuda/plugin.map',
    command: [nvcc, '-shared', '--cudart=static', '-Xcompiler=-fPIC',
      '-Xlinker=--version-script=' + meson.current_source_dir() / 'cuda/plugin.map',
      '@INPUT@', '-o', '@OUTPUT@'],
    install: true,
    install_tag: get_option('python') ? 'python-runtime' : 'runtime',
    install_dir: get_option('python')
      ? import('python').find_installation(pure: false).get_install_dir() / 'hpcsim'
      : get_option('libdir'))
endif
