cmocka = dependency('cmocka', required: get_option('tests'))
if not cmocka.found()
  subdir_done()
endif

# Unit tests link the static library, to reach its internals and to make its allocations fail.
test_dependencies = [cmocka, library_dependencies, models]
support = declare_dependency(
  include_directories: [library_include, include_directories('.')],
  link_whole: static_library('support',
    'support/all_pairs.c', 'support/check.c', 'support/product.c', 'support/scenario.c',
    'support/scratch.c',
    include_directories: library_include,
    dependencies: test_dependencies),
  link_with: hpcsim_static,
  link_args: '-Wl,--wrap=posix_memalign',
  dependencies: test_dependencies)

# Teams larger than the machine are tested, and their idle threads must not spin.
test_environment = {'OMP_WAIT_POLICY': 'passive'}

unit_tests = {}
foreach name, extra_sources : {
  'dispatch': [],
  'dgemm': [],
  'same_bits': [],
  'bins': [],
  'state': [],
  'physics': [],
  'gravity': [],
  'pearson': [],
  'published': [],
  'blas': files('../lib/blas/blas.c'),
}
  program = executable('test_' + name, 'test_' + name + '.c', extra_sources, dependencies: support)
  unit_tests += {name: program}
  test(name, program, suite: 'unit', env: test_environment, timeout: 300)
endforeach
test('dispatch under a ceiling', unit_tests['dispatch'], suite: 'unit', env: {'HPCSIM_ISA': 'sse2'})

test('netlib', find_program('netlib.sh'), args: hpcsim_blas, suite: 'system', timeout: 120)
