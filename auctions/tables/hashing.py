"""A hash of an id that depends on its text alone, in whatever form a file holds it.

The number 17 of a Parquet file is the "17" of a CSV file. So a whole number that is written in the
plain way is hashed by its value, which also spares turning millions of numbers into text.
"""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.kernels import inlined, kernel
from auctions.tables.cells import Cells

Hashes = NDArray[np.uint64]

#: The hash of an empty cell.
EMPTY = np.uint64(0)
_MOST_DIGITS = 18


def hash_cells(cells: Cells) -> Hashes:
    text = cells.as_text()
    plain = [cell.encode(errors="backslashreplace") for cell in text.distinct.tolist()]
    return _of_texts(pa.array(plain, pa.large_binary()))[0][text.codes]


def hash_array(array: pa.Array) -> Hashes | None:
    """The same as `hash_cells`, straight from Arrow. None if some cell would have to be tidied."""
    if array.null_count or not len(array):
        return None
    if pa.types.is_dictionary(array.type):
        hashes = hash_array(array.dictionary)
        return None if hashes is None else hashes[array.indices.to_numpy()]
    if pa.types.is_integer(array.type):
        numbers = array.to_numpy()
        if numbers.min() >= 0 and numbers.max() < 10**_MOST_DIGITS:
            return hash_numbers(numbers.astype(np.int64, copy=False))
    elif not (pa.types.is_string(array.type) or pa.types.is_large_string(array.type)):
        return None
    hashes, untidy = _of_texts(array.cast(pa.large_string()))
    return None if untidy.any() else hashes


def _of_texts(texts: pa.Array) -> tuple[Hashes, Mask]:
    _, bounds, data = texts.buffers()
    offsets = np.frombuffer(bounds, np.int64)[texts.offset : texts.offset + len(texts) + 1]
    return _hash_texts(np.frombuffer(data or b"", np.uint8), offsets)


@inlined
def _mixed(value: Any) -> Any:
    """The last steps of the SplitMix64 generator. Different values stay different."""
    value = np.uint64(value) + np.uint64(0x9E3779B97F4A7C15)
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@kernel
def hash_numbers(numbers: Ints) -> Hashes:
    hashes = np.empty(len(numbers), np.uint64)
    for row in range(len(numbers)):
        hashes[row] = _mixed(numbers[row])
    return hashes


@kernel
def combined(first: Hashes, second: Hashes) -> Hashes:
    """For an id of several columns."""
    hashes = np.empty(len(first), np.uint64)
    for row in range(len(first)):
        hashes[row] = _mixed(_mixed(first[row]) + second[row])
    return hashes


@kernel
def _hash_texts(data: NDArray[np.uint8], offsets: Ints) -> tuple[Hashes, Mask]:
    """FNV-1a, and which texts have outer spaces, a leading "=" or more than printable ASCII."""
    hashes = np.zeros(len(offsets) - 1, np.uint64)
    untidy = np.zeros(len(offsets) - 1, np.bool_)
    for row in range(len(hashes)):
        start, end = offsets[row], offsets[row + 1]
        if start == end:
            continue
        is_number = end - start <= _MOST_DIGITS and (data[start] != 48 or end - start == 1)
        is_odd = data[start] == 32 or data[start] == 61 or data[end - 1] == 32
        number, state = np.int64(0), np.uint64(0xCBF29CE484222325)
        for byte in data[start:end]:
            state = (state ^ np.uint64(byte)) * np.uint64(0x100000001B3)
            number = 10 * number + np.int64(byte) - 48
            is_number &= 48 <= byte <= 57
            is_odd |= byte < 32 or byte > 126
        hashes[row] = _mixed(np.uint64(number) if is_number else state)
        untidy[row] = is_odd
    return hashes, untidy
