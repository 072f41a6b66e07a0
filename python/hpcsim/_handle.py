"""The handle of a particle_sim, and how calls reach it."""

import ctypes
import threading
import weakref
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arguments import (
    FIELDS,
    INTEGRATORS,
    QUANTITIES,
    Doubles,
    Integers,
    address,
    choice,
    doubles,
    integers,
)
from ._callbacks import (
    PairFunction,
    deferred_signals,
    interrupt_callback,
)
from ._library import Error, Info, c, check

_SCALAR_FIELDS = (
    "mass",
    "radius",
    "drag",
    "species",
    "tag",
    "particle_energy",
    "held",
    "molecule",
    "charge",
)
_INTEGER_FIELDS = ("species", "tag", "held", "molecule")

Values = TypeVar("Values", Doubles, Integers)


class Field(Generic[Values]):
    """Reading gives a copy, so a change takes effect only when it is assigned."""

    def __init__(self, field: str) -> None:
        self._field = field

    def __get__(self, sim: "Handle", owner: type | None = None) -> Values:
        values: Any = self if sim is None else sim.get(self._field)
        return values  # type: ignore[no-any-return]

    def __set__(self, sim: "Handle", values: ArrayLike) -> None:
        sim.set(self._field, values)


class Quantity:
    def __set_name__(self, owner: type, name: str) -> None:
        self._quantity = name

    def __get__(self, sim: "Handle", owner: type | None = None) -> float:
        value: Any = self if sim is None else sim.measure(self._quantity)
        return value  # type: ignore[no-any-return]

    def __set__(self, sim: "Handle", value: float) -> None:
        raise AttributeError(f"{self._quantity} is measured, and cannot be set")


class Handle:
    # A misspelt field is then an error, and not a new attribute.
    __slots__ = (
        "__weakref__",
        "_backend",
        "_callbacks",
        "_dim",
        "_handle",
        "_in_use",
        "_interrupt",
        "_may_warn",
        "_pair_callback",
        "_raised",
        "_signals",
    )

    def _open(self, function: Callable[..., int], *arguments: object) -> None:
        handle = ctypes.c_void_p()
        check(function(*arguments, ctypes.byref(handle)))
        # At exit, another thread may still be stepping it.
        weakref.finalize(self, c.particle_sim_destroy, handle).atexit = False
        self._handle, self._in_use, self._backend = handle, threading.Lock(), "auto"
        self._raised: list[BaseException] = []
        self._callbacks: dict[str, tuple[Any, Any]] = {}  # by kind: the function, and as C sees it
        self._pair_callback: tuple[float, PairFunction, Any] | None = None
        self._signals, self._interrupt = deferred_signals(), None
        self._dim: int = self._info().dim
        self._watch()

    def _watch(self, always: bool = False) -> None:
        """Only these need the interrupt callback; other runs are stopped between batches."""
        integrator = INTEGRATORS[self._info().integrator]
        self._may_warn = integrator in ("wisdom_holman", "saba")
        is_adaptive = integrator in ("hermite", "regularised")
        needed = always or self._pair_callback or is_adaptive
        interrupt = interrupt_callback(self._signals, self._raised) if needed else None
        self._call(c.particle_sim_set_interrupt_callback, interrupt, None)
        self._interrupt = interrupt

    def _ask(self, function: Callable[..., Any], *arguments: object) -> Any:
        if self._in_use.locked():
            raise Error(
                "the simulation is in use, by another thread or by the caller of this callback"
            )
        if not self._interrupt and not self._callbacks:
            with self._in_use:
                return function(self._handle, *arguments)
        with self._signals, self._in_use:
            result = function(self._handle, *arguments)
            if not self._raised:
                return result
            if self._pair_callback:
                # The forces that were kept are not those of a healthy callback.
                cutoff, _, wrapped = self._pair_callback
                c.particle_sim_set_pair_callback(self._handle, cutoff, wrapped, None)
            error, self._raised[:] = self._raised[0], []
            raise error

    def _call(self, function: Callable[..., int], *arguments: object) -> None:
        check(self._ask(function, *arguments))

    def _set_force(self, function: Callable[..., int], *arguments: object) -> None:
        self._call(function, *arguments)
        if self._pair_callback:
            self._pair_callback = None
            self._watch()

    def _info(self) -> Info:
        info = Info(ctypes.sizeof(Info))
        self._call(c.particle_sim_describe, ctypes.byref(info))
        return info

    def _shape(self, field: str) -> tuple[int, ...]:
        if field == "particle_virial":
            return len(self), self._dim, self._dim
        is_scalar = field in _SCALAR_FIELDS or (field == "spin" and self._dim == 2)
        return (len(self),) if is_scalar else (len(self), self._dim)

    def __len__(self) -> int:
        return int(self._info().count)

    def get(self, field: str) -> NDArray[Any]:
        """Returns a copy of a field, such as "position"."""
        number, is_whole = choice("field", field, FIELDS), field in _INTEGER_FIELDS
        values = np.empty(self._shape(field), np.int64 if is_whole else np.float64)
        self._call(
            c.particle_sim_get_integers if is_whole else c.particle_sim_get,
            number,
            address(values),
            values.size,
        )
        return values

    def set(self, field: str, values: ArrayLike) -> None:
        """One value, or one row, stands for all particles."""
        number, is_whole = choice("field", field, FIELDS), field in _INTEGER_FIELDS
        array: NDArray[Any] = (
            integers(field, values, self._shape(field))
            if is_whole
            else doubles(field, values, self._shape(field))
        )
        self._call(
            c.particle_sim_set_integers if is_whole else c.particle_sim_set,
            number,
            address(array),
            array.size,
        )

    def measure(self, quantity: str) -> float:
        value = ctypes.c_double()
        self._call(
            c.particle_sim_measure, choice("quantity", quantity, QUANTITIES), ctypes.byref(value)
        )
        return value.value
