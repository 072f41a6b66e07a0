import pickle

import hpcsim
import numpy as np
import pytest


def crystal_with_a_vacancy():
    cells = np.indices((5, 5, 5)).reshape(3, -1).T
    sites = (cells[:, None] + [[0, 0, 0], [0, 0.5, 0.5], [0.5, 0, 0.5], [0.5, 0.5, 0]]) * 1.55
    x = sites.reshape(-1, 3)[1:] + np.random.default_rng(29).uniform(-0.05, 0.05, (499, 3))
    sim = hpcsim.Simulation(x % 7.75)
    sim.set_box(0, 7.75)
    sim.set_pair_force(epsilon=1, sigma=1, cutoff=2.5)
    return sim


def test_the_minimum_is_that_of_fire_in_fewer_evaluations(lammps):
    sim = crystal_with_a_vacancy()
    lammps.run("region all block 0 7.75 0 7.75 0 7.75\ncreate_box 1 all\nmass 1 1")
    lammps.add_atoms(sim.positions)
    lammps.run("""
        pair_style lj/cut 2.5
        pair_coeff 1 1 1 1
        thermo_modify norm no
        min_style fire
        min_modify norm inf
        minimize 0 1e-8 10000 10000""")
    assert sim.minimise(1e-8) < lammps.thermo("step")
    assert sim.potential_energy == pytest.approx(lammps.thermo("pe"), abs=1e-8)


def test_too_few_evaluations_keep_their_progress():
    sim = crystal_with_a_vacancy()
    energy = sim.potential_energy
    with pytest.raises(hpcsim.Error) as caught:
        sim.minimise(1e-8, 5)
    assert caught.value.status == "unconverged"
    assert sim.potential_energy < energy


def test_a_pickled_run_keeps_its_controls():
    sim = crystal_with_a_vacancy()
    sim.held = np.arange(499) < 9
    sim.set_integrator("verlet", 0.005)
    sim.draw_velocities(0.3, seed=4)
    sim.remove_drift()
    assert sim.temperature == pytest.approx(0.3)
    sim.set_rescaling_thermostat(0.3, 0.1)
    sim.set_barostat([1, 0, 2], axes="xz", compressibility=0.01)
    sim.deform(np.diag([7.8, 7.7, 7.8]))
    twin = pickle.loads(pickle.dumps(sim))
    sim.step(50), twin.step(50)
    assert (sim.positions == twin.positions).all()
    assert twin.describe_ensemble()["barostat_axes"] == 5
    assert (np.diag(sim.get_cell()[1]) == [7.8, 7.7, 7.8]).tolist() == [False, True, False]
    sim.set_barostat(None)
    assert sim.describe_ensemble()["barostat_axes"] == 0
