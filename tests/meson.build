cmocka = dependency('cmocka', required: get_option('tests'))
if not cmocka.found()
  subdir_done()
endif
fs = import('fs')

# Unit tests link the static library, to reach its internals and to make its allocations fail.
test_dependencies = [cmocka, library_dependencies, models]
support = declare_dependency(
  include_directories: [library_include, include_directories('.')],
  compile_args: '-DTEST_DATA="@0@"'.format(meson.current_source_dir() / 'data'),
  link_whole: static_library('support',
    'support/all_pairs.c', 'support/check.c', 'support/columns.c', 'support/device.c',
    'support/everywhere.c', 'support/fixed_point.c', 'support/orbits.c', 'support/product.c',
    'support/scenario.c', 'support/scratch.c', 'support/trial.c',
    include_directories: library_include,
    dependencies: test_dependencies),
  link_with: hpcsim_static,
  link_args: '-Wl,--wrap=posix_memalign',
  dependencies: test_dependencies)

# Teams larger than the machine are tested, and their idle threads must not spin.
test_environment = {'OMP_WAIT_POLICY': 'passive'}
unit_test = {'suite': 'unit', 'timeout': 400}

unit_tests = {}
foreach name : [
  'dispatch', 'dgemm', 'blas', 'same_bits', 'bins', 'state', 'physics', 'gravity', 'pearson',
  'published', 'checkpoint', 'text', 'host', 'no_memory', 'pinned', 'output', 'columns',
  'pair_force', 'hermite', 'thermostat', 'callback', 'population', 'stopping', 'stiff_spheres',
  'terms', 'molecules', 'ensembles', 'minimise', 'metal', 'grains', 'pair_thermostat', 'elements',
  'planets', 'events', 'accelerations', 'binaries', 'processors', 'contention', 'pinned_1_1',
  'prepared', 'portable', 'write', 'combinations', 'read', 'cell', 'pair_search',
]
  program = executable('test_' + name, 'test_' + name + '.c',
    name == 'blas' ? '../lib/blas/blas.c' : [], dependencies: support)
  unit_tests += {name: program}
  test(name, program, env: test_environment, kwargs: unit_test)
endforeach
# The slow ones wait for `./dev test --all`, as do more ranks than most machines have cores.
foreach isa : is_x86 ? ['generic', 'sse2', 'avx2'] : []
  foreach name : ['dispatch', 'same_bits', 'bins', 'physics', 'gravity', 'pearson', 'host', 'pinned',
                  'pinned_1_1', 'pair_force', 'cell', 'pair_search', 'metal']
    test(name + ' on ' + isa, unit_tests[name], env: test_environment + {'HPCSIM_ISA': isa},
      suite: name in ['same_bits', 'bins', 'gravity', 'pair_force', 'cell', 'pair_search']
        ? 'portability' : 'isa',
      timeout: 400)
  endforeach
endforeach

if is_x86 and not sanitized and cc.has_header('simde/x86/avx512.h')
  subdir('avx512')
endif
if openmp.found() and not sanitized
  test('threads', executable('test_threads', 'test_threads.c', dependencies: support),
    env: test_environment, kwargs: unit_test)
endif

test('ranks over threads',
  executable('over_threads', 'ranks/over_threads.c', 'ranks/suite.c', dependencies: support),
  env: test_environment, kwargs: unit_test)
test('scaling', executable('test_scaling', 'ranks/test_scaling.c', dependencies: support),
  env: test_environment, kwargs: unit_test)
mpiexec = find_program(mpiexec_names, required: false)
if mpi.found() and mpiexec.found()
  over_mpi = executable('over_mpi', 'ranks/over_mpi.c', 'ranks/suite.c',
    dependencies: [support, mpi])
  foreach ranks : ['1', '2', '3', '4', '6']
    test('mpi on ' + ranks, mpiexec, args: ['-n', ranks, over_mpi, ranks],
      env: test_environment, suite: ranks.to_int() > 3 ? 'portability' : 'mpi',
      is_parallel: false, timeout: 400)
  endforeach
endif

no_device = executable('test_no_device', 'test_no_device.c', dependencies: support)
test('no plugin', no_device, env: {'EXPECT_REASON': 'no CUDA plugin'}, kwargs: unit_test)
if nvcc.found()
  device_tests = {}
  foreach name : ['device', 'device_ranks', 'device_counts', 'device_failures']
    device_tests += {name: executable('test_' + name, 'test_' + name + '.c', dependencies: support)}
  endforeach
  subdir('gpu')
endif

if with_programs
  # The sanitizers run the suite `unit`, and would take minutes over the long ones.
  foreach name, example : examples
    test('example ' + name, example, suite: name == 'mixture' ? 'long' : 'unit', timeout: 400)
  endforeach
  subdir('system')
endif
