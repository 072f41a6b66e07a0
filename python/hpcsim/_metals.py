"""Embedded-atom forces."""

import ctypes

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import PRECISIONS, PathLike, address, choice, doubles, reals, string
from ._handle import Handle
from ._library import EamOptions, Error, c


def atomic_mass(symbol: str) -> float:
    """The standard atomic weight of an element such as "Cu", or 0 for any other text."""
    return float(c.hpc_atomic_mass(string(symbol)))


class Metals(Handle):
    __slots__ = ()

    def set_eam(
        self,
        *,
        embedding: ArrayLike,
        density: ArrayLike,
        r_times_pair: ArrayLike,
        r_step: float,
        density_step: float,
        cutoff: float,
        precision: str = "double",
    ) -> None:
        """The last axis of each table is its points. One row of densities serves all species."""
        energies = doubles("embedding", np.atleast_2d(embedding))
        given = {"density": density, "r_times_pair": r_times_pair}
        if energies.ndim != 2:
            raise Error(f"embedding has the shape {energies.shape}; it must be (species, points)")
        shape = len(energies), len(energies), np.atleast_1d(density).shape[-1]
        tables = []
        for name, values in given.items():
            array = reals(name, values)
            if array.shape not in (shape, shape[2:]):
                raise Error(f"{name} has the shape {array.shape}; it must be {shape}")
            tables.append(doubles(name, np.broadcast_to(array, shape)))
        options = EamOptions(
            ctypes.sizeof(EamOptions),
            choice("precision", precision, PRECISIONS),
            *shape[1:],
            energies.shape[1],
            r_step,
            density_step,
            cutoff,
            *map(address, (energies, *tables)),
        )
        self._set_force(c.particle_sim_set_eam, ctypes.byref(options))

    def read_eam(self, path: PathLike, precision: str = "double") -> None:
        """Reads a funcfl, setfl or Finnis-Sinclair file. Name the species first."""
        number = choice("precision", precision, PRECISIONS)
        self._set_force(c.particle_sim_read_eam, string(path), number)
