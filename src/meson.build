# Programs use only the public headers.
program_include = include_directories('.')
models = declare_dependency(
  link_with: static_library('models',
    'models/embryos.c', 'models/few_bodies.c', 'models/heap.c', 'models/models.c',
    'models/random.c', 'models/thread_ranks.c', 'pinned/problems.c', 'pinned/problems_1_1.c',
    include_directories: [public_include, program_include],
    dependencies: [libm, threads]),
  include_directories: program_include,
  dependencies: [libm, threads])
if not with_programs
  subdir_done()
endif

png = dependency('libpng', required: get_option('png'))
zlib = dependency('zlib', required: false)
command_sources = files(
  'command/canvas.c', 'command/check.c', 'command/elements.c', 'command/ensemble.c',
  'command/files.c', 'command/forces.c', 'command/formats.c', 'command/frames.c',
  'command/grains.c', 'command/help.c', 'command/logs.c', 'command/main.c', 'command/molecules.c',
  'command/option_table.c', 'command/options.c', 'command/picture.c', 'command/planets.c',
  'command/report.c', 'command/rewind.c', 'command/rewind_gsd.c', 'command/setup.c',
  'command/signals.c', 'command/simulate.c', 'command/start.c', 'command/tracers.c',
  'command/trails.c', 'command/units.c', 'command/unpack.c', 'command/warnings.c',
  'command/xyz_output.c',
)
command_settings = {
  'c_args': [png.found() ? '-DWITH_PNG' : [], zlib.found() ? '-DWITH_ZLIB' : []],
  'install': true,
  'install_rpath': get_option('libdir').startswith('/') ? get_option('libdir')
                                                        : '$ORIGIN/..' / get_option('libdir'),
}
command_dependencies = [hpcsim_dep, models, zlib, png.found() ? png.as_system() : []]
command = executable('hpcsim', command_sources, 'command/ranks_one.c',
  dependencies: command_dependencies, kwargs: command_settings)
if mpi.found()
  command_mpi = executable('hpcsim-mpi', command_sources, 'command/ranks_mpi.c',
    dependencies: [command_dependencies, mpi], kwargs: command_settings)
endif

manual_maker = executable('make-manual', 'command/manual.c', 'command/option_table.c',
  include_directories: [public_include, program_include], c_args: version_define, native: true)
custom_target('manual', command: manual_maker, capture: true, output: 'hpcsim.1',
  install: true, install_dir: get_option('mandir') / 'man1')

bench_common = files('bench/lammps.c', 'bench/peers.c', 'bench/race.c', 'bench/simulation.c')
xsmm = cc.find_library('xsmm', has_headers: 'libxsmm.h', required: false)
bench = executable('hpcsim-bench', bench_common,
  'bench/basics.c', 'bench/contention.c', 'bench/dgemm.c', 'bench/ensembles.c', 'bench/frames.c',
  'bench/gravity.c', 'bench/main.c', 'bench/model.c', 'bench/orbits.c', 'bench/particles.c',
  'bench/peak.c', 'bench/pearson.c', 'bench/planets.c', 'bench/prepared.c', 'bench/product.c',
  'bench/python.c', 'bench/scaling.c', 'bench/search.c', 'bench/sizes.c', 'bench/standard.c',
  'bench/text.c',
  c_args: [xsmm.found() ? '-DWITH_LIBXSMM' : [],
    '-DPYTHON_PEERS="@0@"'.format(meson.current_source_dir() / 'bench/python_peers.py')],
  dependencies: [hpcsim_dep, models, libdl, threads, xsmm,
    xsmm.found() ? cc.find_library('xsmmnoblas') : []])
executable('hpcsim-bench-serial', bench_common, 'bench/serial_main.c',
  dependencies: [hpcsim_dep, models, libdl])
if mpi.found()
  executable('hpcsim-bench-mpi', bench_common, 'bench/mpi_main.c',
    dependencies: [hpcsim_dep, models, libdl, mpi])
endif
