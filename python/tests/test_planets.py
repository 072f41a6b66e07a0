import pickle

import hpcsim
import numpy as np
import pytest
import rebound

NAMES = ("a", "e", "inc", "Omega", "omega", "M")


def peer_with(masses, orbits):
    peer = rebound.Simulation()
    peer.add(m=1)
    for mass, orbit in zip(masses, orbits, strict=True):
        peer.add(m=mass, **dict(zip(NAMES, orbit, strict=True)))
    peer.move_to_com()
    return peer


def copy_of(peer, integrator, dt):
    fields = ([getattr(p, name) for p in peer.particles] for name in ("xyz", "vxyz", "m"))
    sim = hpcsim.Simulation(*fields)
    sim.set_gravity()
    sim.set_integrator(integrator, dt)
    return sim


def apart(sim, peer):
    return abs(sim.positions - [p.xyz for p in peer.particles]).max()


@pytest.mark.parametrize(("a", "e"), [(2, 0.01), (2, 0.7), (2, 0.999), (-2, 1.001), (-2, 5)])
@pytest.mark.parametrize("inclination", [0.3, 2.9])
def test_elements_agree_with_rebound(a, e, inclination):
    orbit = [a, e, inclination, 4, 5, 0.8]
    star, body = peer_with([0.5], [orbit]).particles
    x, v = hpcsim.elements_to_state(1.5, orbit)
    assert np.allclose([x, v], [(body - star).xyz, (body - star).vxyz], rtol=1e-11, atol=1e-13)
    assert np.allclose(hpcsim.state_to_elements(1.5, x, v), orbit, rtol=1e-11)


@pytest.mark.parametrize(("ours", "theirs"), [("wisdom_holman", "whfast"), ("saba", "saba")])
def test_the_splittings_take_the_steps_of_rebound(ours, theirs):
    peer = peer_with([1e-3, 3e-4], [[1, 0.1, 0.1, 1, 2, 3], [2.3, 0.05, 0, 0, 1, 2]])
    sim = copy_of(peer, ours, 0.25)
    peer.integrator, peer.dt = theirs, 0.25
    peer.integrator.safe_mode = 0
    if theirs == "whfast":
        peer.integrator.corrector = 7
    peer.steps(1000)
    peer.synchronize()
    sim.step(1000)
    assert apart(sim, peer) < 1e-10


def test_an_exchange_comes_out_as_in_ias15():
    peer = peer_with([0.1, 2], [[1, 0.2, 0.4, 1, 2, 3], [-100, 1.004, 0.1, 0, 0, -2]])
    sim = copy_of(peer, "regularised", 500)
    peer.integrate(1500)
    sim.run_to(1500)
    x = sim.positions
    assert np.linalg.norm(x[0] - x[2]) < 100 < np.linalg.norm(x[0] - x[1])
    assert apart(sim, peer) < 1e-3 * np.linalg.norm(x[0] - x[1])


def test_a_hierarchical_triple_comes_out_as_in_ias15():
    peer = peer_with([0.5, 1], [[1, 0.3, 1.2, 1, 0.8, 0], [90, 0.2, 0, 0, 0, 0]])
    sim = copy_of(peer, "regularised", 1e4)
    peer.integrate(2e4)
    sim.step(2)
    orbit = peer.particles[1].orbit()
    assert orbit.e > 0.31
    assert np.allclose(sim.get_elements()[1, :5], [getattr(orbit, n) for n in NAMES[:5]], atol=1e-4)
    assert apart(sim, peer) < 5e-3


def drag(time, x, v):
    return -0.5 * v


def test_an_event_stops_a_run_and_a_pickle_keeps_it():
    sim = hpcsim.Simulation([[0, 0]])
    sim.insert([1, 0], [0, 1], masses=0)
    sim.set_gravity()
    sim.set_integrator("hermite", 1)
    sim.set_primary(light_speed=1e3)
    sim.set_acceleration_callback(drag)
    sim.on_event("encounter", 0.5, "stop")
    assert sim.run_to(100)
    sim = pickle.loads(pickle.dumps(sim))
    [event] = iter(sim.take_event, None)
    assert (event.kind, event.particle) == ("encounter", (0, 1))
    assert event.time == pytest.approx(sim.time, abs=1e-14)
    sim.on_event("encounter", 0.1, "merge")
    assert not sim.step(10)
    assert sim.masses.tolist() == [1]


def test_a_lost_test_particle_gives_a_warning():
    sim = copy_of(peer_with([1e-3, 0], [[1, 0, 0, 0, 0, 0], [1.1, 0, 0, 0, 0, 1]]), "saba", 0.1)
    with pytest.warns(RuntimeWarning, match="massless"):
        sim.step(1000)
