import copy

import hpcsim
import numpy as np
import pytest


def trap(time, x):
    return -x, 0.5 * (x * x).sum(1), -x[:, :, None] * x[:, None, :]


def trapped():
    sim = hpcsim.Simulation([[1, 0], [0, 2]])
    sim.set_integrator("verlet", 0.01)
    sim.set_potential_callback(trap)
    return sim


def test_a_potential_counts_in_every_total():
    sim = trapped()
    assert sim.measure_term("caller") == (2.5, -5) == (sim.potential_energy, sim.virial)
    assert sim.particle_energies.tolist() == [0.5, 2]
    assert sim.particle_virials[1].tolist() == [[0, 0], [0, -4]]
    assert (sim.forces == -sim.positions).all()
    twin = copy.deepcopy(sim)
    sim.step(50)
    twin.step(50)
    assert (sim.positions == twin.positions).all()
    assert sim.positions[0, 0] == pytest.approx(np.cos(0.5), abs=1e-5)


def test_virials_are_needed_only_when_they_are_measured():
    sim = trapped()
    sim.set_potential_callback(lambda time, x: trap(time, x)[:2])
    assert sim.potential_energy == 2.5
    with pytest.raises(hpcsim.Error, match="must include the virials"):
        sim.measure("virial")


@pytest.mark.parametrize(("precision", "tolerance"), [("double", 1e-12), ("mixed", 2e-5)])
def test_each_atom_has_the_energy_and_stress_of_lammps(lammps, precision, tolerance):
    random = np.random.default_rng(26)
    x = 1.1 * (np.indices((6, 6, 6)).reshape(3, -1).T + random.uniform(0.4, 0.6, (216, 3)))
    species = random.integers(0, 2, 216)
    sim = hpcsim.Simulation(x, species=species)
    sim.set_box(0, 6.6)
    epsilon, sigma = [[1, 1.5], [1.5, 0.5]], [[1, 0.8], [0.8, 0.88]]
    sim.set_pair_force(epsilon=epsilon, sigma=sigma, cutoff=2.5, precision=precision)
    lammps.run("""
        region box block 0 6.6 0 6.6 0 6.6
        create_box 2 box
        mass * 1
        pair_style lj/cut 2.5
        pair_coeff 1 1 1 1
        pair_coeff 1 2 1.5 0.8
        pair_coeff 2 2 0.5 0.88""")
    lammps.add_atoms(x, species)
    lammps.assert_same_forces(sim, tolerance)
