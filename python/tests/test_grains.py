import pickle

import hpcsim
import numpy as np
import pytest


def rotational_energy(sim):
    return (0.2 * sim.masses * sim.radii**2) @ (sim.spins**2).sum(1)


def test_the_chute_benchmark_has_the_energies_of_lammps(lammps):
    sim = hpcsim.read(lammps.share / "bench/data.chute")
    sim.set_box(0, [40, 20, 40], ["periodic", "periodic", "open"])
    sim.held = 7 * (sim.species == 1)
    slope = np.radians(26)
    sim.external_forces = np.outer(sim.masses, [np.sin(slope), 0, -np.cos(slope)])
    sim.set_contact_force(
        normal_stiffness=2e5, tangential_stiffness=2e5 * 2 / 7, normal_damping=50, friction=0.5
    )
    sim.set_integrator("verlet", 1e-4)
    assert sim.kinetic_energy == pytest.approx(784139.13, abs=0.01)
    assert rotational_energy(sim) == pytest.approx(1601.13, abs=0.01)
    sim.step(50)
    sim = pickle.loads(pickle.dumps(sim))
    sim.step(50)
    assert sim.kinetic_energy == pytest.approx(784292.08, abs=0.01)
    assert rotational_energy(sim) == pytest.approx(1571.10, abs=0.01)


# LAMMPS's walls of the same names scale the tangential spring otherwise than its pair styles do.
@pytest.mark.parametrize(
    ("law", "style", "wall"),
    [
        ("harmonic", "hooke", "mass_velocity tangential linear_history"),
        ("hertz", "hertz", "viscoelastic tangential mindlin"),
    ],
)
def test_spinning_grains_of_many_sizes_move_as_in_lammps(lammps, tmp_path, law, style, wall):
    random = np.random.default_rng(31)
    x = np.indices((7, 7, 7)).reshape(3, -1).T + random.uniform(0.47, 0.53, (343, 3))
    sizes, motion = random.uniform(0.6, 1.15, 343), random.normal(size=(343, 6))
    lines = ["grains", "", "343 atoms", "1 atom types", "0 7 xlo xhi", "0 7 ylo yhi"]
    lines += ["-1 20 zlo zhi", "", "Atoms # sphere", ""]
    lines += [f"{k + 1} 1 {sizes[k]} 2 {' '.join(map(str, x[k]))}" for k in range(343)]
    lines += ["", "Velocities", ""]
    lines += [f"{k + 1} {' '.join(map(str, motion[k]))}" for k in range(343)]
    (tmp_path / "grains.data").write_text("\n".join(lines) + "\n")
    lammps.run(f"""
        atom_style sphere
        boundary p p f
        comm_modify vel yes
        read_data {tmp_path / "grains.data"}
        pair_style gran/{style}/history 5000 2000 20 8 0.4 1
        pair_coeff * *
        neigh_modify every 1 delay 0
        fix floor all wall/gran granular {style} 5000 20 damping {wall} 2000 0.4 0.4 zplane 0 NULL
        fix move all nve/sphere
        timestep 0.001
        run 400 post no""")
    sim = hpcsim.read(tmp_path / "grains.data")
    sim.set_box(0, 7, ["periodic", "periodic", "open"])
    sim.set_contact_force(
        law,
        normal_stiffness=5000,
        tangential_stiffness=2000,
        normal_damping=20,
        tangential_damping=8,
        friction=0.4,
        points=0,
        normals=[0, 0, 1],
    )
    sim.set_integrator("verlet", 0.001)
    sim.step(400)
    assert abs(sim.spins - motion[:, 3:]).max() > 1
    assert np.allclose(sim.velocities, lammps.atoms("v"), rtol=0, atol=1e-8)
    assert np.allclose(sim.spins, lammps.atoms("omega"), rtol=0, atol=1e-8)


@pytest.mark.parametrize("spins", [[1.5, -2], [[1, 2, 3], [4, 5, 6]]])
def test_files_keep_spins(tmp_path, spins):
    sim = hpcsim.Simulation(np.eye(2, np.ndim(spins) + 1))
    sim.spins = spins
    sim.write_xyz(tmp_path / "a.xyz")
    sim.write_table(tmp_path / "a.csv")
    for name in ("a.xyz", "a.csv"):
        assert hpcsim.read(tmp_path / name).spins.tolist() == spins


def test_the_pair_thermostat_replaces_another():
    sim = hpcsim.Simulation([[0, 0], [0.5, 0]], velocities=[[1, 0], [0, 0]])
    sim.set_thermostat(1)
    sim.set_pair_thermostat(0, friction=4, cutoff=1)
    assert sim.describe_ensemble()["friction"] == 0
    assert sim.forces.tolist() == [[-1, 0], [1, 0]]
