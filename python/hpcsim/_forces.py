"""The setters of forces."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import (
    LAWS,
    PRECISIONS,
    SHIFTS,
    address,
    choice,
    doubles,
    gravity_options,
    reals,
)
from ._callbacks import (
    ForceFunction,
    PairFunction,
    PotentialFunction,
    force_callback,
    pair_callback,
    potential_callback,
)
from ._handle import Handle
from ._library import Error, PairOptions, c


class Forces(Handle):
    __slots__ = ()

    def set_pair_force(
        self,
        law: str = "lennard_jones",
        *,
        epsilon: ArrayLike | None = None,
        sigma: ArrayLike | None = None,
        cutoff: ArrayLike | None = None,
        shift: str = "none",
        precision: str = "double",
        first: ArrayLike | None = None,
        forces: ArrayLike | None = None,
    ) -> None:
        """Each coefficient is one number, or a symmetric matrix with a row for each species.

        The law is "lennard_jones", "harmonic", "hertz" or "table". A table's `forces` have one more
        axis, for the distances from `first` to the cutoff.
        """
        named = {
            "epsilon": epsilon,
            "sigma": sigma,
            "cutoff": cutoff,
            "first": first,
            "forces": forces,
        }
        given = {name: reals(name, values) for name, values in named.items() if values is not None}
        points = given["forces"].shape[-1:] if "forces" in given else ()
        tails = {name: points if name == "forces" else () for name in given}
        species = max(
            (len(values) for name, values in given.items() if values.ndim > len(tails[name])),
            default=1,
        )
        arrays = {}
        for name, values in given.items():
            shape = (species, species, *tails[name])
            if values.shape not in (shape, tails[name]):
                raise Error(
                    f"{name} has the shape {values.shape}; it must be {shape} or {tails[name]}"
                )
            arrays[name] = doubles(name, np.broadcast_to(values, shape))
        options = PairOptions(
            ctypes.sizeof(PairOptions),
            choice("law", law, LAWS),
            choice("shift", shift, SHIFTS),
            choice("precision", precision, PRECISIONS),
            species,
            points=points[0] if points else 0,
            **{name: address(values) for name, values in arrays.items()},
        )
        self._set_force(c.particle_sim_set_pair_force, ctypes.byref(options))

    def set_soft_repulsion(self, cutoff: float, min_distance: float) -> None:
        self._set_force(c.particle_sim_set_soft_repulsion, cutoff, min_distance)

    def set_lennard_jones(self, epsilon: float, sigma: float, cutoff: float) -> None:
        """This keeps the arithmetic of release 1.0. set_pair_force is faster."""
        self._set_force(c.particle_sim_set_lennard_jones, epsilon, sigma, cutoff)

    def set_pair_table(self, first: float, cutoff: float, forces: ArrayLike) -> None:
        values = doubles("forces", forces, (np.size(forces),))
        self._set_force(c.particle_sim_set_pair_table, first, cutoff, address(values), values.size)

    def set_pair_callback(self, cutoff: float, callback: PairFunction) -> None:
        """callback(i, j, r2) gets some pairs, and returns their forces over r and energies."""
        wrapped = pair_callback(callback, self._raised)
        self._set_force(c.particle_sim_set_pair_callback, cutoff, wrapped, None)
        self._pair_callback = cutoff, callback, wrapped
        self._watch()

    def _set_callback(
        self, kind: str, setter: Callable[..., int], wrap: Callable[..., Any], function: Any
    ) -> None:
        wrapped = None if function is None else wrap(function, self._dim, self._raised)
        self._call(setter, wrapped, None)
        self._callbacks.pop(kind, None)
        if function is not None:
            self._callbacks[kind] = function, wrapped

    def set_force_callback(self, callback: ForceFunction | None) -> None:
        """callback(time, positions, velocities) returns further forces. None removes it."""
        self._set_callback("force", c.particle_sim_set_force_callback, force_callback, callback)

    def set_potential_callback(self, callback: PotentialFunction | None) -> None:
        """callback(time, positions) returns (forces, energies, virials). None removes it.

        Each has a row for each particle. The virials may be left out if no pressure is measured.
        """
        setter = c.particle_sim_set_potential_callback
        self._set_callback("potential", setter, potential_callback, callback)

    def set_gravity(
        self,
        g: float = 1.0,
        *,
        softening: float = 0.0,
        min_distance: float = 0.0,
        precision: str = "double",
    ) -> None:
        options = gravity_options(g, softening, min_distance, precision)
        self._set_force(c.particle_sim_set_gravity, ctypes.byref(options))

    def set_central_mass(self, gm: float) -> None:
        self._call(c.particle_sim_set_central_mass, gm)

    def set_flow(self, velocity: ArrayLike) -> None:
        values = doubles("velocity", velocity, (self._dim,))
        self._call(c.particle_sim_set_flow, address(values))
