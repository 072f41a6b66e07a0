"""What the library writes, in the programs that people analyse it with."""

import gzip
import signal
import subprocess
import sys
import time
import xml.dom.minidom

import ase.io
import gsd.hoomd
import hpcsim
import numpy as np
import pytest

UPRIGHT = np.array([[9.0, 0, 0], [2, 10, 0], [-1.5, 3, 11]])
TURN = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
CELLS = {
    "box": np.diag([9.0, 10, 11]),
    "skewed": UPRIGHT,
    "turned": UPRIGHT @ TURN,
    "mirrored": -UPRIGHT @ TURN,
    "backwards": UPRIGHT * [[1], [-1], [1]],
}


def set_forces(sim):
    sim.set_pair_force(epsilon=1, sigma=1, cutoff=2.5)
    sim.set_bonded_force("bond_harmonic", k=[20, 10], rest=1.6)
    sim.set_bonded_force("angle_harmonic", k=2, rest=np.radians(170))
    sim.set_bonded_force("dihedral_cosines", k=[[1, 0, 0, 0, 0, 0]])


def chains(cell):
    """36 chains of 6 beads, which drift through the cell many times."""
    random = np.random.default_rng(35)
    fractions = (np.indices((6, 6, 6)).reshape(3, -1).T + random.uniform(0.4, 0.6, (216, 3))) / 6
    species = np.arange(216) % 2
    velocities = random.normal(size=(216, 3)) + np.array([9, -7, 5])
    sim = hpcsim.Simulation(fractions @ cell + 1, velocities, 1.0 + species, species=species)
    sim.set_cell([1, 1, 1], cell)
    sim.name_species(0, "C")
    sim.name_species(1, "N")
    for term, members in (("bonds", 2), ("angles", 3), ("dihedrals", 4)):
        rows = [range(k, k + members) for k in range(216) if k % 6 + members <= 6]
        sim.set_topology(term, rows, np.arange(len(rows)) % 2 * (term == "bonds"))
    set_forces(sim)
    sim.set_integrator("verlet", 0.004)
    return sim


def write_frames(sim, path, frames=3):
    unwrapped = []
    for _ in range(frames):
        sim.write(path, append=True)
        unwrapped.append(sim.unwrapped_positions)
        sim.step(400)
    return np.array(unwrapped)


def assert_same_travel(theirs, ours, tolerance):
    """Lengths and angles, since the file's axes may be turned."""
    moves = [np.asarray(x[-1]) - x[0] for x in (theirs, ours)]
    assert np.linalg.norm(moves[1], axis=1).min() > 11
    assert moves[0] @ moves[0].T == pytest.approx(moves[1] @ moves[1].T, abs=100 * tolerance)


@pytest.mark.parametrize("cell", CELLS)
def test_gsd_has_the_cell_the_images_and_the_topology(tmp_path, cell):
    sim, path = chains(CELLS[cell]), tmp_path / "run.gsd"
    sim.radii = 0.25 + sim.species / 4
    ours, theirs = write_frames(sim, path), []
    with gsd.hoomd.open(path) as frames:
        for frame in frames:
            x, y, z, xy, xz, yz = frame.configuration.box
            edges = np.array([[x, 0, 0], [xy * y, y, 0], [xz * z, yz * z, z]])
            assert abs(frame.particles.position @ np.linalg.inv(edges)).max() <= 0.500001
            theirs.append(frame.particles.position + frame.particles.image @ edges)
    assert_same_travel(theirs, ours, 1e-5)
    assert (frame.configuration.step, frame.log["time"][0]) == (800, pytest.approx(3.2))
    assert frame.particles.types == ["C", "N"]
    assert (frame.particles.typeid == sim.species).all()
    assert (frame.particles.mass == sim.masses).all()
    assert (frame.particles.diameter == 2 * sim.radii).all()
    for term in ("bonds", "angles", "dihedrals"):
        members, types = sim.get_topology(term)
        assert (getattr(frame, term).group == members).all()
        assert (getattr(frame, term).typeid == types).all()
    assert ("turned" in sim.notes()) == (cell in ("turned", "mirrored"))


@pytest.mark.parametrize("ending", ["gsd", "dump", "xyz"])
def test_ovito_unwraps_the_frames(tmp_path, ending):
    import ovito.io

    sim, path = chains(UPRIGHT), tmp_path / f"run.{ending}"
    ours = write_frames(sim, path)
    pipeline, theirs = ovito.io.import_file(str(path), multiple_frames=True), []
    for data in map(pipeline.compute, range(3)):
        images = data.particles["image" if ending == "xyz" else "Periodic Image"]
        theirs.append(data.particles.positions[...] + images[...] @ data.cell[:, :3].T)
    assert_same_travel(theirs, ours, 1e-5)
    assert [kind.name for kind in data.particles.particle_types.types] == ["C", "N"]
    assert ending != "gsd" or data.particles.bonds.count == 180


@pytest.mark.filterwarnings("ignore")
def test_mdanalysis_reads_the_topology_and_the_frames(tmp_path):
    import MDAnalysis

    sim = chains(UPRIGHT)
    sim.write(tmp_path / "start.data")
    write_frames(chains(UPRIGHT), tmp_path / "run.gsd")
    ours = write_frames(sim, tmp_path / "run.lammpstrj")
    from_gsd = MDAnalysis.Universe(str(tmp_path / "run.gsd"))
    assert (len(from_gsd.trajectory), len(from_gsd.bonds), len(from_gsd.angles)) == (3, 180, 144)
    universe = MDAnalysis.Universe(str(tmp_path / "start.data"))
    assert (len(universe.bonds), len(universe.dihedrals)) == (180, 108)
    assert (universe.atoms.masses == sim.masses).all()
    box = chains(CELLS["box"])
    ours = write_frames(box, tmp_path / "box.dump")
    universe.load_new(str(tmp_path / "box.dump"), format="LAMMPSDUMP", unwrap_images=True)
    assert_same_travel([frame.positions.copy() for frame in universe.trajectory], ours, 1e-5)


def test_ase_reads_xyz_dumps_and_data_files(tmp_path):
    sim = chains(UPRIGHT)
    ours = write_frames(sim, tmp_path / "run.xyz")
    frames = ase.io.read(tmp_path / "run.xyz", ":")
    theirs = np.array([atoms.positions + atoms.arrays["image"] @ atoms.cell for atoms in frames])
    assert theirs == pytest.approx(ours, abs=1e-11)
    for name, form in (("last.dump", "lammps-dump-text"), ("last.data", "lammps-data")):
        sim.write(tmp_path / name)
        atoms = ase.io.read(tmp_path / name, format=form)
        assert atoms.cell[:] == pytest.approx(UPRIGHT)
        expected = sim.to_atoms().get_distances(0, range(216), mic=True)
        assert atoms.get_distances(0, range(216), mic=True) == pytest.approx(expected)


@pytest.mark.parametrize("cell", CELLS)
def test_data_files_and_dumps_go_to_lammps_and_back(lammps, tmp_path, cell):
    sim = chains(CELLS[cell])
    sim.write(tmp_path / "start.data")
    energies = [(sim.potential_energy, sim.kinetic_energy)]
    sim.step(500)
    sim.write(tmp_path / "later.dump")
    energies.append((sim.potential_energy, sim.kinetic_energy))
    lammps.run(f"""
        atom_style molecular
        read_data {tmp_path}/start.data
        pair_style lj/cut 2.5
        pair_coeff * * 1 1
        comm_modify cutoff 4.4
        bond_style harmonic
        bond_coeff 1 10 1.6
        bond_coeff 2 5 1.6
        angle_style harmonic
        angle_coeff 1 1 170
        dihedral_style nharmonic
        dihedral_coeff 1 1 1
        thermo_modify norm no
        run 0 post no""")
    assert (lammps.thermo("pe"), lammps.thermo("ke")) == pytest.approx(energies[0], abs=1e-9)
    lammps.run(f"""
        read_dump {tmp_path}/later.dump 500 x y z vx vy vz ix iy iz
        run 0 post no
        write_data {tmp_path}/back.data""")
    assert (lammps.thermo("pe"), lammps.thermo("ke")) == pytest.approx(energies[1], abs=1e-9)
    back = hpcsim.read(tmp_path / "back.data")
    set_forces(back)
    assert (back.potential_energy, back.kinetic_energy) == pytest.approx(energies[1], abs=1e-9)
    lengths = (np.linalg.norm(s.unwrapped_positions, axis=1) for s in (back, sim))
    assert next(lengths) == pytest.approx(next(lengths), abs=1e-10)


def test_lammps_reads_spheres(lammps, tmp_path):
    sim = hpcsim.Simulation([[0, 0, 1], [0, 3, 2]], masses=[2, 5], radii=[0.5, 0])
    sim.spins = [[1, 2, 3], [0, 0, 0]]
    sim.write(tmp_path / "grains.data")
    lammps.run(f"atom_style sphere\nboundary f f f\nread_data {tmp_path}/grains.data")
    assert lammps.atoms("rmass") == pytest.approx([2, 5], rel=1e-15)
    assert (lammps.atoms("omega") == sim.spins).all()
    assert (lammps.atoms("x") == sim.positions).all()


@pytest.mark.parametrize("dim", [2, 3])
def test_a_hoomd_user_starts_from_their_file(tmp_path, dim):
    frame = gsd.hoomd.Frame()
    frame.configuration.box = [4, 8, 16 * (dim == 3), 0.25, 0, 0]
    frame.particles.N, frame.particles.types = 3, ["A", "bead"]
    frame.particles.typeid, frame.particles.mass = [1, 0, 1], [1, 2, 3]
    frame.particles.position = [[0, 0, 0], [1, 0, 0], [1, 1, 0]]
    frame.particles.orientation = [[0, 1, 0, 0]] * 3
    frame.bonds.N, frame.bonds.types, frame.bonds.typeid = 1, ["a", "b"], [1]
    frame.bonds.group = [[2, 1]]
    with gsd.hoomd.open(tmp_path / "theirs.gsd", "w") as file:
        for image in range(100):
            frame.particles.image = [[0, image, 0]] * 3
            file.append(frame)
    sim = hpcsim.read(tmp_path / "theirs.gsd", frame=-1)
    assert sim.unwrapped_positions[2].tolist() == [199, 793, 0][:dim]
    assert sim.get_cell()[0].tolist() == [-3, -4, -8][:dim]
    assert (sim.masses.tolist(), sim.species_name(1)) == ([1, 2, 3], "bead")
    assert [x.tolist() for x in sim.get_topology("bonds")] == [[[2, 1]], [1]]
    assert "particles/orientation" in sim.notes()
    before = (tmp_path / "theirs.gsd").read_bytes()
    with pytest.raises(hpcsim.Error, match="this library began"):
        sim.write(tmp_path / "theirs.gsd", append=True)
    assert (tmp_path / "theirs.gsd").read_bytes() == before


def test_a_killed_writer_leaves_whole_frames(tmp_path):
    path = tmp_path / "killed.gsd"
    program = f"""import hpcsim
sim = hpcsim.Simulation([[0, 0, 0]] * 500, [[1, 0, 0]] * 500)
sim.set_integrator("verlet", 1)
while True:
    sim.write({str(path)!r}, append=True)
    sim.step()"""
    with subprocess.Popen([sys.executable, "-c", program]) as writer:
        while writer.poll() is None and not (path.exists() and path.stat().st_size > 1e6):
            time.sleep(0.001)
        writer.send_signal(signal.SIGKILL)
    with gsd.hoomd.open(path) as frames:
        reached = [frame.particles.position[-1, 0] for frame in frames]
    assert len(reached) > 50
    assert reached[:-1] == list(range(len(reached) - 1))


def test_gzipped_files_are_unpacked(tmp_path):
    sim, packed = chains(UPRIGHT), tmp_path / "packed.gz"
    for name in ("state.data", "state.gsd", "state.ckpt"):
        sim.write(tmp_path / name)
        packed.write_bytes(gzip.compress((tmp_path / name).read_bytes()))
        assert (hpcsim.read(packed).positions == hpcsim.read(tmp_path / name).positions).all()
    packed.write_bytes(packed.read_bytes()[:-20])
    with pytest.raises(hpcsim.Error, match="damaged"):
        hpcsim.read(packed)
    packed.write_bytes(gzip.compress(b"x,y\n1,z\n"))
    with pytest.raises(hpcsim.Error, match=r"packed\.gz:2"):
        hpcsim.read(packed)


@pytest.mark.parametrize("count", [0, 1, 9000])
def test_a_notebook_gets_a_summary_and_a_picture(count):
    sim = hpcsim.Simulation(np.random.default_rng(1).uniform(size=(count, 2)))
    sim.name_species(0, "<b>")
    page = xml.dom.minidom.parseString(sim._repr_html_())
    assert f"{count} in 2 dimensions" in page.toxml()
    assert len(page.getElementsByTagName("circle")) == min(count, 3000)
    assert not page.getElementsByTagName("b")
