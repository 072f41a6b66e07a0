# A stand-in for a GPU: the plugin's own object, on a runtime that runs its PTX as C.
toolkit = fs.parent(fs.parent(run_command('realpath', nvcc.full_path(), check: true).stdout().strip()))
stand_in_runtime = static_library('stand_in', 'blocks.c', 'global_memory.c', 'runtime.c', 'stream.c',
  c_args: ['-isystem' + toolkit / 'include', '-DARCHITECTURE=' + built_architectures[0]],
  include_directories: '..', pic: true)
translated = custom_target('translated',
  input: cuda_object,
  output: ['kernels_0.c', 'kernels_1.c', 'kernels_2.c', 'kernels_3.c'],
  depend_files: ['translate.py', 'ptx_syntax.py', 'ptx_instructions.py'],
  command: [find_program('python3'), '-B', files('translate.py'), fs.parent(cuda_object.full_path()), '@OUTPUT@'])
translated_kernels = static_library('kernels', translated,
  c_args: ['-w', '-fwrapv', '-fno-tree-pta', '-fno-tree-dse', '-fno-tree-loop-optimize'],
  override_options: ['optimization=1', 'debug=false', 'werror=false'],
  include_directories: '..', pic: true)
stand_in = custom_target('stand-in',
  input: [cuda_object, stand_in_runtime, translated_kernels],
  output: 'libhpcsim-cuda.so',
  command: [find_program('c++'), '-shared', '-Wl,-Bsymbolic,-z,defs,-soname=libhpcsim-cuda.so',
    '-Wl,--whole-archive', '@INPUT@', '-Wl,--no-whole-archive', '-pthread', '-o', '@OUTPUT@'])
test('the stand-in finds faults', find_program('faults.sh'), args: [nvcc.full_path(), stand_in_runtime],
  suite: 'gpu', timeout: 200)
test('ptx', find_program('../system/ptx.sh'), suite: 'gpu',
  args: fs.parent(cuda_object.full_path()), depends: cuda_object)

on_stand_in = test_environment + {'LD_LIBRARY_PATH': meson.current_build_dir(),
  'STAND_IN_LOG': meson.current_build_dir() / 'launched.log', 'NEEDS_GPU': 'stand-in'}
on_real_device = test_environment + {'LD_LIBRARY_PATH': fs.parent(cuda_plugin.full_path()), 'NEEDS_GPU': 'real'}
device_test = {'suite': 'gpu', 'timeout': 900, 'depends': [stand_in, cuda_plugin]}

forced = {'HPCSIM_BACKEND': 'cuda'}
foreach place, environment : {'the stand-in': on_stand_in, 'a real device': on_real_device}
  foreach name : ['device', 'device_ranks']
    test(name + ' on ' + place, device_tests[name], env: environment, kwargs: device_test)
  endforeach
  foreach name : ['pinned', 'pinned_1_1', 'pair_force', 'stiff_spheres', 'thermostat', 'population', 'cell',
      'callback', 'terms', 'molecules', 'ensembles', 'metal', 'pair_thermostat', 'combinations']
    test(name + ' on ' + place, unit_tests[name], env: environment + forced, kwargs: device_test)
  endforeach
  if with_programs
    test('hpcsim check on ' + place, find_program('../system/check.sh'), args: command, env: environment, kwargs: device_test)
  endif
endforeach

foreach name : ['device_counts', 'device_failures']
  test(name, device_tests[name], env: on_stand_in, kwargs: device_test)
endforeach
test('a card with slow doubles', device_tests['device_counts'], kwargs: device_test,
  env: on_stand_in + {'STAND_IN_DEVICE': 'consumer', 'HPCSIM_TEST_CASES': 'the_automatic*'})
test('a failed self-check fails the device tests', device_tests['device'], should_fail: true,
  env: on_stand_in + {'STAND_IN_DEVICE': 'inexact'}, kwargs: device_test)
foreach kind, reason : {'none': 'no CUDA device', 'inexact': 'failed its self-check',
    'old': 'older than sm_' + built_architectures[0]}
  test('a device that is ' + kind, no_device, kwargs: device_test,
    env: {'LD_LIBRARY_PATH': meson.current_build_dir(), 'STAND_IN_DEVICE': kind, 'EXPECT_REASON': reason})
endforeach
test('no driver', no_device, kwargs: device_test,
  env: {'LD_LIBRARY_PATH': fs.parent(cuda_plugin.full_path()), 'EXPECT_REASON': 'no CUDA driver'})
test('a static program on the PATH', find_program('on_path.sh'), args: [no_device, stand_in], kwargs: device_test)
