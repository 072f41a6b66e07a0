"""Bonds, angles, dihedrals and exclusions."""

import ctypes

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import BONDED_LAWS, TERMS, Integers, address, choice, doubles, integers, reals
from ._handle import Field, Handle
from ._library import BondedOptions, Error, c

_LISTED = ("bonds", "angles", "dihedrals")


class Molecules(Handle):
    __slots__ = ()

    molecules = Field[Integers]("molecule")

    def set_topology(self, term: str, members: ArrayLike, types: ArrayLike | None = None) -> None:
        """The term is "bonds", "angles" or "dihedrals", with rows of 2, 3 or 4 members."""
        each, given = 2 + choice("term", term, _LISTED), integers("members", members)
        if given.size > 0 and given.shape[1:] != (each,):
            raise Error(f"members has the shape {given.shape}; it must be (n, {each})")
        count = given.size // each
        kinds = None if types is None else integers("types", types, (count,))
        self._call(
            c.particle_sim_set_topology, TERMS.index(term), count, address(given), address(kinds)
        )

    def get_topology(self, term: str) -> tuple[Integers, Integers]:
        """Returns the members and the types."""
        each, count = 2 + choice("term", term, _LISTED), ctypes.c_int64()
        getter, number = c.particle_sim_get_topology, TERMS.index(term)
        self._call(getter, number, 0, None, None, ctypes.byref(count))
        found = np.empty((count.value, each), np.int64), np.empty(count.value, np.int64)
        self._call(getter, number, count.value, *map(address, found), ctypes.byref(count))
        return found

    def set_bonded_force(
        self,
        law: str,
        *,
        k: ArrayLike,
        rest: ArrayLike | None = None,
        epsilon: ArrayLike | None = None,
        sigma: ArrayLike | None = None,
    ) -> None:
        """Each coefficient is one number, or one for each type. A dihedral's k is a row of six.

        The law is "bond_harmonic", "bond_fene", "angle_harmonic", "angle_cosine" or
        "dihedral_cosines".
        """
        number, row = choice("law", law, BONDED_LAWS), (6,) if law == "dihedral_cosines" else ()
        named = {"k": k, "rest": rest, "epsilon": epsilon, "sigma": sigma}
        given = {name: reals(name, values) for name, values in named.items() if values is not None}
        types = max((len(values) for values in given.values() if values.ndim > len(row)), default=1)
        arrays = {name: doubles(name, values, (types, *row)) for name, values in given.items()}
        addresses = {name: address(values) for name, values in arrays.items()}
        options = BondedOptions(ctypes.sizeof(BondedOptions), number, types, **addresses)
        self._call(c.particle_sim_set_bonded_force, ctypes.byref(options))

    def set_exclusions(self, factors: ArrayLike) -> None:
        """On the pair force, for particles one, two and three bonds apart."""
        values = doubles("factors", factors, (3,))
        self._call(c.particle_sim_set_exclusions, address(values))
