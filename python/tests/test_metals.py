import pickle

import hpcsim
import hpcsim.ase
import numpy as np
import pytest
import vesin
from ase import Atoms, units
from ase.build import bulk
from ase.calculators.emt import EMT
from ase.calculators.lj import LennardJones
from ase.filters import FrechetCellFilter
from ase.md.verlet import VelocityVerlet
from ase.optimize import BFGS

STYLES = {".eam": "eam", ".alloy": "eam/alloy", ".fs": "eam/fs"}


def compare_metal(lammps, path, spacing, across):
    style = STYLES[path.suffix]
    names = [] if style == "eam" else path.read_text("latin1").splitlines()[3].split()[:0:-1]
    random = np.random.default_rng(30)
    x = bulk("Cu", a=spacing, cubic=True).repeat(across).positions
    x += random.uniform(0, 0.12 * spacing, x.shape)
    species = random.integers(0, len(names) or 1, len(x))
    sim = hpcsim.Simulation(x, species=species)
    sim.set_box(0, spacing * across)
    for number, name in enumerate(names):
        sim.name_species(number, name)
    sim.read_eam(path)
    lammps.run(f"""
        clear
        units metal
        region all block {f"0 {spacing * across} " * 3}
        create_box {len(names) or 1} all
        pair_style {style}
        pair_coeff * * {path} {" ".join(names)}""")
    lammps.add_atoms(x, species)
    lammps.assert_same_forces(sim, 1e-9, stress_unit=1.6021765e6)
    assert sim.potential_energy == pytest.approx(lammps.thermo("pe"), rel=1e-11, abs=1e-8)


def test_every_potential_of_lammps_has_its_forces(lammps):
    paths = [p for p in (lammps.share / "potentials").glob("*.eam*") if p.suffix in STYLES]
    assert len(paths) > 25
    for path in paths:
        compare_metal(lammps, path, 3.8, 4)
        compare_metal(lammps, path, 3.6, 1)


@pytest.mark.parametrize("name", ["Cu_u3.eam", "CuNi.eam.alloy", "Fe_mm.eam.fs"])
def test_densities_past_the_table_act_as_in_lammps(lammps, name):
    compare_metal(lammps, lammps.share / "potentials" / name, 1.8, 3)


def test_tables_from_arrays_survive_a_pickle():
    r, density = np.arange(50) * 0.1, np.arange(50) * 0.5
    sim = hpcsim.Simulation([[0, 0], [2, 0]])
    tables = {"embedding": -density, "density": (4 - r) ** 2, "r_times_pair": 3 * r}
    sim.set_eam(**tables, r_step=0.1, density_step=0.5, cutoff=4)
    assert pickle.loads(pickle.dumps(sim)).potential_energy == pytest.approx(3 - 2 * 4)
    assert hpcsim.atomic_mass("Cu") == 63.546


def test_neighbours_are_those_of_vesin():
    random = np.random.default_rng(31)
    for _ in range(60):
        cell = np.diag(random.uniform(1.5, 9, 3)) + random.uniform(-0.7, 0.7, (3, 3))
        x = random.uniform(-1, 2, (random.integers(1, 120), 3)) @ cell
        periodic, distance = random.random(3) < 0.8, random.uniform(0.5, 5)
        sim = hpcsim.Simulation(x)
        sim.set_cell(0, cell, ["periodic" if p else "open" for p in periodic])
        pairs, images, vectors = sim.list_neighbours(distance)
        ours = np.block([[pairs, images], [pairs[:, ::-1], -images]]).tolist()
        finder = vesin.NeighborList(cutoff=distance, full_list=True)
        theirs = np.hstack(finder.compute(x, cell, periodic, "PS")).astype(int).tolist()
        assert sorted(ours) == sorted(theirs)
        assert np.allclose(vectors, x[pairs[:, 1]] - x[pairs[:, 0]] + images @ cell, atol=1e-12)


@pytest.mark.parametrize("periodic", [True, [True, False, True], False])
def test_the_calculator_equals_that_of_ase_as_atoms_and_cell_change(periodic):
    atoms = bulk("Ar", a=1.6).repeat((2, 1, 5))
    atoms.pbc = periodic
    ours = hpcsim.ase.Calculator(epsilon=1, sigma=1, cutoff=2.5, shift="energy")
    for seed in range(4):
        atoms.rattle(0.03, seed)
        atoms.set_cell(atoms.cell @ (np.eye(3) + 0.01 * seed * np.tri(3)), scale_atoms=True)
        for name in ("energy", "forces", "stress", "energies", "stresses"):
            expected = LennardJones(rc=2.5).get_property(name, atoms)
            assert np.allclose(ours.get_property(name, atoms), expected, rtol=0, atol=1e-8)
        del atoms[: seed // 2]


def test_matrices_follow_their_elements():
    atoms = Atoms("KrAr", [[0, 0, 0], [1, 0, 0]])
    law = {"law": "harmonic", "epsilon": [[1, 8, 1], [8, 1, 1], [1, 1, 1]], "sigma": 2}
    assert (
        hpcsim.ase.Calculator(**law, elements=["Ar", "Kr", "Ne"]).get_potential_energy(atoms) == 1
    )
    with pytest.raises(hpcsim.Error, match="lacks Kr"):
        hpcsim.ase.Calculator(**law, elements=["Ar", "Xe", "Ne"]).get_potential_energy(atoms)


def test_ase_relaxes_a_cell_of_one_atom_and_runs_dynamics(lammps):
    atoms = bulk("Cu", a=3.7)
    atoms.calc = hpcsim.ase.Calculator(eam=lammps.share / "potentials/Cu_u3.eam")
    assert BFGS(FrechetCellFilter(atoms), logfile=None).run(fmax=1e-6)
    assert (4 * atoms.get_volume()) ** (1 / 3) == pytest.approx(3.615, abs=1e-4)
    crystal = atoms.repeat(6)
    crystal.rattle(0.05)
    crystal.calc = atoms.calc
    energy = crystal.get_total_energy()
    VelocityVerlet(crystal, units.fs).run(50)
    assert crystal.get_kinetic_energy() > 1
    assert crystal.get_total_energy() == pytest.approx(energy, abs=0.01)


def test_a_calculator_of_ase_drives_a_simulation():
    atoms = bulk("Cu", cubic=True).repeat(2)
    atoms.rattle(0.05)
    sim = hpcsim.Simulation.from_atoms(atoms)
    hpcsim.ase.drive(sim, EMT())
    sim.deform(1.01 * atoms.cell.array)
    sim.set_integrator("verlet", units.fs)
    sim.step(5)
    atoms.set_cell(1.01 * atoms.cell, scale_atoms=True)
    atoms.calc = EMT()
    VelocityVerlet(atoms, units.fs).run(5)
    assert np.allclose(sim.unwrapped_positions, atoms.positions, atol=1e-12)
    assert sim.potential_energy == pytest.approx(atoms.get_potential_energy())
    assert sim.pressure == pytest.approx(-atoms.get_stress(include_ideal_gas=True)[:3].mean())
