"""The cells on which a tree is evaluated: sparse tuples down, a dense ordered axis across.

Every array on a grid is 2-D and broadcasts to its shape, so what does not vary along the axis is
held once per tuple. Where something does not factor that way, the grid is flattened into tuples
alone, and the same code carries on.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from dieter_dsl.compiler.tuples import Array, Tuples

Values = Mapping[Hashable, Array | Callable[[], Array]]
# The index at each place of a tuple; None where something else stands.
Places = tuple[str | None, ...]


def single(value: Any) -> Array:
    """One value for all cells of any grid."""
    return np.full((1, 1), value)


class Grid:
    """Cells, and each index's member at each cell. A parent's indices are carried on demand."""

    def __init__(
        self,
        shape: tuple[int, int] = (1, 1),
        parent: Grid | None = None,
        carry: Callable[[Array], Array] | None = None,
        values: Values | None = None,
    ) -> None:
        self.shape, self.parent, self._carry = shape, parent, carry
        self._own = values or {}
        self._values: dict[Hashable, Array] = {}

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    def __getitem__(self, name: Hashable) -> Array:
        if name not in self._values:
            found = self._own.get(name)
            if found is None:
                assert self.parent is not None
                found = self.inherit(self.parent, self.parent[name])
            self._values[name] = found() if callable(found) else found
        return self._values[name]

    def drawn_from(self, over: Tuples, names: Places) -> Array | None:
        """The positions in `over` of these indices' members, if a loop over it bound them."""
        grid = None if None in names else self
        while grid is not None:
            if (over, names) in grid._own:
                return self.inherit(grid, grid[over, names])
            grid = None if any(name in grid._own for name in names) else grid.parent
        return None

    def inherit(self, ancestor: Grid, array: Array) -> Array:
        """An array on an ancestor's cells, on the cells that descend from them here."""
        if self is ancestor or array.shape == (1, 1):
            return array
        assert self.parent is not None
        array = self.parent.inherit(ancestor, array)
        return self._carry(array) if self._carry and array.shape != (1, 1) else array

    def has_cells_of(self, ancestor: Grid) -> bool:
        if self is ancestor or self.parent is None:
            return self is ancestor
        same = self._carry is None and self.shape == self.parent.shape
        return same and self.parent.has_cells_of(ancestor)

    def bind(self, values: Values) -> Grid:
        return Grid(self.shape, self, None, values)

    def with_axis(self, name: str, codes: Array) -> Grid:
        flat = self.flattened()
        return Grid((flat.shape[0], len(codes)), flat, None, {name: codes[None, :]})

    def with_tuples(self, over: Tuples, names: Places) -> Grid:
        """This grid's one tuple, paired with each of `over`. Nothing needs copying."""
        values: dict[Hashable, Array | Callable[[], Array]] = {
            name: column[:, None] for name, column in zip(names, over.columns, strict=True)
        }
        values[over, names] = lambda: np.arange(over.size, dtype=np.int32)[:, None]
        return Grid((over.size, self.shape[1]), self, None, values)

    def take_tuples(self, tuples: Array, values: Values | None = None) -> Grid:
        def carry(array: Array) -> Array:
            return array.take(tuples, axis=0) if array.shape[0] > 1 else array

        return Grid((len(tuples), self.shape[1]), self, carry, values)

    def take_pairs(
        self, tuples: Array, over: Tuples, positions: Array, places: Places, new: Sequence[str]
    ) -> Grid:
        """Some tuples, each paired with a tuple of `over`, which binds the `new` indices."""
        positions = positions[:, None]
        values: dict[Hashable, Array | Callable[[], Array]] = {(over, places): positions}
        for name, column in zip(places, over.columns, strict=True):
            if name in new:
                values[name] = partial(_members_at, column, positions)
        return self.take_tuples(tuples, values)

    def take_steps(self, steps: Array) -> Grid:
        def carry(array: Array) -> Array:
            return array.take(steps, axis=1) if array.shape[1] > 1 else array

        return Grid((self.shape[0], len(steps)), self, carry)

    def take_cells(self, cells: Array) -> Grid:
        tuples, steps = np.divmod(cells, max(self.shape[1], 1))

        def carry(array: Array) -> Array:
            return np.broadcast_to(array, self.shape)[tuples, steps][:, None]

        return Grid((len(cells), 1), self, carry)

    def flattened(self) -> Grid:
        return self if self.shape[1] == 1 else self.take_cells(np.arange(self.size))

    def where(self, mask: Array) -> Grid:
        if mask.all():
            return self
        kept = np.flatnonzero(mask)
        if mask.shape[1] == 1:
            return self.take_tuples(kept)
        return self.take_steps(kept) if mask.shape[0] == 1 else self.take_cells(kept)

    def narrowed(self, names: set[str]) -> Grid:
        """Without the directions in which none of these indices varies."""
        shape = np.broadcast_shapes((1, 1), *(self[name].shape for name in names))
        first = np.zeros(1, int)
        grid = self.take_tuples(first) if shape[0] < self.shape[0] else self
        return grid.take_steps(first) if shape[1] < self.shape[1] else grid

    def cell_numbers(self) -> tuple[Array, Array]:
        """Two arrays whose sum numbers the cells."""
        tuples, steps = self.shape
        return np.arange(tuples)[:, None] * steps, np.arange(steps)[None, :]

    def choose(
        self, mask: Array, then: Callable[[Grid], Array], otherwise: Callable[[Grid], Array]
    ) -> Array:
        """Like `np.where`, but each side is worked out only on its own cells."""
        if mask.all() or not mask.any():
            return then(self) if mask.all() else otherwise(self)
        yes, no = then(self.where(mask)), otherwise(self.where(~mask))
        if mask.shape[1] == 1:
            return _interleave(mask[:, 0], yes, no)
        if mask.shape[0] == 1:
            return _interleave(mask[0], yes.T, no.T).T
        return _interleave(mask.ravel(), yes, no).reshape(self.shape)

    def reduce_onto(self, ancestor: Grid, values: Array, function: str = "sum") -> Array:
        """For each cell of an ancestor, the sum, product, min or max over its descendants."""
        operation, start = _REDUCTIONS[function]
        result = np.full(ancestor.size, start)
        if self.size:
            target = sum(self.inherit(ancestor, part) for part in ancestor.cell_numbers())
            assert isinstance(target, np.ndarray)
            values = np.broadcast_to(values, self.shape)
            if target.shape[1] == 1:
                values = operation.reduce(values, axis=1, keepdims=True)
            operation.at(result, np.broadcast_to(target, values.shape).ravel(), values.ravel())
        return result.reshape(ancestor.shape)


_REDUCTIONS: dict[str, tuple[np.ufunc, float]] = {
    "sum": (np.add, 0.0),
    "product": (np.multiply, 1.0),
    "min": (np.minimum, np.inf),
    "max": (np.maximum, -np.inf),
}


def _members_at(column: Array, positions: Array) -> Array:
    return np.asarray(column.take(positions))


def _interleave(mask: Array, yes: Array, no: Array) -> Array:
    merged = np.empty((len(mask), max(yes.shape[1], no.shape[1])), np.result_type(yes, no))
    merged[mask], merged[~mask] = yes, no
    return merged
