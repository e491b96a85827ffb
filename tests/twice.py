"""Running every kernel in both of its forms, which must agree to the bit."""

import copy

import numpy as np

from auctions.foundation.kernels import Kernel


def bits(value):
    if isinstance(value, tuple):
        return [bits(part) for part in value]
    if isinstance(value, np.ndarray):
        plain = np.where(value != value, np.nan, value) if value.dtype.kind == "f" else value
        return value.dtype, value.shape, plain.tobytes()
    return type(value), repr(value)


def in_both_forms(kernel: Kernel, *arguments):
    """Stands in for `Kernel.__call__`. What a kernel writes to its arguments counts too."""
    copies = copy.deepcopy(arguments)
    expected = kernel.compiled(*arguments)
    found = kernel.interpret(*copies)
    assert bits((found, copies)) == bits((expected, arguments)), kernel.function
    return expected
