# The loader looks beside the program first, so the program in this folder gets this plugin.
mock_plugin = custom_target('mock-plugin',
  input: [cuda_object, 'runtime.cpp'],
  output: 'libhpcsim-cuda.so',
  command: [nvcc, '-shared', '--cudart=none', '-DMOCK_ARCHITECTURE=' + newest_architecture, '-Xcompiler=-fPIC', '-Xlinker=-Bsymbolic',
    '-Xlinker=-soname=libhpcsim-cuda.so', '@INPUT@', '-o', '@OUTPUT@'])
test('mock runtime', executable('test_sticky_error', 'test_sticky_error.c', dependencies: support),
  depends: mock_plugin, suite: 'gpu')
test('traffic on the mock runtime',
  executable('test_device_traffic', '../test_device_traffic.c', dependencies: support),
  depends: mock_plugin, suite: 'gpu')
