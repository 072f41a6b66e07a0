examples = {}
foreach name : ['dgemm', 'particles', 'gravity', 'custom_force', 'mixture', 'polymers', 'pour',
    'structure']
  examples += {name: executable(name, name + '.c', dependencies: [hpcsim_dep, libm])}
endforeach
if mpi.found()
  executable('mpi', 'mpi.c', dependencies: [hpcsim_dep, mpi])
endif
