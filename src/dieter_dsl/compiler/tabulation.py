"""Works a formula out once for each tuple; a step at a time if it uses its own earlier values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from dieter_dsl.compiler import memory
from dieter_dsl.compiler.grid import Grid, single
from dieter_dsl.compiler.lookups import locate
from dieter_dsl.compiler.tuples import Array
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.recursion import recursion_of

if TYPE_CHECKING:
    from dieter_dsl.compiler.evaluation import Evaluator


class StepOrder:
    """The tuples of a formula's domain, by their positions, and the order to work them out in."""

    def __init__(self, evaluator: Evaluator, formula: parts.Formula) -> None:
        self.evaluator, self.formula = evaluator, formula
        self.factors = [evaluator.tuples(factor) for factor in formula.domain]
        self.size = math.prod(factor.size for factor in self.factors)
        self.recursion = recursion_of(formula)

    def members(self, positions: Array) -> dict[str, Array]:
        own = np.unravel_index(positions, [factor.size for factor in self.factors])
        pairs = zip(self.factors, own, strict=True)
        columns = (column[at][:, None] for factor, at in pairs for column in factor.columns)
        return dict(zip(self.formula.indices, columns, strict=True))

    def turns(self, positions: Array) -> Array:
        """A tuple may use only those with an earlier turn."""
        if self.recursion is None:
            return np.zeros(len(positions), int)
        index, operator = self.recursion
        codes = self.members(positions)[index].ravel()
        return codes if operator == "-" else -codes

    def used_by(self, node: tree.Ref, grid: Grid, turn: float = math.inf) -> Array:
        """The position that each cell refers to; -1 if it is refused."""
        terms, outside = locate(self.evaluator, node, grid)
        positions = np.broadcast_to(np.where(outside, -1, sum(terms, single(0))), grid.shape)
        if turn < math.inf:
            turns = self.turns(np.maximum(positions, 0).ravel()).reshape(grid.shape)
            too_late = (positions >= 0) & (turns >= turn)
            what = f"{node.name} needs its own value at this step, or at one beyond it"
            self.evaluator.refuse(node, grid, too_late, what, "make its lag 1 or more.")
            positions = np.where(too_late, -1, positions)
        return positions


@dataclass
class _NotYet(Exception):
    positions: Array


class Tabulation:
    """Only the tuples that are asked for, and those that they need, are worked out."""

    def __init__(self, evaluator: Evaluator, formula: parts.Formula) -> None:
        self.steps = steps = StepOrder(evaluator, formula)
        if (needed := steps.size * memory.BYTES_PER_CELL) > evaluator.memory_limit:
            what, fix = f"{formula.name} has {steps.size:,} values", "give it smaller sets."
            raise memory.too_large(str(formula.at), what, needed, evaluator.memory_limit, fix)
        # The last entry is for position -1.
        self.values, self.known = np.full(steps.size + 1, np.nan), np.zeros(steps.size + 1, bool)
        self.known[-1] = True
        self.turn = math.inf
        """That of the tuples which are being worked out."""

    def at(self, node: tree.Ref, grid: Grid) -> Array:
        positions = self.steps.used_by(node, grid, self.turn)
        if len(missing := np.unique(positions[~self.known[positions]])):
            if self.turn < math.inf:
                raise _NotYet(missing)
            self._fill(missing)
        return np.asarray(self.values[positions])

    def _fill(self, wanted: Array) -> None:
        """A list stands in for recursion, which could not go back through a year of hours."""
        evaluator, formula = self.steps.evaluator, self.steps.formula
        pending = list(self._by_turn(wanted))
        while pending:
            positions = pending.pop()
            if not len(positions := positions[~self.known[positions]]):
                continue
            grid = Grid((len(positions), 1), values=dict(self.steps.members(positions).items()))
            self.turn = self.steps.turns(positions[:1]).item()
            try:
                with evaluator.faults.working_on(formula, grid):
                    self.values[positions] = evaluator.value(formula.body, grid)[:, 0]
                self.known[positions] = True
            except _NotYet as first:
                pending += [positions, *self._by_turn(first.positions)]
            finally:
                self.turn = math.inf

    def _by_turn(self, positions: Array) -> Sequence[Array]:
        """The latest first."""
        turns = self.steps.turns(positions)
        order = np.argsort(-turns, kind="stable")
        return np.split(positions[order], np.flatnonzero(np.diff(turns[order])) + 1)
