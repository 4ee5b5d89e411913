"""A compiled model: sparse arrays for a solver, and the way back to labels."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import polars as pl
from numpy.typing import NDArray

from dieter_dsl.errors import indexed_name

Floats = NDArray[np.float64]
Ints = NDArray[np.int32]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Block:
    """The adjacent columns of one variable, or rows of one constraint.

    Its cells form a grid of sparse tuples by steps of a dense axis, read tuple by tuple.
    """

    name: str
    start: int
    shape: tuple[int, int]
    codes: tuple[Ints, ...] = ()
    """For each index, its members' codes as a 2-D array that broadcasts to `shape`."""
    step: Ints | None = None
    """Each cell's position in the ordered set (time), broadcasting likewise; None without one."""
    kept: Ints | None = None
    """The cells that became rows, ascending; None if all did. The others could never bind."""

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1] if self.kept is None else len(self.kept)

    @property
    def span(self) -> slice:
        return slice(self.start, self.start + self.size)

    def spread(self, grid: Ints) -> Ints:
        """One entry of `grid` for each of the block's rows or columns."""
        cells = np.broadcast_to(grid, self.shape).ravel()
        return cells if self.kept is None else cells[self.kept]

    def codes_at(self, position: int) -> tuple[int, ...]:
        """The members behind the program's row or column number `position`."""
        cell = position - self.start if self.kept is None else self.kept[position - self.start]
        where = divmod(int(cell), self.shape[1])
        return tuple(int(np.broadcast_to(codes, self.shape)[where]) for codes in self.codes)


@dataclass(frozen=True)
class Program:
    """Optimise `cost @ x + offset` with `row_lower <= A @ x <= row_upper` and bounds on `x`.

    `A` is in CSR form. Within a row the columns ascend and no coefficient is zero. Every number
    is finite, except that an absent bound is infinite.
    """

    maximize: bool
    offset: float
    cost: Floats
    column_lower: Floats
    column_upper: Floats
    integer: Flags
    row_lower: Floats
    row_upper: Floats
    starts: Ints
    columns: Ints
    coefficients: Floats
    variables: Mapping[str, Block] = field(default_factory=dict)
    constraints: Mapping[str, Block] = field(default_factory=dict)
    labels: pl.Series = field(default_factory=lambda: pl.Series(dtype=pl.String))
    """The text of each member, by code."""

    @property
    def row_count(self) -> int:
        return len(self.row_lower)

    @property
    def column_count(self) -> int:
        return len(self.cost)

    @property
    def nonzero_count(self) -> int:
        return len(self.coefficients)

    def row_of(self, entry: int) -> int:
        """The row that holds an entry of `columns` and `coefficients`."""
        return int(np.searchsorted(self.starts, entry, "right")) - 1

    def name_at(self, blocks: Mapping[str, Block], position: int) -> str:
        """A row of `constraints`, or a column of `variables`, as `Name[label, label]`."""
        block = block_at(blocks, position)
        return indexed_name(block.name, (self.labels[code] for code in block.codes_at(position)))


def block_at(blocks: Mapping[str, Block], position: int) -> Block:
    """The block that holds a row or column."""
    return next(b for b in blocks.values() if b.start <= position < b.start + b.size)
