"""Numba, which is imported only once a kernel needs it."""

import gc
import sys
import threading
from contextlib import suppress
from typing import Any

import numba
from numba.core import cpu, event

from auctions.foundation.pace import CLOCK, NOTICES

#: Compiling for longer than this, in all, is announced on a terminal.
QUIET_SECONDS = 1.0
NOTICE = "Note: compiling for this machine. The code is kept for later runs."

_OURS: set[Any] = set()


def dispatcher_of(function: Any, options: dict[str, Any]) -> Any:
    """It compiles on first use, and keeps the machine code on disk for later runs."""
    # These options only save time, and Numba does not promise to keep them.
    options = {"no_cfunc_wrapper": True} | options
    options = {name: options[name] for name in options if hasattr(cpu.CPUTargetOptions, name)}
    # A division by zero gives what it does in the interpreter, on NumPy's numbers.
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(Exception):  # the cache rests on Numba's internals, and we can do without it
        from auctions.foundation.kernel_cache import KernelCache

        dispatcher._cache = KernelCache(dispatcher)
    _OURS.add(dispatcher)
    return dispatcher


def is_saved(dispatcher: Any, arguments: tuple[Any, ...]) -> bool:
    """Whether there is machine code for these arguments, in memory or on disk."""
    with suppress(Exception):
        types = tuple(map(numba.typeof, arguments))
        if types in dispatcher.signatures:
            return True
        return dispatcher._cache.saved_code(types, dispatcher.targetctx) is not None
    return False


class _Announcer(event.Listener):  # type: ignore[misc]
    """Numba tells it when compiling starts and ends. It compiles one kernel at a time."""

    def __init__(self) -> None:
        self.depth = 0
        self.has_spoken = self.was_collecting = False
        self.timer: threading.Timer | None = None

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] in _OURS:
            self.depth += 1
            if self.depth == 1:
                self.timer = threading.Timer(max(QUIET_SECONDS - CLOCK.lost(), 0), self.speak)
                self.timer.daemon = True
                self.timer.start()
                CLOCK.pause()
                # Compiling makes many objects, and would spend a tenth of its time collecting them.
                self.was_collecting = gc.isenabled()
                gc.disable()

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"] in _OURS:
            self.depth -= 1
            if self.depth == 0 and self.timer is not None:
                self.timer.cancel()
                CLOCK.resume()
                if self.was_collecting:
                    gc.enable()

    def speak(self) -> None:
        if not self.has_spoken and sys.stderr is not None and sys.stderr.isatty():
            self.has_spoken = True
            NOTICES.warning(NOTICE)


ANNOUNCER = _Announcer()
event.register("numba:compile", ANNOUNCER)
