"""Evaluates `formula.part(n, t)`: the terms whose variables have those members first."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from dieter_dsl.compiler.grid import Grid, single
from dieter_dsl.compiler.linear import add_up, terms_of
from dieter_dsl.compiler.program import block_at
from dieter_dsl.compiler.tuples import Array, Tuples
from dieter_dsl.language import tree
from dieter_dsl.packing import grouped

if TYPE_CHECKING:
    from dieter_dsl.compiler.solved import SolvedEvaluator


def part_of(evaluator: SolvedEvaluator, node: tree.Part, grid: Grid) -> Array:
    """The formula is taken apart once for each tuple of its own indices, not for each cell."""
    names = sorted(tree.free_indices(node.whole))
    tuples, place = _distinct([grid[name] for name in names])
    once = Grid((len(tuples), 1), values={n: tuples[:, [i]] for i, n in enumerate(names)})
    members = [evaluator.member(member, grid) for member in node.members]
    total = single(0.0)
    for term in terms_of(evaluator, node.whole, once):
        if term.column is None:
            continue
        columns = add_up(term.column)
        block = block_at(evaluator.variables, int(columns.flat[0]))
        skipped = len(evaluator.model.components[block.name].added)
        leading = block.codes[skipped : skipped + len(members)]
        if len(leading) < len(members):
            continue
        owners, owner = _distinct(list(leading))
        cell = term.grid.inherit(once, np.arange(len(tuples))[:, None])
        slots = cell * len(owners) + block.spread(owner)[columns - block.start]
        amounts = term.numbers * evaluator.values[columns]
        slots, amounts = (np.broadcast_to(a, term.grid.shape).ravel() for a in (slots, amounts))
        sums = np.bincount(slots, amounts, len(tuples) * len(owners)).reshape(len(tuples), -1)
        found = Tuples.of_rows(owners).find(members)
        total = total + np.where(found < 0, 0.0, sums[place, found])
    return total


def _distinct(codes: list[Array]) -> tuple[Array, Array]:
    """The distinct tuples of codes that broadcast together, and each cell's place among them."""
    if not codes:
        return np.empty((1, 0), np.int32), single(0)
    cells = np.stack(np.broadcast_arrays(*codes), axis=-1)
    rows = cells.reshape(-1, len(codes))
    first, place = grouped(rows)
    return rows[first], place.reshape(cells.shape[:2])
