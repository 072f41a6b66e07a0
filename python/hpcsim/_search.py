"""Listing pairs."""

import ctypes

import numpy as np
from numpy.typing import NDArray

from ._arguments import Doubles, Integers, address
from ._handle import Handle
from ._library import c


class Search(Handle):
    __slots__ = ()

    def count_pairs(self, distance: float) -> int:
        count = ctypes.c_int64()
        self._call(c.particle_sim_list_pairs, distance, 0, None, None, ctypes.byref(count))
        return count.value

    def list_pairs(self, distance: float) -> tuple[Integers, Doubles]:
        """Returns the pairs within that distance, as sorted rows of i < j, and their distances."""
        count = self.count_pairs(distance)
        found = np.empty((count, 2), np.int64), np.empty(count)
        self._call(
            c.particle_sim_list_pairs,
            distance,
            count,
            *map(address, found),
            ctypes.byref(ctypes.c_int64()),
        )
        return found

    def list_neighbours(self, distance: float) -> tuple[Integers, NDArray[np.int32], Doubles]:
        """Returns each pair of periodic images within that distance once: pairs, images, vectors.

        A vector is positions[j] - positions[i] + images @ cell.
        """
        # Pages that stay empty take no memory, so a generous guess mostly spares a second search.
        room, count = min(64 * len(self), 2**24), ctypes.c_int64()
        while True:
            pairs, vectors = np.empty((room, 2), np.int64), np.empty((room, self._dim))
            images = np.empty((room, self._dim), np.int32)
            addresses = address(pairs), address(images), address(vectors)
            self._call(
                c.particle_sim_list_neighbours, distance, room, *addresses, ctypes.byref(count)
            )
            if count.value <= room:
                return pairs[: count.value], images[: count.value], vectors[: count.value]
            room = count.value
