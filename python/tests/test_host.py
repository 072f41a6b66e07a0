"""Signals, exceptions, copies and other programs' files."""

import copy
import gc
import os
import pickle
import signal
import threading

import ase.io
import hpcsim
import numpy as np
import pytest


def gas():
    random = np.random.default_rng(1)
    sim = hpcsim.Simulation(random.uniform(-4, 4, (60, 3)), random.normal(size=(60, 3)))
    sim.set_box(-4, 4, "reflect")
    sim.set_integrator("verlet", 0.01)
    return sim


def soft(_i, _j, r2):
    return 4 - r2, (4 - r2) ** 2 / 4


def with_callback(kind, pairs=soft):
    sim = gas()
    if kind == "pair":
        sim.set_pair_callback(2, pairs)
    else:
        sim.set_force_callback(lambda _time, x, v: -x - 0.1 * v)
    return sim


def binary(dt):
    sim = hpcsim.Simulation([[0, 0], [1, 0]], [[0, -0.5], [0, 0.5]])
    sim.set_gravity()
    sim.set_integrator("hermite", dt)
    return sim


def interrupt(sim, delay):
    # A shell starts its background jobs with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        sim.step(10**9)
    timer.join()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def assert_unbroken(sim, whole):
    whole.step(sim.describe().steps)
    for _ in range(2):
        assert (sim.positions == whole.positions).all()
        assert (sim.velocities == whole.velocities).all()
        sim.step(3)
        whole.step(3)


@pytest.mark.parametrize("kind", ["pair", "force"])
def test_ctrl_c_in_a_callback_leaves_an_unbroken_run(kind):
    sim = with_callback(kind)
    for trial in range(20):
        interrupt(sim, 0.002 + 0.0007 * trial)
    assert_unbroken(sim, with_callback(kind))


def test_ctrl_c_ends_one_long_hermite_step():
    sim = binary(1e12)
    interrupt(sim, 0.05)
    assert sim.time == 0 and (sim.positions == [[0, 0], [1, 0]]).all()


def test_a_handler_that_returns_may_use_the_simulation_and_changes_nothing():
    sim, times = binary(20000), []
    before = signal.signal(signal.SIGALRM, lambda *_: times.append(sim.time))
    signal.setitimer(signal.ITIMER_REAL, 0.001, 0.05)
    try:
        sim.step(2)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    assert times and sim.describe().steps == 2
    assert_unbroken(sim, binary(20000))


@pytest.mark.parametrize("calls", [0, 1, 2, 7, 20])
def test_a_run_goes_on_after_an_exception_in_a_pair_callback(calls):
    countdown = iter(range(calls, -(10**6), -1))

    def flaky(i, j, r2):
        return soft(i, j, r2 / (1 if next(countdown) else 1 // 0))

    sim = with_callback("pair", flaky)
    with pytest.raises(ZeroDivisionError):
        sim.step(100) if calls else sim.accelerations
    assert_unbroken(sim, with_callback("pair"))


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_a_copy_outlives_its_original(duplicate):
    a = np.arange(2500.0).reshape(50, 50)
    plan, sim = duplicate(hpcsim.Plan(50, 50, 50, a=a)), duplicate(with_callback("pair"))
    gc.collect()
    others = [hpcsim.Plan(50, 50, 50, a=-a) for _ in range(9)]
    assert (plan.run(b=a) == a @ a).all() and (others[0].run(b=a) == -a @ a).all()
    assert_unbroken(sim, with_callback("pair"))
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(plan)


class Labelled(hpcsim.Simulation):
    __slots__ = ("__dict__", "label")


def test_pickling_keeps_the_attributes_of_a_subclass():
    sim = Labelled([[0, 0]])
    sim.label, sim.history = "one", [1, 2]
    again = pickle.loads(pickle.dumps(sim))
    assert (type(again), again.label, again.history) == (Labelled, "one", [1, 2])


@pytest.mark.parametrize("ending", ["xyz", "traj"])
@pytest.mark.parametrize("ours", [False, True])
def test_walls_and_tags_come_back_from_the_files_of_ase(tmp_path, ending, ours):
    sim, path = gas(), tmp_path / f"gas.{ending}"
    sim.tags = np.arange(60) + 7
    sim.write_xyz(tmp_path / "ours.xyz")
    ase.io.write(path, ase.io.read(tmp_path / "ours.xyz") if ours else sim.to_atoms())
    readers = [lambda path: hpcsim.Simulation.from_atoms(ase.io.read(path))]
    for again in (read(path) for read in readers + [hpcsim.read] * (ending == "xyz")):
        box = again.describe()
        assert (box.lo, box.hi, box.boundary) == ((-4,) * 3, (4,) * 3, ("reflect",) * 3)
        # ASE's own format leaves out the column that our XYZ gave it.
        assert (again.tags == sim.tags).all() or (ours and ending == "traj")
