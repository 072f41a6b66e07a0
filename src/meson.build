# Programs use only the public headers.
program_include = include_directories('.')
models = declare_dependency(
  link_with: static_library('models', 'models/few_bodies.c', 'models/models.c', 'models/random.c',
    'models/thread_ranks.c',
    include_directories: [public_include, program_include],
    dependencies: [libm, threads]),
  include_directories: program_include,
  dependencies: [libm, threads])
if not with_programs
  subdir_done()
endif

png = dependency('libpng', required: get_option('png'))
command_sources = files('command/files.c', 'command/frames.c', 'command/main.c',
  'command/options.c', 'command/picture.c', 'command/report.c', 'command/setup.c',
  'command/rewind.c', 'command/signals.c', 'command/simulate.c', 'command/warnings.c')
command_settings = {
  'c_args': png.found() ? '-DWITH_PNG' : [],
  'install': true,
  'install_rpath': get_option('libdir').startswith('/') ? get_option('libdir')
                                                        : '$ORIGIN/..' / get_option('libdir'),
}
command_dependencies = [hpcsim_dep, models, png.found() ? png.as_system() : []]
command = executable('hpcsim', command_sources, 'command/ranks_one.c',
  dependencies: command_dependencies, kwargs: command_settings)
if mpi.found()
  command_mpi = executable('hpcsim-mpi', command_sources, 'command/ranks_mpi.c',
    dependencies: [command_dependencies, mpi], kwargs: command_settings)
endif

bench_common = files('bench/lammps.c', 'bench/peers.c', 'bench/race.c', 'bench/simulation.c')
xsmm = cc.find_library('xsmm', has_headers: 'libxsmm.h', required: false)
bench = executable('hpcsim-bench', bench_common,
  'bench/basics.c', 'bench/dgemm.c', 'bench/gravity.c', 'bench/main.c', 'bench/particles.c',
  'bench/ensembles.c', 'bench/orbits.c', 'bench/peak.c', 'bench/pearson.c', 'bench/product.c',
  'bench/prepared.c', 'bench/model.c', 'bench/python.c', 'bench/search.c',
  c_args: [xsmm.found() ? '-DWITH_LIBXSMM' : [],
    '-DPYTHON_PEERS="@0@"'.format(meson.current_source_dir() / 'bench/python_peers.py')],
  dependencies: [hpcsim_dep, models, libdl, threads, xsmm,
    xsmm.found() ? cc.find_library('xsmmnoblas') : []])
if mpi.found()
  executable('hpcsim-bench-mpi', bench_common, 'bench/mpi_main.c',
    dependencies: [hpcsim_dep, models, libdl, mpi])
endif
