"""The machine, gravity without a simulation, and correlation."""

import ctypes

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import TOPICS, Doubles, address, choice, doubles, gravity_options, rows, whole
from ._library import c, check, text


def version() -> str:
    return text(c.hpc_version())


def isa() -> str:
    """The instruction set in use."""
    return text(c.hpc_isa())


def threads() -> int:
    """The threads that a large call from this thread would use."""
    return int(c.hpc_threads())


def set_threads(count: int) -> None:
    """Sets the most threads for calls from this thread. 0 is automatic."""
    check(c.hpc_set_threads(whole("count", count, 0, 2**31 - 1)))


def explain(topic: str) -> str:
    """Says what was chosen for "cpu", "isa", "threads" or "gpu", and why."""
    return text(c.hpc_explain(choice("topic", topic, TOPICS)))


def gravity(
    positions: ArrayLike,
    masses: ArrayLike,
    *,
    g: float = 1.0,
    softening: float = 0.0,
    min_distance: float = 0.0,
    precision: str = "double",
) -> tuple[Doubles, Doubles]:
    """Returns the accelerations and the potentials that bodies cause at each other."""
    x = rows("positions", positions)
    mass, options = (
        doubles("masses", masses, (len(x),)),
        gravity_options(g, softening, min_distance, precision),
    )
    results = np.empty(x.shape), np.empty(len(x))
    check(
        c.hpc_gravity(
            x.shape[1],
            len(x),
            address(x),
            address(mass),
            ctypes.byref(options),
            *map(address, results),
        )
    )
    return results


def gravity_field(
    positions: ArrayLike,
    masses: ArrayLike,
    targets: ArrayLike,
    *,
    g: float = 1.0,
    softening: float = 0.0,
    min_distance: float = 0.0,
    precision: str = "double",
) -> tuple[Doubles, Doubles]:
    """Returns the accelerations and the potentials that bodies cause at other points."""
    x = rows("positions", positions)
    at = rows("targets", targets, x.shape[1])
    mass, options = (
        doubles("masses", masses, (len(x),)),
        gravity_options(g, softening, min_distance, precision),
    )
    results = np.empty(at.shape), np.empty(len(at))
    check(
        c.hpc_gravity_field(
            x.shape[1],
            len(x),
            address(x),
            address(mass),
            len(at),
            address(at),
            ctypes.byref(options),
            *map(address, results),
        )
    )
    return results


def pearson(x: ArrayLike, y: ArrayLike) -> float:
    """Pearson's correlation of two arrays of one shape."""
    one = doubles("x", x)
    other, r = doubles("y", y, one.shape), ctypes.c_double()
    check(c.hpc_pearson(one.size, address(one), address(other), ctypes.byref(r)))
    return r.value
