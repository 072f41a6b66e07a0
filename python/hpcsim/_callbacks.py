"""Python functions as C callbacks.

An exception cannot pass through C. It is kept in a list, the callback reports a failure, and the
simulation raises it once its call has returned. Functions get copies, which they may keep.
"""

import ctypes
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import Doubles, Integers, doubles
from ._library import FORCE_CALLBACK, INTERRUPT_CALLBACK, PAIR_CALLBACK, POTENTIAL_CALLBACK, Error
from ._signals import DeferredSignals

ForceFunction = Callable[[float, Doubles, Doubles], ArrayLike]
PotentialFunction = Callable[[float, Doubles], tuple[ArrayLike, ...]]
PairFunction = Callable[[Integers, Integers, Doubles], tuple[ArrayLike, ArrayLike]]


def _view(pointer: int | None, shape: tuple[int, ...], dtype: type = np.float64) -> NDArray[Any]:
    size = math.prod(shape)
    if not pointer or size == 0:
        return np.empty(shape, dtype)
    return np.ndarray(shape, dtype, memoryview((ctypes.c_double * size).from_address(pointer)))


def _apply(function: Callable[..., Any], *arguments: object) -> Any:
    """Marks the frames of the user's function, in which a signal's handler may raise."""
    return function(*arguments)


def deferred_signals() -> DeferredSignals:
    return DeferredSignals(_apply.__code__)


def interrupt_callback(signals: DeferredSignals, raised: list[BaseException]) -> Any:
    return INTERRUPT_CALLBACK(lambda _user: bool(raised) or signals.wants_stop())


def force_callback(function: ForceFunction, dim: int, raised: list[BaseException]) -> Any:
    def call(_user: int | None, time: float, count: int, x: int, v: int, forces: int) -> int:
        try:
            shape = (count, dim)
            found = _apply(function, time, _view(x, shape).copy(), _view(v, shape).copy())
            _view(forces, shape)[...] = doubles("the callback's forces", found, shape)
        except BaseException as error:
            raised.append(error)
            return 1
        return 0

    return FORCE_CALLBACK(call)


def potential_callback(function: PotentialFunction, dim: int, raised: list[BaseException]) -> Any:
    def call(_user: int | None, time: float, count: int, x: int, *outputs: int | None) -> int:
        try:
            found = _apply(function, time, _view(x, (count, dim)).copy())
            shapes = {"forces": (count, dim), "energies": (count,), "virials": (count, dim, dim)}
            for k, (name, shape) in enumerate(shapes.items()):
                if outputs[k] and (not isinstance(found, tuple) or k >= len(found)):
                    raise Error(f"the potential callback's tuple must include the {name}")
                if outputs[k]:
                    values = doubles(f"the callback's {name}", found[k], shape)
                    _view(outputs[k], shape)[...] = values
        except BaseException as error:
            raised.append(error)
            return 1
        return 0

    return POTENTIAL_CALLBACK(call)


def pair_callback(function: PairFunction, raised: list[BaseException]) -> Any:
    def call(
        _user: int | None, count: int, i: int, j: int, r2: int, force: int, energy: int
    ) -> None:
        try:
            shape = (count,)
            if not raised:
                numbers = _view(i, shape, np.int64).copy(), _view(j, shape, np.int64).copy()
                over_r, potential = _apply(function, *numbers, _view(r2, shape).copy())
                _view(force, shape)[...] = doubles("the callback's forces", over_r, shape)
                _view(energy, shape)[...] = doubles("the callback's energies", potential, shape)
        except BaseException as error:
            raised.append(error)
        if raised:
            _view(force, (count,))[...] = _view(energy, (count,))[...] = np.nan

    return PAIR_CALLBACK(call)
