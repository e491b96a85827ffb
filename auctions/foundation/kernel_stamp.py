"""A digest of all that Numba compiles into a kernel.

Numba copies into the machine code the kernels that a kernel calls and the constants that it reads,
from whichever file. So the digest follows the names in the bytecode to the objects that are loaded.
Nothing else counts, and so an edit elsewhere, even in the same file, recompiles nothing.
"""

import hashlib
import sys
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

#: What comes from these is settled by its name and their versions.
_LIBRARIES = frozenset({"llvmlite", "numba", "numpy", *sys.stdlib_module_names})
_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes, slice)
#: Each function's first stamp in this process.
_FIRST: dict[FunctionType, str] = {}


class NoStampError(Exception):
    """We could not tell later whether the machine code is stale, so it must not be kept."""


def digest(description: object) -> str:
    return hashlib.sha256(repr(description).encode()).hexdigest()


def stamp(function: FunctionType, within: tuple[object, ...] = ()) -> str:
    """``within`` holds the functions and modules that led here, since they may lead in a circle."""
    names = names_in(function.__code__)
    within = (*within, function)
    used = {name: function.__globals__[name] for name in names if name in function.__globals__}
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    parts = function.__code__, function.__defaults__, function.__kwdefaults__, cells, used
    found = digest(_describe(parts, names, within))
    if _FIRST.setdefault(function, found) != found:
        raise NoStampError("a constant has changed, but compiled code may still hold the old one")
    return found


def names_in(code: CodeType) -> list[str]:
    """The names of the globals and attributes that the code uses."""
    inner = (names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return sorted(set(code.co_names).union(*inner))


def _describe(value: Any, names: list[str], within: tuple[object, ...]) -> object:
    def each(*items: object) -> list[object]:
        return [_describe(item, names, within) for item in items]

    if any(value is outer for outer in within):
        return "again", value.__name__
    if type(value) in _PLAIN:
        return repr(value)
    if isinstance(value, np.ndarray | np.generic):
        return repr(value.dtype), value.shape, value.strides, value.tobytes()
    if isinstance(value, np.dtype):
        return repr(value)
    if isinstance(value, Enum):
        return repr(value), each(value.value)
    if isinstance(value, tuple | list):
        return each(type(value), *value)
    if isinstance(value, frozenset):
        return sorted(map(repr, each(*value)))
    if isinstance(value, dict):
        return each(*value.items())
    if isinstance(value, CodeType):
        arguments = value.co_argcount, value.co_kwonlyargcount, value.co_flags, value.co_varnames
        steps = value.co_code, value.co_exceptiontable, value.co_names, value.co_freevars
        return arguments, steps, each(*value.co_consts)
    if isinstance(value, ModuleType):
        if _is_library(value.__name__):
            return value.__name__
        used = {name: vars(value)[name] for name in names if name in vars(value)}
        return _describe(used, names, (*within, value))
    if hasattr(value, "py_func"):  # another kernel
        return each(value.py_func, value.targetoptions)
    if type(value).__module__ == "auctions.foundation.kernels":  # one that is not yet compiled
        return each(value.function, value.options)
    if type(value).__module__ == "numba.core.extending":  # an instruction that we define
        return each(value.__wrapped__)
    if isinstance(value, np.ufunc):
        return repr(value)
    if hasattr(value, "__qualname__") and _is_library(value.__module__):
        return value.__module__, value.__qualname__
    if isinstance(value, FunctionType):
        return stamp(value, within)
    if isinstance(value, type) and issubclass(value, tuple | Enum | Exception):
        members = (getattr(value, name, None) for name in ("_fields", "_field_defaults"))
        choices = list(value) if issubclass(value, Enum) else []
        return value.__module__, value.__qualname__, each(*members, *choices)
    raise NoStampError(f"there is no description of a {type(value).__name__}")


def _is_library(module: str | None) -> bool:
    return module is not None and module.partition(".")[0] in _LIBRARIES
