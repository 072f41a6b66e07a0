"""Planets and encounters."""

import ctypes
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import ACTIONS, EVENT_KINDS, Doubles, address, choice, doubles, rows
from ._callbacks import ForceFunction, force_callback
from ._forces import Forces
from ._library import Error, EventRecord, PrimaryOptions, c, check


@dataclass(frozen=True)
class Event:
    kind: str
    particle: tuple[int, int]
    tag: tuple[int, int]
    time: float
    distance: float
    speed: float
    energy: float


def elements_to_state(gm: ArrayLike, elements: ArrayLike) -> tuple[Doubles, Doubles]:
    """From rows of a, e, inclination, node, periapsis and mean anomaly, in radians."""
    given = doubles("elements", elements)
    if given.ndim not in (1, 2) or given.shape[-1] != 6:
        raise Error(f"elements has the shape {given.shape}; it must be (n, 6)")
    mu = doubles("gm", gm, (given.size // 6,))
    state = np.empty((*given.shape[:-1], 3)), np.empty((*given.shape[:-1], 3))
    check(c.hpc_elements_to_state(len(mu), address(mu), address(given), *map(address, state)))
    return state


def state_to_elements(gm: ArrayLike, positions: ArrayLike, velocities: ArrayLike) -> Doubles:
    """The reverse of elements_to_state."""
    x = rows("positions", np.atleast_2d(positions), 3)
    arrays = doubles("gm", gm, (len(x),)), x, doubles("velocities", velocities, x.shape)
    elements = np.empty((*np.shape(positions)[:-1], 6))
    check(c.hpc_state_to_elements(len(x), *map(address, arrays), address(elements)))
    return elements


class Planets(Forces):
    __slots__ = ()

    def get_elements(self) -> Doubles:
        """A row of elements for each body, about row 0."""
        elements = np.empty((len(self), 6))
        self._call(c.particle_sim_get_elements, address(elements), elements.size)
        return elements

    def set_primary(self, light_speed: float = 0.0, j2: float = 0.0, radius: float = 0.0) -> None:
        """Relativity and oblateness of row 0. Without arguments it removes both."""
        options = PrimaryOptions(ctypes.sizeof(PrimaryOptions), 0, light_speed, j2, radius)
        self._call(c.particle_sim_set_primary, ctypes.byref(options))

    def set_acceleration_callback(self, callback: ForceFunction | None) -> None:
        """callback(time, positions, velocities) returns further accelerations. None removes it."""
        setter = c.particle_sim_set_acceleration_callback
        self._set_callback("acceleration", setter, force_callback, callback)

    def on_event(self, kind: str, distance: float = 0.0, action: str = "record") -> None:
        """For a "contact", "encounter" or "escape": "none", "record", "stop", "merge", "remove"."""
        numbers = choice("kind", kind, EVENT_KINDS), choice("action", action, ACTIONS)
        self._call(c.particle_sim_on_event, numbers[0], distance, numbers[1])

    def take_event(self) -> Event | None:
        """The oldest, so `list(iter(sim.take_event, None))` takes all."""
        e = EventRecord(ctypes.sizeof(EventRecord))
        self._call(c.particle_sim_take_event, ctypes.byref(e))
        pairs = (e.particle[0], e.particle[1]), (e.tag[0], e.tag[1])
        event = Event(EVENT_KINDS[e.kind], *pairs, e.time, e.distance, e.speed, e.energy)
        return event if e.kind else None
