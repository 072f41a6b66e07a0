"""Grains with friction."""

import ctypes

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import LAWS, Doubles, address, choice, doubles, rows
from ._handle import Field, Handle
from ._library import ContactOptions, Error, c


class Grains(Handle):
    __slots__ = ()

    spins = Field[Doubles]("spin")

    def set_contact_force(
        self,
        law: str = "harmonic",
        *,
        normal_stiffness: float,
        tangential_stiffness: float = 0.0,
        normal_damping: float = 0.0,
        tangential_damping: float = 0.0,
        friction: float = 0.0,
        points: ArrayLike | None = None,
        normals: ArrayLike | None = None,
    ) -> None:
        """The law is "harmonic" or "hertz". Each wall has a row of points and of normals."""
        if (points is None) != (normals is None):
            raise Error("a wall needs both a point and a normal")
        none = np.empty((0, self._dim))
        towards = rows("normals", none if normals is None else np.atleast_2d(normals), self._dim)
        through = doubles("points", none if points is None else points, towards.shape)
        options = ContactOptions(
            ctypes.sizeof(ContactOptions),
            choice("law", law, LAWS),
            normal_stiffness,
            tangential_stiffness,
            normal_damping,
            tangential_damping,
            friction,
            len(towards),
            address(through),
            address(towards),
        )
        self._set_force(c.particle_sim_set_contact_force, ctypes.byref(options))
