python = import('python').find_installation(pure: false)
python.install_sources('hpcsim/__init__.py', 'hpcsim/_arguments.py', 'hpcsim/_atoms.py',
  'hpcsim/_callbacks.py', 'hpcsim/_ensembles.py', 'hpcsim/_files.py', 'hpcsim/_forces.py',
  'hpcsim/_functions.py', 'hpcsim/_grains.py', 'hpcsim/_handle.py', 'hpcsim/_library.py',
  'hpcsim/_metals.py', 'hpcsim/_molecules.py', 'hpcsim/_notebook.py', 'hpcsim/_planets.py',
  'hpcsim/_products.py', 'hpcsim/_search.py', 'hpcsim/_signals.py', 'hpcsim/_simulation.py',
  'hpcsim/ase.py', 'hpcsim/py.typed', subdir: 'hpcsim')

# The package carries its own copy of the library, under a name that no installed one has.
shared_module('hpcsim-python', objects: objects,
  dependencies: library_dependencies,
  link_args: ['-Wl,--version-script=' + meson.project_source_root() / 'lib/hpcsim.map',
    '-Wl,-z,nodelete', '-Wl,-Bsymbolic'],
  install: true,
  install_dir: python.get_install_dir() / 'hpcsim',
  install_tag: 'python-runtime')
