import copy
import os
import pickle
import signal
import threading
from pathlib import Path

import ase.build
import hpcsim
import numpy as np
import pytest

INPUTS = Path(__file__).parents[2] / "tests/data/inputs"


def liquid(across=5):
    x = np.indices((across,) * 3).reshape(3, -1).T * 1.1
    sim = hpcsim.Simulation(
        x, np.random.default_rng(2).normal(size=x.shape), species=np.arange(len(x)) % 2
    )
    sim.set_box(0, 1.1 * across)
    sim.set_pair_force(epsilon=[[1, 1.5], [1.5, 0.5]], sigma=1, cutoff=2.5, shift="force")
    sim.set_integrator("verlet", dt=0.002)
    return sim


def spring(time, x, v):
    return -x


def test_energy_is_conserved_and_batches_do_not_matter():
    sim, singly = liquid(), liquid()
    before = sim.kinetic_energy + sim.potential_energy
    sim.step(200)
    for _ in range(200):
        singly.step()
    assert sim.kinetic_energy + sim.potential_energy == pytest.approx(before, abs=0.1)
    assert np.array_equal(sim.positions, singly.positions) and sim.time == pytest.approx(0.4)
    assert np.trace(sim.pressure_tensor()) / 3 == pytest.approx(sim.pressure)


def test_fields_pairs_and_population():
    sim = hpcsim.Simulation(np.array([[0, 3, 0], [0, 4, 1]]).T, masses=2)
    sim.tags = [7, 8, 9]
    sim.velocities += [1, 0]
    assert sim.kinetic_energy == 3
    pairs, distances = sim.list_pairs(4.5)
    assert pairs.tolist() == [[0, 2], [1, 2]] and distances[0] == 1
    sim.insert([5, 5])
    sim.remove(sim.tags == 8)
    assert sim.tags.tolist() == [7, 9, 0] and len(sim) == 3
    sim.set_cell([1, 1], [[9, 0], [2, 9]], ["periodic", "open"])
    assert sim.get_cell()[1][1, 0] == 2 and sim.describe().boundary == ("periodic", "open")


@pytest.mark.parametrize(
    ("words", "call"),
    [
        ("shape", lambda sim: sim.set("position", np.zeros((3, 125)))),
        ("whole numbers", lambda sim: sim.set("species", 0.5)),
        ("read only", lambda sim: sim.set("acceleration", 0)),
        ("one of", lambda sim: sim.set_integrator("rk4", 1)),
        ("must be from", lambda sim: sim.step(2**64 + 1)),
        ("0 or more", lambda sim: sim.step(-1)),
        ("shape", lambda sim: sim.set_pair_force(epsilon=[1, 2], sigma=1, cutoff=2)),
        ("symmetric", lambda sim: sim.set_pair_force(epsilon=[[1, 2], [3, 4]], sigma=1, cutoff=2)),
        ("cannot open", lambda sim: hpcsim.read("/nonexistent")),
    ],
)
def test_bad_input_is_named(words, call):
    with pytest.raises(hpcsim.Error, match=words):
        call(liquid())


def test_every_kind_of_pair_force_gives_its_value():
    sim = hpcsim.Simulation([[0, 0], [1, 0]], radii=1)
    for push, call in [
        (24, lambda: sim.set_lennard_jones(1, 1, 2)),
        (1, lambda: sim.set_soft_repulsion(2, 0.1)),
        (3, lambda: sim.set_pair_table(0, 2, [3, 3])),
        (5, lambda: sim.set_pair_force("table", first=0, cutoff=2, forces=[5, 5])),
        (0.25, lambda: sim.set_pair_force("harmonic", epsilon=1)),
        (7, lambda: sim.set_pair_callback(2, lambda i, j, r2: (7 * (j - i) / r2, 0))),
        (2, lambda: sim.set_gravity(2)),
    ]:
        call()
        assert sim.accelerations[1, 0] == pytest.approx(push)


def test_an_exception_in_a_callback_reaches_the_caller():
    def fail_late(time, x, v):
        return 1 / int(time < 0.005) * x * 0

    sim = liquid()
    sim.set_force_callback(fail_late)
    with pytest.raises(ZeroDivisionError):
        sim.step(10)
    assert sim.describe().steps == 2
    sim.set_force_callback(lambda time, x, v: sim.positions)
    with pytest.raises(hpcsim.Error, match="in use"):
        sim.step()
    sim.set_force_callback(None)
    sim.set_pair_callback(2, lambda i, j, r2: {}["absent"])
    with pytest.raises(KeyError):
        sim.measure("potential_energy")


def test_another_thread_runs_meanwhile_and_ctrl_c_stops_between_steps():
    sim, unbroken = liquid(), liquid()
    # A background job inherits SIGINT as ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        sim.step(10**15)
    unbroken.step(sim.describe().steps)
    assert sim.time > 0 and np.array_equal(sim.velocities, unbroken.velocities)


def test_a_pickle_goes_on_with_the_same_bits():
    sim = liquid()
    sim.set_thermostat(1, 2, seed=3)
    sim.set_force_callback(spring)
    sim.name_species(1, "Kr")
    sim.step(5)
    twins = [pickle.loads(pickle.dumps(sim)), copy.deepcopy(sim)]
    for each in (sim, *twins):
        each.step(5)
    assert all(
        np.array_equal(twin.positions, sim.positions) and twin.species_name(1) == "Kr"
        for twin in twins
    )


def test_files(tmp_path):
    sim = hpcsim.read(INPUTS / "species_no_masses.xyz")
    assert "no masses" in sim.notes()
    for write, read in (
        (sim.save, hpcsim.load),
        (sim.write_xyz, hpcsim.read_xyz),
        (sim.write_table, hpcsim.read_table),
    ):
        write(tmp_path / "file")
        assert np.array_equal(read(tmp_path / "file").velocities, sim.velocities)


def test_atoms_both_ways():
    atoms = ase.build.bulk("NaCl", "rocksalt", a=5.6) * (2, 1, 1)
    atoms.set_velocities(np.arange(12.0).reshape(4, 3))
    sim = hpcsim.Simulation.from_atoms(atoms)
    assert sim.species.tolist() == [0, 1, 0, 1] and sim.species_name(1) == "Cl"
    assert sim.kinetic_energy == pytest.approx(atoms.get_kinetic_energy())
    assert sim.to_atoms() == atoms
    planets = hpcsim.Simulation.from_atoms(hpcsim.read(INPUTS / "solar_system.csv").to_atoms())
    assert planets.species_name(planets.species[5]) == "Jupiter"
    assert hpcsim.Simulation.from_atoms(hpcsim.Simulation([[1, 2]]).to_atoms()).describe().dim == 2
