"""Tuples of integer codes as single integers, which are much quicker to sort and to join."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
LARGEST_WORD = 1 << 62


class Packing:
    """Packs tuples into as few integers, the words, as keep their order.

    Each place has a spare value on either side, for the codes that these columns lack.
    """

    def __init__(self, columns: Sequence[Array]) -> None:
        self._lows = [int(column.min()) - 1 for column in columns]
        self._spans = [int(c.max()) - low + 2 for c, low in zip(columns, self._lows, strict=True)]
        self.possible = math.prod(self._spans)
        """The number of tuples that can be told apart."""
        self.is_one_word = self.possible <= LARGEST_WORD

    def words(self, columns: Sequence[Array]) -> list[Array]:
        """The words of any tuples, whose columns broadcast together."""
        dtype = np.int32 if self.possible < 2**31 else np.int64
        words: list[Array] = []
        capacity = 0
        for column, low, span in zip(columns, self._lows, self._spans, strict=True):
            high = low + span - 1
            if column.min(initial=low) < low or column.max(initial=low) > high:
                column = column.clip(low, high)
            if span > capacity:
                words.append(np.subtract(column, low, dtype=dtype))
                capacity = LARGEST_WORD
            else:  # in place where it can be; a sum that wraps around is taken back with `low`
                words[-1] *= span
                in_place = words[-1] if words[-1].shape == column.shape else None
                words[-1] = np.add(words[-1], column, out=in_place, dtype=dtype)
                words[-1] -= low
            capacity //= span
        return words


def stable_order(words: Sequence[Array]) -> Array:
    """The positions that sort packed tuples. Equal ones stay in their order."""
    # numpy sorts 16 bits by counting, so a few such passes beat one that compares.
    digits = [
        (word >> shift).astype(np.uint16)
        for word in reversed(words)
        for shift in range(0, int(word.max(initial=1)).bit_length(), 16)
    ]
    return np.lexsort(digits)


def is_new(word: Array) -> Array:
    """Which entries differ from the one before. The first does."""
    differs = np.ones(len(word), bool)
    np.not_equal(word[1:], word[:-1], out=differs[1:])
    return differs


def sorted_rows(words: Sequence[Array]) -> tuple[Array, Array]:
    """The stable order of packed tuples, and which of them then differ from the one before."""
    order = stable_order(words)
    return order, np.logical_or.reduce([is_new(word.take(order)) for word in words])


def grouped(keys: Array) -> tuple[Array, Array]:
    """The first row of each distinct key, in sorted order; and each row's place among those."""
    group = np.zeros(len(keys), np.intp)
    if not keys.size:
        return group[:1], group
    columns = list(np.ascontiguousarray(keys.T))
    order, is_first = sorted_rows(Packing(columns).words(columns))
    group[order] = is_first.cumsum() - 1
    return order[is_first], group


def runs(starts: Array, lengths: Array) -> Array:
    """The ranges with these starts and lengths, end to end, in the type of the starts."""
    values = np.repeat((starts - (np.cumsum(lengths) - lengths)).astype(starts.dtype), lengths)
    values += np.arange(len(values), dtype=starts.dtype)
    return values
