# Thrust is that of the toolkit, even where the plugin itself is not built, or else the system's.
toolkit_compiler = find_program('nvcc', '/usr/local/cuda/bin/nvcc', required: false)
thrust_headers = []
if toolkit_compiler.found()
  toolkit = fs.parent(fs.parent(
    run_command('realpath', toolkit_compiler.full_path(), check: true).stdout().strip()))
  foreach folder : [toolkit / 'include', toolkit / 'include' / 'cccl']
    if fs.is_dir(folder / 'thrust') and toolkit != '/usr'
      thrust_headers += ['-isystem', folder]
    endif
  endforeach
endif
if not meson.get_compiler('cpp').has_header('thrust/scan.h', args: thrust_headers)
  test('emulated device', find_program('sh'), args: ['-c', 'echo "no Thrust headers"; exit 77'],
    kwargs: unit_test)
  subdir_done()
endif

# The loader looks beside the program first, so programs in this folder get the emulated plugin.
emulated_plugin = shared_module('hpcsim-cuda', plugin_source,
  include_directories: [library_include, include_directories('..')],
  cpp_args: [version_define, thrust_headers, '-DHPC_PLATFORM_HEADER="emulated/platform.h"',
    '-DTHRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_OMP', '-ffp-contract=off', '-Wconversion'],
  dependencies: dependency('openmp', language: 'cpp'),
  gnu_symbol_visibility: 'hidden',
  link_args: '-Wl,-soname,libhpcsim-cuda.so',
  override_options: ['cpp_std=c++17', 'optimization=2'])

emulated_device = executable('test_device', '../test_device.c', dependencies: support)
test('emulated device', emulated_device,
  depends: emulated_plugin, env: test_environment + {'EXPECT_DEVICE': '1'}, kwargs: unit_test)
no_device = executable('test_no_device', '../test_no_device.c', dependencies: support)
foreach fault, reason : {'no device': 'no CUDA device', 'rounding': 'failed its self-check'}
  test('emulated fault, ' + fault, no_device, depends: emulated_plugin, kwargs: unit_test,
    env: test_environment + {'EMULATED_FAULT': fault, 'EXPECT_REASON': reason})
endforeach
foreach name : ['pinned', 'pinned_1_1', 'pair_force', 'bath', 'population', 'cell']
  test(name + ' on the emulated device',
    executable('test_' + name, '../test_' + name + '.c', dependencies: support),
    depends: emulated_plugin, env: test_environment + {'HPCSIM_BACKEND': 'cuda'},
    suite: name == 'pair_force' ? 'long' : 'unit', timeout: 400)
endforeach
test('a failed self-check fails the device tests', emulated_device, depends: emulated_plugin,
  env: test_environment + {'EMULATED_FAULT': 'rounding'}, should_fail: true, kwargs: unit_test)
traffic = executable('test_device_traffic', '../test_device_traffic.c', dependencies: support)
test('traffic on the emulated device', traffic, depends: emulated_plugin, env: test_environment,
  kwargs: unit_test)
test('a card with slow doubles', traffic, depends: emulated_plugin, kwargs: unit_test,
  env: test_environment + {'EMULATED_FAULT': 'slow doubles', 'HPCSIM_TEST_CASES': 'the_automatic*'})
