# Programs use only the public headers.
program_include = include_directories('.')
models = declare_dependency(
  link_with: static_library('models', 'models/models.c', 'models/random.c',
    include_directories: [public_include, program_include],
    dependencies: libm),
  include_directories: program_include,
  dependencies: libm)
if not with_programs
  subdir_done()
endif

bench_common = files('bench/lammps.c', 'bench/peers.c', 'bench/race.c', 'bench/simulation.c')
xsmm = cc.find_library('xsmm', has_headers: 'libxsmm.h', required: false)
bench = executable('hpcsim-bench', bench_common,
  'bench/basics.c', 'bench/dgemm.c', 'bench/gravity.c', 'bench/main.c', 'bench/particles.c',
  'bench/peak.c', 'bench/pearson.c', 'bench/product.c',
  c_args: xsmm.found() ? '-DWITH_LIBXSMM' : [],
  dependencies: [hpcsim_dep, models, libdl, threads, xsmm,
    xsmm.found() ? cc.find_library('xsmmnoblas') : []])
if mpi.found()
  executable('hpcsim-bench-mpi', bench_common, 'bench/mpi_main.c',
    dependencies: [hpcsim_dep, models, libdl, mpi])
endif
