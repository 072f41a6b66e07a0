"""REBOUND's integrators for planets, at the settings that its authors recommend for speed."""

from importlib import import_module
from time import perf_counter
from typing import Any

import numpy as np


def start(path: str, integrator: str, dt: float) -> Any:
    """The file has rows of x, v, G times the mass, and the radius."""
    sim = import_module("rebound").Simulation()
    rows = np.fromfile(path).reshape(-1, 8)
    for x, y, z, vx, vy, vz, mass, radius in rows:
        sim.add(x=x, y=y, z=z, vx=vx, vy=vy, vz=vz, m=mass, r=radius)
    if (rows[:, 6] == 0).any():
        sim.N_active = int((rows[:, 6] > 0).sum())
    sim.move_to_com()
    sim.integrator = integrator
    sim.dt = dt
    return sim


class FixedSteps:
    """A repeat is a fixed number of steps."""

    def __init__(self, path: str, integrator: str, dt: float) -> None:
        if integrator == "whfast512":
            with open("/proc/cpuinfo") as processors:
                if "avx512f" not in processors.read():
                    raise ImportError("WHFast512 needs AVX-512")
        self.sim = start(path, integrator, dt)
        self.steps = 400_000 // self.sim.N
        if integrator == "whfast512":
            # Or it takes a million steps, however few were asked for.
            self.sim.integrator.concatenate_steps = self.steps
        else:
            self.sim.integrator.safe_mode = 0
        if integrator != "saba":
            self.sim.integrator.corrector = 17 if integrator == "whfast512" else 7
        self.energy = self.sim.energy()
        self.seconds = self.error = 0.0

    def __call__(self) -> int:
        end, began = self.sim.t + self.steps * self.sim.dt, perf_counter()
        self.sim.integrate(end - 0.5 * self.sim.dt, exact_finish_time=0)
        self.seconds = perf_counter() - began
        if abs(self.sim.t - end) > 0.5 * self.sim.dt:
            raise RuntimeError("REBOUND has taken another number of steps than we have")
        self.error = abs(self.sim.energy() / self.energy - 1)
        return int(self.sim.N)


class Mergers:
    """A repeat is a whole run of 100 years under TRACE."""

    def __init__(self, path: str, dt: float) -> None:
        self.path, self.dt = path, dt
        self.seconds = self.error = 0.0

    def __call__(self) -> int:
        sim = start(self.path, "trace", self.dt)
        sim.collision, sim.collision_resolve, sim.track_energy_offset = "direct", "merge", 1
        count, energy, began = int(sim.N), sim.energy(), perf_counter()
        sim.integrate(100, exact_finish_time=0)
        self.seconds, self.error = perf_counter() - began, abs(sim.energy() / energy - 1)
        return count
