"""Makes the cells of a loop by joining the tuples that have values, not by a product of sets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from dieter_dsl.compiler import memory
from dieter_dsl.compiler.grid import Grid
from dieter_dsl.compiler.support import INNER, Pattern, Support
from dieter_dsl.compiler.tuples import Array, Tuples
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree

if TYPE_CHECKING:
    from dieter_dsl.compiler.evaluation import Evaluator

_CELL = "the cell"
Columns = dict[str, Array]
"""Rows of members, as a column of codes for each index."""


def joinable(
    binders: Sequence[tree.Binder], support: Support, in_order: bool = False
) -> list[tree.Binder]:
    """The binders that the support restricts, with those that they hang on.

    The others are better left for later, as one of them may become the dense axis. With
    `in_order`, only the last ones are left.
    """
    possible, later = [], set[str]()
    for binder in binders:
        if _is_plain(binder.over) and not later & _slice_indices(binder):
            possible.append(binder)
        else:
            later.update(binder.indices)
    wanted = {name for patterns in support for pattern in patterns for name in pattern.names}
    chosen: list[tree.Binder] = []
    for binder in reversed(possible):
        if wanted.intersection(binder.indices) or (in_order and chosen):
            chosen.insert(0, binder)
            wanted |= _slice_indices(binder)
    return chosen


def _is_plain(over: tree.Node) -> bool:
    if isinstance(over, tree.Slice):
        return all(place is None or isinstance(place, tree.Index) for place in over.places)
    return not isinstance(over, tree.Window)


def _slice_indices(binder: tree.Binder) -> set[str]:
    return tree.free_indices(binder.over) if isinstance(binder.over, tree.Slice) else set()


@dataclass(frozen=True)
class Driver:
    """`culprit` is blamed if the joins do not fit the memory."""

    evaluator: Evaluator
    support: Support
    culprit: tree.Node | parts.Component

    def join(
        self, grid: Grid, binders: Sequence[tree.Binder], *, in_order: bool = False
    ) -> tuple[Grid, list[tree.Binder]]:
        """The cells within the support, in ascending order; and the binders left for later."""
        chosen = joinable(binders, self.support, in_order)
        rest = [binder for binder in binders if binder not in chosen]
        return self._cells(grid, chosen, {name for b in rest for name in b.indices}), rest

    def _cells(self, grid: Grid, binders: Sequence[tree.Binder], later: set[str]) -> Grid:
        new = [name for binder in binders for name in binder.indices]
        loops = [self._pattern_of(binder) for binder in binders]
        names = {name for patterns in (*self.support, loops) for p in patterns for name in p.names}
        outer = sorted(n for n in names - later - set(new) if not n.startswith(INNER))
        if any(grid[name].shape[1] > 1 for name in outer):
            grid = grid.flattened()
        count = grid.shape[0]
        start = {name: np.broadcast_to(grid[name], (count, 1))[:, 0] for name in outer}
        start[_CELL] = np.arange(count, dtype=np.int32)
        wanted = [_CELL, *new]
        found = [self._joined(start, [*patterns, *loops], wanted) for patterns in self.support]
        nothing = np.empty(0, np.int32)
        columns = [np.concatenate([nothing, *(rows[name] for rows in found)]) for name in wanted]
        cells, *members = Tuples.distinct(columns).columns
        self._refuse_if_too_many(len(cells) * grid.shape[1])
        return grid.take_tuples(cells, {n: m[:, None] for n, m in zip(new, members, strict=True)})

    def _pattern_of(self, binder: tree.Binder) -> Pattern:
        if not isinstance(binder.over, tree.Slice):
            return Pattern(binder.indices, self.evaluator.tuples(binder.over))
        new = iter(binder.indices)
        names = (p.name if isinstance(p, tree.Index) else next(new) for p in binder.over.places)
        return Pattern(tuple(names), self.evaluator.tuples(binder.over.over))

    def _joined(self, rows: Columns, patterns: list[Pattern], wanted: list[str]) -> Columns:
        """The rows that match all patterns. Of the joins that could be next, the smallest is."""
        uses = Counter([*rows, *wanted, *(name for p in patterns for name in set(p.names))])
        pending = [_projected(p, [n for n in uses if uses[n] > 1]) for p in patterns]
        pending = [pattern for pattern in pending if pattern.names]
        while len(rows[_CELL]) and all(pattern.tuples.size for pattern in patterns):
            candidates = _candidates(pending, rows, wanted)
            if not candidates:
                return rows
            if len(candidates) > 1:
                candidates.sort(key=lambda pattern: _count_of_pairs(rows, pattern))
            pending.remove(candidates[0])
            needed = {*wanted, *(name for pattern in pending for name in pattern.names)}
            rows = self._paired(rows, candidates[0], needed)
        return dict.fromkeys(wanted, np.empty(0, np.int32))

    def _paired(self, rows: Columns, pattern: Pattern, needed: set[str]) -> Columns:
        tuples, fixed, count = pattern.tuples, _fixed(rows, pattern), len(rows[_CELL])
        if len(fixed) == len(pattern.names):
            kept = np.flatnonzero(tuples.find(list(fixed.values())) >= 0)
            return {name: codes.take(kept) for name, codes in rows.items() if name in needed}
        if fixed:
            join = tuples.join(fixed)
            self._refuse_if_too_many(join.most_pairs(0))
            kept, positions = join.pairs()
        else:
            self._refuse_if_too_many(count * tuples.size)
            kept, positions = np.divmod(np.arange(count * tuples.size), tuples.size)
        own = dict(zip(pattern.names, tuples.columns, strict=True))
        joined = {name: codes.take(positions) for name, codes in own.items() if name in needed}
        joined |= {name: codes.take(kept) for name, codes in rows.items() if name in needed}
        if any(name.startswith(INNER) for name in rows.keys() - needed):
            return dict(zip(joined, Tuples.distinct(list(joined.values())).columns, strict=True))
        return joined

    def _refuse_if_too_many(self, cells: int) -> None:
        memory.refuse_if_too_many(self.culprit, cells, self.evaluator.memory_limit)


def _projected(pattern: Pattern, kept: list[str]) -> Pattern:
    """With each name once, and only those that are kept."""
    tuples, first = pattern.tuples, {name: pattern.names.index(name) for name in pattern.names}
    for place, name in enumerate(pattern.names):
        if place != first[name]:
            tuples = tuples.keep(tuples.columns[place] == tuples.columns[first[name]])
    names = tuple(name for name in first if name in kept)
    if names and names != pattern.names:
        tuples = Tuples.distinct([tuples.columns[first[name]] for name in names])
    return Pattern(names, tuples)


def _candidates(patterns: list[Pattern], rows: Columns, wanted: list[str]) -> list[Pattern]:
    """A mere filter if there is one; else the joins; and only else the products."""
    for pattern in patterns:
        if pattern.tuples.size <= 1 or rows.keys() >= set(pattern.names):
            return [pattern]
    linked = [pattern for pattern in patterns if rows.keys() & pattern.names]
    return linked or [pattern for pattern in patterns if set(wanted) & set(pattern.names)]


def _fixed(rows: Columns, pattern: Pattern) -> dict[int, Array]:
    return {place: rows[name] for place, name in enumerate(pattern.names) if name in rows}


def _count_of_pairs(rows: Columns, pattern: Pattern) -> int:
    fixed = _fixed(rows, pattern)
    if not fixed:
        return len(rows[_CELL]) * pattern.tuples.size
    return pattern.tuples.join(fixed).most_pairs(0)
