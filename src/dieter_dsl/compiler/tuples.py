"""Sets of tuples of member codes, and the joins on them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import polars as pl

from dieter_dsl.packing import Array as Array
from dieter_dsl.packing import Packing, is_new, runs, sorted_rows, stable_order

ABSENT = -1
# Up to this many possible tuples, a table of them all is quicker than a join.
DIRECT_TABLE_LIMIT = 1 << 18
# From this many tuples, looking up sorted keys is quicker than a join that keeps its order.
SORTED_JOIN_FROM = 1 << 13


def owners(lengths: Array) -> Array:
    """Each run's number, once for each of its values."""
    return np.repeat(np.arange(len(lengths)), lengths)


def _frame(words: Sequence[Array], numbered: str | None = None) -> pl.DataFrame:
    columns = {str(i): word.ravel() for i, word in enumerate(np.broadcast_arrays(*words))}
    numbers = {numbered: np.arange(len(columns["0"]), dtype=np.int32)} if numbered else {}
    return pl.DataFrame(columns | numbers)


def _ascends(word: Array) -> bool:
    return bool((word[1:] >= word[:-1]).all())


class _Index:
    """Some places of a set's tuples, packed."""

    def __init__(self, columns: Sequence[Array]) -> None:
        self.packing = Packing(columns)
        self.words, self.size = self.packing.words(columns), len(columns[0])
        limit = max(DIRECT_TABLE_LIMIT, 4 * self.size)
        self.is_direct = self.packing.is_one_word and self.packing.possible <= limit
        """Whether a table with an entry for each possible tuple is small enough."""
        self.keys = [str(i) for i in range(len(self.words))]

    @cached_property
    def frame(self) -> pl.DataFrame:
        return _frame(self.words, "position")

    @cached_property
    def table(self) -> Array:
        """The position of each possible tuple, where the tuples are distinct."""
        table = np.full(self.packing.possible, ABSENT, np.int32)
        table[self.words[0]] = np.arange(self.size, dtype=np.int32)
        return table

    @cached_property
    def order(self) -> Array | None:
        """The positions that sort the tuples; None if they are sorted."""
        return None if _ascends(self.words[0]) else stable_order(self.words).astype(np.int32)

    @cached_property
    def _sorted(self) -> Array:
        return self.words[0] if self.order is None else self.words[0].take(self.order)

    @cached_property
    def _run_starts(self) -> Array:
        counts = np.bincount(self.words[0], minlength=self.packing.possible)
        return np.append(0, counts.cumsum()).astype(np.int32)

    def suits_sorting(self, sought: Sequence[Array]) -> bool:
        return len(sought) == 1 and sought[0].size + self.size >= SORTED_JOIN_FROM

    def runs_of(self, sought: Array) -> tuple[Array, Array]:
        """Where each sought word starts among the sorted ones, and how often it is there."""
        if self.is_direct:
            starts = self._run_starts.take(sought)
            return starts, self._run_starts[1:].take(sought) - starts
        firsts, repeats = _stretches(sought)
        starts = self._sorted.searchsorted(firsts).astype(np.int32)
        counts = self._sorted.searchsorted(firsts, "right").astype(np.int32) - starts
        return starts.repeat(repeats), counts.repeat(repeats)

    def positions_of(self, sought: Array) -> Array:
        """The position of each sought word, or ABSENT, where the tuples are distinct and sorted."""
        own = self.words[0]
        firsts, repeats = _stretches(sought)
        if np.array_equal(firsts, own):  # as when a parameter is given for all of its set
            return owners(repeats)
        found = own.searchsorted(firsts).astype(np.int32)
        found[own.take(found, mode="clip") != firsts] = ABSENT
        return np.asarray(found.repeat(repeats))


def _stretches(words: Array) -> tuple[Array, Array]:
    """The word and the length of each stretch of equal words."""
    firsts = np.flatnonzero(is_new(words))
    return words.take(firsts), np.diff(firsts, append=len(words))


class Join:
    """The pairs of a row of `fixed` (codes by place) and a tuple that agrees with it."""

    def __init__(self, index: _Index, fixed: Sequence[Array]) -> None:
        self._index, self._sought = index, index.packing.words(fixed)
        self._runs = None
        if index.suits_sorting(self._sought):
            self._runs = index.runs_of(self._sought[0].ravel())

    def most_pairs(self, good_enough: float) -> int:
        """A bound on their number, which is exact if it exceeds `good_enough`."""
        index = self._index
        if self._runs:
            return int(self._runs[1].sum(dtype=np.int64))
        if (bound := max(word.size for word in self._sought) * index.size) <= good_enough:
            return bound
        counts = _frame(self._sought).join(index.frame.group_by(index.keys).len(), index.keys)
        return int(counts["len"].cast(pl.Int64).sum())

    def pairs(self) -> tuple[Array, Array]:
        """The rows and the tuples' positions, ascending."""
        index = self._index
        if self._runs:
            slots = runs(*self._runs)
            return owners(self._runs[1]), slots if index.order is None else index.order.take(slots)
        rows = _frame(self._sought, "row")
        pairs = rows.join(index.frame, index.keys, maintain_order="left_right")
        return pairs["row"].to_numpy(), pairs["position"].to_numpy()


class Tuples:
    """Distinct tuples, as one array of codes for each place."""

    def __init__(self, columns: Sequence[Array], size: int | None = None) -> None:
        self.columns = [np.ascontiguousarray(column, np.int32) for column in columns]
        self.size = len(columns[0]) if size is None else size

    @classmethod
    def of_rows(cls, keys: Array) -> Tuples:
        return cls(list(keys.T), len(keys))

    @classmethod
    def distinct(cls, columns: Sequence[Array]) -> Tuples:
        """Sorted, so that no order in the data reaches the matrix. ABSENT members are left out."""
        tuples = cls([column.ravel() for column in np.broadcast_arrays(*columns)])
        if any(column.min(initial=0) < 0 for column in tuples.columns):
            tuples = tuples.keep(np.minimum.reduce(tuples.columns) >= 0)
        if not tuples.size:
            return tuples
        words = tuples._index.words
        if (words[0][1:] > words[0][:-1]).all():  # as joins of sorted sets often are
            return tuples
        order, is_first = sorted_rows(words)
        return tuples.keep(order[is_first])

    def keep(self, selection: Array) -> Tuples:
        return Tuples([column[selection] for column in self.columns])

    @cached_property
    def _index(self) -> _Index:
        return _Index(self.columns)

    def find(self, wanted: Sequence[Array]) -> Array:
        """The position of each wanted tuple, or ABSENT. The wanted codes broadcast together."""
        if not self.size or not self.columns:
            return np.full((1, 1), 0 if self.size else ABSENT, np.int32)
        index = self._index
        sought = index.packing.words(wanted)
        if index.is_direct:
            return np.asarray(index.table.take(sought[0]))
        shape = np.broadcast_shapes(*(codes.shape for codes in wanted))
        if index.suits_sorting(sought) and index.order is None and _ascends(sought[0].ravel()):
            return index.positions_of(sought[0].ravel()).reshape(shape)
        found = _frame(sought).join(index.frame, index.keys, how="left", maintain_order="left")
        return found["position"].fill_null(ABSENT).to_numpy().reshape(shape)

    def join(self, fixed: dict[int, Array]) -> Join:
        return Join(_Index([self.columns[place] for place in fixed]), list(fixed.values()))
