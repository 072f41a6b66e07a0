"""Signals that come while C calls back into Python.

Python runs a handler at the next bytecode, which may be the first of a callback, where ctypes would
swallow its exception. So handlers wait until the call has returned, unless the user's own function
is running, whose exceptions are caught and passed on.
"""

import importlib
import signal
import threading
from collections.abc import Callable
from types import CodeType, FrameType
from typing import Any

# The module `signal` wraps this one in enums, which would cost more than a short step.
_signal = importlib.import_module("_signal")
_WATCHED = (int(signal.SIGINT), int(signal.SIGTERM), int(signal.SIGALRM))


class DeferredSignals:
    def __init__(self, guarded: CodeType) -> None:
        """A handler may raise at once below a frame of the code `guarded`."""
        self._guarded = guarded
        self._handlers: dict[int, Callable[[int, FrameType | None], Any]] = {}
        self._pending: list[int] = []
        # A timer whose handler returns must not undo the same long step again and again.
        self.harmless: set[int] = set()

    def wants_stop(self) -> bool:
        return not self.harmless.issuperset(self._pending)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        caller = frame
        while caller and caller.f_code is not self._guarded:
            caller = caller.f_back
        if caller:
            self._handlers[number](number, frame)
        else:
            self._pending.append(number)

    def __enter__(self) -> None:
        if threading.current_thread() is threading.main_thread():
            for number in _WATCHED:
                if callable(handler := _signal.getsignal(number)):
                    self._handlers[number] = handler
                    _signal.signal(number, self._handle)

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            _signal.signal(number, handler)
        handlers, pending, self._handlers, self._pending = self._handlers, self._pending, {}, []
        for number in pending:
            handlers[number](number, None)
            if number == signal.SIGALRM:
                self.harmless.add(number)
