system_test = {'suite': 'system', 'timeout': 300}
test('netlib', find_program('netlib.sh'), args: hpcsim_blas, kwargs: system_test)
test('command', find_program('command.sh'), args: command, kwargs: system_test)
test('command with ensembles', find_program('ensembles.sh'), args: command, kwargs: system_test)
test('command with metals', find_program('metals.sh'), args: command, kwargs: system_test)
test('command with grains', find_program('grains.sh'), args: command, kwargs: system_test)
test('check', find_program('check.sh'), args: command, kwargs: system_test)
test('orbits', find_program('orbits.sh'), args: command, kwargs: system_test)
test('command with planets', find_program('planets.sh'), args: command, kwargs: system_test)
test('trajectories', find_program('trajectories.sh'), args: command, kwargs: system_test)
test('studies', find_program('studies.sh'), args: command, kwargs: system_test)
test('resume', find_program('resume.sh'), args: command, kwargs: system_test)
if openmp.found()
  test('limits on threads', find_program('threads.sh'), args: [command, hpcsim_shared],
    kwargs: system_test)
endif
test('ase', find_program('ase.sh'), args: command, kwargs: system_test)
test('fortran', find_program('fortran.sh'), args: hpcsim_shared, kwargs: system_test)
test('released', find_program('released.sh'), args: [command, hpcsim_shared], kwargs: system_test)
test('layers', find_program('layers.sh'), args: hpcsim_static, kwargs: system_test)
test('abi', find_program('abi.sh'), args: hpcsim_shared, kwargs: system_test)
test('install', find_program('install.sh'), args: meson.project_build_root(), is_parallel: false,
  kwargs: system_test)
test('demo', bench, args: 'demo', kwargs: system_test)
if mpi.found() and mpiexec.found()
  test('command under mpi', find_program('command_mpi.sh'),
    args: [command, command_mpi, mpiexec.full_path()], is_parallel: false, kwargs: system_test)
endif

# These compile the library again.
portability_test = {'suite': 'portability', 'timeout': 900, 'priority': 1}
test('emulated processors', find_program('emulated_cpus.sh'), args: command,
  depends: examples['dgemm'], kwargs: portability_test)
test('arm', find_program('arm.sh'), args: command, kwargs: portability_test)
test('musl', find_program('musl.sh'), args: meson.project_build_root(), kwargs: portability_test)
test('archive and subproject', find_program('source_forms.sh'), kwargs: portability_test)
