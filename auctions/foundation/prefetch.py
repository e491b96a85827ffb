"""For a kernel that jumps about in arrays far larger than the processor's cache."""

from functools import cached_property
from typing import Any

from auctions.foundation.kernels import Step


def _nothing(array: Any, index: Any) -> None:
    """``prefetch(array, index)`` asks for an element that will be read soon. It changes nothing."""


def _instruction(typing_context: Any, array: Any, index: Any) -> Any:
    """LLVM's own, for which an index past the end is harmless."""
    from llvmlite import ir
    from numba import types
    from numba.core import cgutils

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        number = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_reading, into_every_cache, as_data = number(0), number(3), number(1)
        builder.call(function, [address, for_reading, into_every_cache, as_data])

    return types.void(array, index), generate


class _Prefetch(Step):
    @cached_property
    def compiled(self) -> Any:
        from numba.extending import intrinsic

        return intrinsic(_instruction)


prefetch = _Prefetch(_nothing)
