"""Prints what Python adds to a call of step(1), from a simulation with nothing to compute."""

import timeit

import hpcsim

sim = hpcsim.Simulation([[0, 0]])
sim.set_integrator("verlet", dt=1)
turns = sorted(timeit.repeat(lambda: sim.step(1), number=20_000, repeat=21))
print(
    "a whole call of step(1) on one free particle: {:.2f} us ({:.2f} to {:.2f})".format(
        *(turns[k] * 50 for k in (10, 5, 15))
    )
)
