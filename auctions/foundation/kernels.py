"""Inner loops that NumPy cannot batch: run as plain Python while small, and compiled once large.

Starting Numba takes half a second, and compiling a kernel about as long again. A small job is done
sooner by the interpreter. Both run the same source and must give the same bits, so a kernel keeps
to what Python and Numba compute alike: no ``**``, no ``.sum()`` of floats, and no arithmetic on
narrow integers. tests/foundation/test_kernels.py compares the two.
"""

import functools
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cached_property
from types import FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from auctions.foundation.kernel_stamp import names_in

Function = TypeVar("Function", bound=Callable[..., Any])

#: A call is small if it takes about this many steps or fewer.
SMALL = 50_000
#: The interpreter's time on all kernels, after which it is worth looking for saved machine code;
SECONDS_BEFORE_LOADING = 0.5
#: and on one kernel, after which it is worth compiling.
SECONDS_BEFORE_COMPILING = 0.5


def largest_array(*arguments: Any) -> int:
    return max(getattr(argument, "size", 0) for argument in arguments)


class Kernel:
    """A function in two forms. Each call goes to the one that should be done sooner."""

    #: The interpreter's time on all kernels, and whether Numba has been started.
    all_seconds, has_numba = 0.0, False

    def __init__(
        self, function: Any, steps: Callable[..., int] = largest_array, **options: Any
    ) -> None:
        functools.update_wrapper(self, function)
        self.function, self.steps, self.options = function, steps, options
        self.seconds = 0.0
        # Numba compiles again for each kind of arguments, so each kind is decided by itself.
        self._compiled_kinds: set[Hashable] = set()
        self._unsaved_kinds: set[Hashable] = set()

    def __reduce__(self) -> str:
        return str(self.function.__qualname__)

    def __call__(self, *arguments: Any) -> Any:
        kinds = tuple([getattr(argument, "dtype", None) for argument in arguments])
        if kinds not in self._compiled_kinds:
            if self._is_small(arguments) and not self._is_saved(kinds, arguments):
                return self.interpret(*arguments)
            self._compiled_kinds.add(kinds)
        return self.compiled(*arguments)

    def _is_small(self, arguments: tuple[Any, ...]) -> bool:
        return self.steps(*arguments) <= SMALL and self.seconds < SECONDS_BEFORE_COMPILING

    def _is_saved(self, kinds: Hashable, arguments: tuple[Any, ...]) -> bool:
        if not Kernel.has_numba and Kernel.all_seconds < SECONDS_BEFORE_LOADING:
            return False
        if kinds in self._unsaved_kinds:
            return False
        from auctions.foundation.compiler import is_saved

        if not is_saved(self.compiled, arguments):
            self._unsaved_kinds.add(kinds)
        return kinds not in self._unsaved_kinds

    def interpret(self, *arguments: Any) -> Any:
        began = time.perf_counter()
        with np.errstate(all="ignore"):  # machine code overflows without a warning, too
            result = self.interpreted(*arguments)
        spent = time.perf_counter() - began
        self.seconds += spent
        Kernel.all_seconds += spent
        return _with_plain_numbers(result)

    @cached_property
    def interpreted(self) -> Any:
        return self._calling(lambda other: other.interpreted)

    @cached_property
    def compiled(self) -> Any:
        """Numba's dispatcher, which compiles or loads on its first call."""
        from auctions.foundation.compiler import dispatcher_of

        Kernel.has_numba = True
        return dispatcher_of(self._calling(lambda other: other.compiled), self.options)

    def _calling(self, form: Callable[["Kernel"], Any]) -> FunctionType:
        """A copy of the function, which finds the kernels that it calls by name in this form."""
        function = self.function
        names = dict(function.__globals__)
        for name in names_in(function.__code__):
            if isinstance(names.get(name), Kernel):
                names[name] = form(names[name])
        return FunctionType(function.__code__, names, argdefs=function.__defaults__)


class Step(Kernel):
    """A part of other kernels. Python has no way into its machine code."""

    def __call__(self, *arguments: Any) -> Any:
        return self.interpret(*arguments)


def _with_plain_numbers(result: Any) -> Any:
    """Machine code returns Python's numbers, where the interpreter has NumPy's."""
    if isinstance(result, tuple):
        return tuple(map(_with_plain_numbers, result))
    return result.item() if isinstance(result, np.generic) else result


def kernel(function: Function) -> Function:
    """For a loop that takes a few steps for each entry of its arrays."""
    return cast(Function, Kernel(function))


def heavy_kernel(function: Function) -> Function:
    """For one that may search a part of a graph for each entry."""
    return kernel_taking(lambda *arguments: 25 * largest_array(*arguments))(function)


def kernel_taking(steps: Callable[..., int]) -> Callable[[Function], Function]:
    """For any other: ``steps`` says from its arguments how many it may take."""

    def decorate(function: Function) -> Function:
        return cast(Function, Kernel(function, steps))

    return decorate


def inlined(function: Function) -> Function:
    """For a step of other kernels that makes no array of its own. Numba then keeps no count of
    references to the arrays that it is given, which in an inner loop would cost more than the step.
    """
    return cast(Function, Step(function, forceinline=True, _nrt=False, no_cpython_wrapper=True))


@contextmanager
def interruptible() -> Iterator[None]:
    """Ctrl-C during a kernel can come out of Numba as a SystemError. This turns it back."""
    try:
        yield
    except SystemError as error:
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        if isinstance(cause, KeyboardInterrupt):
            raise cause from None
        raise
