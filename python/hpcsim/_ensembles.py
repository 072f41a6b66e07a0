"""Thermostats, the barostat, and preparing a system."""

import ctypes

from numpy.typing import ArrayLike

from ._arguments import Integers, address, doubles, reals, whole
from ._handle import Field, Handle
from ._library import STATUSES, BarostatOptions, EnsembleInfo, Error, c, check


def _seed(seed: int) -> int:
    return whole("seed", seed, 0, 2**64 - 1)


class Ensembles(Handle):
    __slots__ = ()

    held = Field[Integers]("held")

    def set_thermostat(self, temperature: float, friction: float = 1.0, seed: int = 0) -> None:
        """The temperature is an energy, and the friction a rate. A friction of 0 removes it."""
        self._call(c.particle_sim_set_thermostat, temperature, friction, _seed(seed))

    def set_rescaling_thermostat(self, temperature: float, time: float, seed: int = 0) -> None:
        """It keeps the total momentum. A relaxation time of 0 removes it."""
        self._call(c.particle_sim_set_rescaling_thermostat, temperature, time, _seed(seed))

    def set_pair_thermostat(
        self, temperature: float, friction: float, cutoff: float, seed: int = 0
    ) -> None:
        """Dissipative particle dynamics. A friction of 0 removes it."""
        self._call(c.particle_sim_set_pair_thermostat, temperature, friction, cutoff, _seed(seed))

    def set_barostat(
        self,
        pressure: ArrayLike | None,
        *,
        axes: int | str = 7,
        coupled: bool | None = None,
        compressibility: float = 0.1,
        time: float = 1.0,
    ) -> None:
        """One pressure couples the axes by default, and one for each does not. None removes it.

        The axes that may change are bits, or letters as in "xz".
        """
        if pressure is None:
            self._call(c.particle_sim_set_barostat, None)
            return
        if isinstance(axes, str) and not set(axes) <= set("xyz"):
            raise Error(f"axes is {axes!r}; it must be some of x, y and z")
        bits = sum(1 << "xyz".index(a) for a in set(axes)) if isinstance(axes, str) else axes
        given = reals("pressure", pressure)
        goals = doubles("pressure", given, (3 if given.shape == (3,) else self._dim,))
        options = BarostatOptions(
            ctypes.sizeof(BarostatOptions),
            whole("axes", bits, 0, 7),
            given.ndim == 0 if coupled is None else bool(coupled),
            0,
            (*goals,),
            compressibility,
            time,
        )
        self._call(c.particle_sim_set_barostat, ctypes.byref(options))

    def describe_ensemble(self) -> dict[str, float]:
        """The settings of the thermostat, and the axes of the barostat."""
        info = EnsembleInfo(ctypes.sizeof(EnsembleInfo))
        self._call(c.particle_sim_describe_ensemble, ctypes.byref(info))
        return {name: getattr(info, name) for name, *_ in EnsembleInfo._fields_[1:]}

    def draw_velocities(self, temperature: float, seed: int = 0) -> None:
        self._call(c.particle_sim_draw_velocities, temperature, _seed(seed))

    def remove_drift(self) -> None:
        self._call(c.particle_sim_remove_drift)

    def deform(self, vectors: ArrayLike) -> None:
        """Takes new vectors for the cell, which the particles follow."""
        values = doubles("vectors", vectors, (self._dim, self._dim))
        self._call(c.particle_sim_deform, address(values))

    def minimise(self, force_tolerance: float, max_evaluations: int = 100_000) -> int:
        """Returns the count of evaluations. An Error that is "unconverged" keeps the progress."""
        left, total, count = whole("max_evaluations", max_evaluations), 0, ctypes.c_int64()
        self._signals.harmless.clear()
        self._watch(always=True)
        try:
            while True:
                status = self._ask(
                    c.particle_sim_minimise, force_tolerance, left - total, ctypes.byref(count)
                )
                total += count.value
                if STATUSES[status] != "stopped":
                    check(status)
                    return total
        finally:
            self._watch()
