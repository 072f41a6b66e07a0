import pickle

import hpcsim
import numpy as np
import pytest


def test_the_chain_benchmark_has_the_energy_and_pressure_of_lammps(lammps):
    sim = hpcsim.read(lammps.share / "bench/data.chain")
    assert len(set(sim.molecules)) == 320
    sim.set_pair_force(epsilon=1, sigma=1, cutoff=1.12, shift="energy")
    with pytest.raises(hpcsim.Error, match="no law"):
        sim.measure("potential_energy")
    sim.set_bonded_force("bond_fene", k=30, rest=1.5, epsilon=1, sigma=1)
    sim.set_exclusions([0, 1, 1])
    assert sim.potential_energy == pytest.approx(670059.644112, abs=1e-6)
    assert sim.pressure == pytest.approx(4.672183313658, abs=1e-11)
    sim.set_integrator("verlet", 0.012)
    sim = pickle.loads(pickle.dumps(sim))
    sim.step(100)
    assert sim.potential_energy == pytest.approx(670278.1710742, abs=1e-6)


def branched_molecules(random, side):
    """Random trees of 12 beads, with every angle and dihedral that their bonds make."""
    x, bonds = [], []
    while len(x) < 240:
        parent = None if len(x) % 12 == 0 else len(x) - random.integers(1, len(x) % 12 + 1)
        step = random.normal(size=3)
        step *= random.uniform(0.9, 1.2) / np.linalg.norm(step)
        new = random.uniform(0, side, 3) if parent is None else x[parent] + step
        apart = np.reshape(x, (-1, 3)) - new
        if (np.linalg.norm(apart - side * np.rint(apart / side), axis=1) > 0.85).all():
            bonds += [] if parent is None else [(parent, len(x))]
            x.append(new)
    links = bonds + [bond[::-1] for bond in bonds]
    angles = [(a, b, d) for a, b in links for c, d in links if b == c and a != d]
    dihedrals = [(a, b, c, e) for a, b, c in angles for d, e in links if c == d and e != b]
    once = [[row for row in rows if row[0] < row[-1]] for rows in (bonds, angles, dihedrals)]
    return np.array(x) % side, dict(zip(("Bonds", "Angles", "Dihedrals"), once, strict=True))


def write_data(path, side, x, lists):
    lines = ["molecules", "", f"{len(x)} atoms", "1 atom types"]
    for name, rows in lists.items():
        lines += [f"{len(rows)} {name.lower()}", f"2 {name[:-1].lower()} types"]
    lines += [f"0 {side} {axis}lo {axis}hi" for axis in "xyz"]
    lines += ["", "Masses", "", "1 1", "", "Atoms # full", ""]
    lines += [f"{k + 1} {k // 12 + 1} 1 0.5 {a} {b} {c}" for k, (a, b, c) in enumerate(x)]
    for name, rows in lists.items():
        lines += ["", name, ""]
        lines += [" ".join(str(n + 1) for n in (k, k % 2, *row)) for k, row in enumerate(rows)]
    path.write_text("\n".join(lines) + "\n")


@pytest.mark.parametrize("first_laws", [True, False])
def test_every_law_has_the_forces_of_lammps(lammps, tmp_path, first_laws):
    path = tmp_path / "branched.data"
    x, lists = branched_molecules(np.random.default_rng(28), 14)
    write_data(path, 14, x, lists)
    sim = hpcsim.read(path)
    assert sim.get_topology("angles")[0].tolist() == [list(row) for row in lists["Angles"]]
    assert (sim.charges == 0.5).all()
    assert "have no force here" in sim.notes()
    sim.set_pair_force(epsilon=1, sigma=1, cutoff=2.5)
    sim.set_exclusions([0, 0.25, 0.5])
    sim.set_bonded_force("dihedral_cosines", k=[[1, 2, -3, 4, 5, -6], [0, 1, 0, 0, 0, 0]])
    lammps.run(f"""
        atom_style full
        special_bonds lj 0 0.25 0.5
        read_data {path}
        pair_style lj/cut 2.5
        pair_coeff 1 1 1 1
        comm_modify cutoff 5
        dihedral_style nharmonic
        dihedral_coeff 1 6 1 2 -3 4 5 -6
        dihedral_coeff 2 6 0 1 0 0 0 0""")
    if first_laws:
        sim.set_bonded_force("bond_harmonic", k=[100, 40], rest=1.1)
        sim.set_bonded_force("angle_harmonic", k=[10, 4], rest=np.radians([109, 180]))
        lammps.run("bond_style harmonic\nbond_coeff 1 50 1.1\nbond_coeff 2 20 1.1")
        lammps.run("angle_style harmonic\nangle_coeff 1 5 109\nangle_coeff 2 2 180")
    else:
        sim.set_bonded_force("bond_fene", k=[30, 20], rest=[1.5, 2], epsilon=[1, 2], sigma=0.95)
        sim.set_bonded_force("angle_cosine", k=[3, 1])
        lammps.run("bond_style fene\nbond_coeff 1 30 1.5 1 0.95\nbond_coeff 2 20 2 2 0.95")
        lammps.run("angle_style cosine\nangle_coeff 1 3\nangle_coeff 2 1")
    lammps.assert_same_forces(sim, 1e-10)
    for term, name in (("pair", "evdwl"), ("angles", "eangle"), ("dihedrals", "edihed")):
        assert sim.measure_term(term)[0] == pytest.approx(lammps.thermo(name), rel=1e-11)
