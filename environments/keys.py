"""Weights that never tie.

Where values can be equal, each gets an independent random *tag* in (0, 1], and comparisons are on
the pair (value, tag). NumPy already orders complex numbers that way, by real part and then by
imaginary part, so a *key* is ``value + tag·i``. Where nothing can tie, a key is just the float.
``>=``, ``np.maximum``, ``np.sort`` and ``.real`` mean the right thing for both.

A plain price is a key with tag 0, so a bid equal to it buys.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from auctions.foundation.arrays import Ints
from auctions.foundation.kernels import inlined

Keys = NDArray[Any]
#: The relative error allowed for in a threshold that is a sum and difference of weights.
SUM_TOLERANCE = 1e-12


def tagged(values: NDArray[np.float64], tags: NDArray[np.float64]) -> Keys:
    keys = values.astype(np.complex128)
    keys.imag = tags
    return keys


def strictly(price: Any) -> Any:
    """A price that an equal bid does not beat: its tag is above every other."""
    return price + 2j


def beats(bid: Keys, price: Keys, tolerance: float = 0.0) -> NDArray[np.bool_]:
    """Whether ``bid`` is at least ``price``.

    A price made by adding and subtracting values carries rounding error, which would settle its
    ties always the same way. Within the relative ``tolerance``, the tags decide instead.
    """
    if tolerance == 0:
        return np.asarray(bid >= price)
    tie = np.abs(bid.real - price.real) <= tolerance * np.abs(bid.real)
    return np.where(tie & np.isfinite(bid.real), bid.imag >= price.imag, bid.real > price.real)


def increasing(keys: Keys) -> Ints:
    """Each row's bidders from the lowest key to the highest."""
    return np.argsort(keys, axis=1)


def decreasing(keys: Keys) -> Ints:
    """Each row's bidders from the highest key to the lowest."""
    return np.argsort(-keys, axis=1)


def pick(table: NDArray[Any], bidder: Ints) -> NDArray[Any]:
    """From each row of ``table``, the entry of that row's ``bidder``."""
    return np.asarray(table[np.arange(len(table)), bidder])


def along(table: NDArray[Any], bidders: Ints) -> NDArray[Any]:
    """From each row of ``table``, or from its only one, the entries of that row of ``bidders``."""
    if len(table) != len(bidders) or not table.flags.c_contiguous:
        return np.take_along_axis(table, bidders, axis=1)
    row_starts = table.shape[1] * np.arange(len(table))[:, None]
    return np.asarray(table.take(row_starts + bidders))  # the same, in half the time


def key_of(keys: Keys, bidders: Ints) -> Keys:
    """The keys of ``bidders``, row by row. Nobody, written -1, has the key 0."""
    return np.where(bidders < 0, 0.0, np.take_along_axis(keys, bidders, axis=1))


@inlined
def above(a: Any, b: Any) -> Any:
    """``a > b`` inside a kernel, where complex numbers have no order of their own."""
    return (a.real > b.real) | ((a.real == b.real) & (a.imag > b.imag))


@inlined
def higher(a: Any, b: Any) -> Any:
    return a if above(a, b) else b


@inlined
def lower(a: Any, b: Any) -> Any:
    return a if above(b, a) else b


@inlined
def rounding_error(keys: Keys) -> float:
    """How far sums of these keys may be off, where that matters: only tagged keys can tie."""
    largest, has_tags = 0.0, False
    for key in keys:
        largest, has_tags = max(largest, key.real), has_tags or key.imag != 0
    return largest * SUM_TOLERANCE / 10 if has_tags else 0.0


@inlined
def clearly_below(a: Any, b: Any, error: float) -> Any:
    """``a < b`` for sums of keys: values within ``error`` tie, and the tags decide."""
    if isinstance(a, complex):
        return a.real < b.real - error or (a.real <= b.real + error and a.imag < b.imag)
    return a < b


@inlined
def snapped(key: Any, error: float) -> Any:
    """The key, with a value that is 0 but for rounding made exactly 0."""
    return key - key.real if key.real <= error else key
