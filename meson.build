project('hpcsim', 'c',
  version: '1.2.0',
  license: 'MIT',
  meson_version: '>=1.0.0',
  # Left to itself, meson picks lib64 on a Debian without dpkg-dev, where nothing looks.
  default_options: ['buildtype=release', 'c_std=c11', 'warning_level=2', 'libdir=lib',
    'pkgconfig.relocatable=true'])

cc = meson.get_compiler('c')
is_x86 = host_machine.cpu_family() == 'x86_64'
is_top_level = not meson.is_subproject()

# Fused or reordered arithmetic would change the bits from one machine to the next.
add_project_arguments('-D_GNU_SOURCE', '-Wconversion', '-Wshadow', '-Werror=switch', '-fno-fast-math',
  '-ffp-contract=off', '-fno-math-errno', language: 'c')

sanitized = get_option('b_sanitize') not in ['none', '', []]
if sanitized
  add_project_arguments('-DHPC_SANITIZED', language: 'c')
endif

libm = cc.find_library('m', required: false)
threads = dependency('threads')
libdl = cc.has_function('dlopen') ? declare_dependency() : cc.find_library('dl')
openmp = dependency('openmp', required: get_option('openmp'))

with_programs = get_option('programs').disable_auto_if(not is_top_level).allowed()

# Only programs link MPI. meson's own search does not find MPICH, and may mix it with Open MPI.
mpicc = run_command('sh', '-c', 'printf %s "${MPICC:-}"', check: true).stdout()
mpi = dependency('mpich', required: false)
mpiexec_names = ['mpiexec.mpich', 'mpiexec']
if get_option('mpi').disabled()
  mpi = dependency('', required: false)
elif mpicc != ''
  # Every MPI's wrapper shows its command, of which the first word is the compiler.
  compile_arguments = []
  link_arguments = []
  foreach word : run_command(mpicc, '-show', check: true).stdout().split()
    if word.startswith('-I') or word.startswith('-D')
      compile_arguments += word.startswith('-I') ? '-isystem' + word.substring(2) : word
    elif word.startswith('-L') or word.startswith('-l') or word.startswith('-Wl,') or word == '-pthread'
      link_arguments += word
    endif
  endforeach
  mpi = declare_dependency(compile_args: compile_arguments, link_args: link_arguments)
  mpiexec_names = [mpicc.replace('mpicc', 'mpiexec'), 'mpiexec']
elif not mpi.found()
  mpi = dependency('mpi', language: 'c', required: get_option('mpi'))
  mpiexec_names = ['mpiexec']
endif
# A wrapper may be installed without its headers.
if mpi.found() and not cc.has_header('mpi.h', dependencies: mpi, required: get_option('mpi'))
  mpi = dependency('', required: false)
elif mpi.found() and mpicc == ''
  mpi = mpi.as_system()
endif

public_include = include_directories('include')
install_headers('include/hpcsim.h', 'include/hpcsim_mpi.h')
install_subdir('include/hpcsim', install_dir: get_option('includedir'))

subdir('lib')
subdir('src')
subdir('fortran')
if get_option('python')
  subdir('python')
endif
if with_programs
  subdir('examples')
endif
if get_option('tests').enabled() or (get_option('tests').auto() and is_top_level)
  subdir('tests')
endif
