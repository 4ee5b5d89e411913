"""Turns one constraint's terms into rows of a CSR matrix."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dieter_dsl.compiler.grid import Grid
from dieter_dsl.compiler.linear import Term, add_up
from dieter_dsl.compiler.tuples import Array
from dieter_dsl.packing import is_new

SMALLEST_COEFFICIENT = 1e-9  # HiGHS drops what is no larger
# What is left of a sum, relative to its terms, when they only fail to cancel by rounding.
_ROUNDING = 8 * np.finfo(float).eps


@dataclass(frozen=True)
class Rows:
    """Entries in row order, with ascending columns, no repeats and no zeros."""

    lengths: Array
    keys: Array
    """`row << 32 | column`, so storing one in 32 bits gives the column."""
    coefficients: Array
    tiny: Array
    """The entries that a solver would take as zero."""


def rows_of(grid: Grid, terms: Sequence[Term], wanted: Array) -> Rows:
    """The entries of each of the grid's cells. Rows that are not `wanted` stay empty."""
    # With one entry of each term in each row, interleaving them usually leaves nothing to sort.
    interleave = all(term.grid.has_cells_of(grid) for term in terms)
    keys, coefficients = _entries(grid, terms, interleave)
    count = len(keys)
    if not (keys[1:] > keys[:-1]).all():
        order = np.argsort(keys, kind="stable")  # it merges the terms' runs, which are sorted
        keys, coefficients = _add_repeats(keys.take(order), coefficients.take(order))
    tiny = np.empty(0, int)
    has_small = any((abs(term.numbers) <= SMALLEST_COEFFICIENT).any() for term in terms)
    if has_small or len(keys) < count or not wanted.all():
        keep = coefficients != 0 if wanted.all() else (coefficients != 0) & wanted[keys >> 32]
        keys, coefficients = keys[keep], coefficients[keep]
        tiny = np.flatnonzero(abs(coefficients) <= SMALLEST_COEFFICIENT)
    if interleave and len(keys) == count:
        return Rows(np.full(grid.size, len(terms)), keys, coefficients, tiny)
    return Rows(np.bincount(keys >> 32, minlength=grid.size), keys, coefficients, tiny)


def _entries(grid: Grid, terms: Sequence[Term], interleave: bool) -> tuple[Array, Array]:
    count = sum(term.grid.size for term in terms)
    keys, coefficients = np.empty(count, np.int64), np.empty(count)
    rows = [part << 32 for part in grid.cell_numbers()]
    start = 0
    for number, term in enumerate(sorted(terms, key=_first_column)):
        stop = start + term.grid.size
        slots = slice(number, None, len(terms)) if interleave else slice(start, stop)
        addends = [term.grid.inherit(grid, part) for part in rows] + (term.column or [])
        add_up(addends, out=keys[slots].reshape(term.grid.shape))
        coefficients[slots].reshape(term.grid.shape)[...] = term.numbers
        start = stop
    return keys, coefficients


def _first_column(term: Term) -> int:
    return sum(int(part[0, 0]) for part in term.column or ())


def _add_repeats(keys: Array, coefficients: Array) -> tuple[Array, Array]:
    is_first = is_new(keys)
    if is_first.all():
        return keys, coefficients
    repeats = np.flatnonzero(~is_first)
    owners = repeats - np.arange(1, len(repeats) + 1)
    sums, addends = coefficients[is_first], coefficients.take(repeats)
    np.add.at(sums, owners, addends)
    sums[owners[abs(sums.take(owners)) <= _ROUNDING * abs(addends)]] = 0
    return keys[is_first], sums
