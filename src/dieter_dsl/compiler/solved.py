"""Evaluates a model's formulas at a solution."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from dieter_dsl.compiler import effort
from dieter_dsl.compiler.evaluation import Evaluator
from dieter_dsl.compiler.grid import Grid, single
from dieter_dsl.compiler.linear import add_up, terms_of
from dieter_dsl.compiler.lookups import arguments, locate
from dieter_dsl.compiler.members import is_member
from dieter_dsl.compiler.one_sided import one_sided_duals
from dieter_dsl.compiler.program import Block, Floats, Program
from dieter_dsl.compiler.sets import domain_grid
from dieter_dsl.compiler.shares import part_of
from dieter_dsl.compiler.tuples import ABSENT, Array, Tuples
from dieter_dsl.data.case import Case
from dieter_dsl.errors import Fault
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.tree import Node


def on_cells(block: Block, numbers: Floats) -> Array:
    """A block's part of a solution vector, on its grid. A row that was left out has the dual 0."""
    if block.kept is None:
        return numbers[block.span].reshape(block.shape)
    cells = np.zeros(block.shape)
    cells.ravel()[block.kept] = numbers[block.span]
    return cells


class SolvedEvaluator(Evaluator):
    """What cannot be worked out, such as a share of nothing, is NaN."""

    def __init__(
        self, model: Model, case: Case, program: Program, values: Floats, duals: Floats | None
    ) -> None:
        super().__init__(model, case)
        self.variables, self.constraints = dict(program.variables), program.constraints
        self.values, self.duals = values, duals
        self._rows: dict[str, Tuples] = {}
        self._program, self._one_sided = program, dict[tuple[str, int], Floats]()
        self._undecided = False

    def undefined(self, node: Node, grid: Grid, mask: Array, inputs: Sequence[Node]) -> None:
        """Not a fault here."""

    def holds(self, node: Node, grid: Grid) -> Array:
        """A condition that lacks data comes out false, where a number would come out NaN."""
        faults, earlier = self.faults, self.faults.errors
        faults.errors, faults.explained = [], set()
        result = super().holds(node, grid)
        self._undecided |= bool(faults.errors)
        faults.errors = list(dict.fromkeys(earlier + faults.errors))
        return result

    def solved(self, node: tree.Ref, grid: Grid) -> Array:
        positions, outside = locate(self, node, grid)
        self._undecided |= node.name in self.constraints and self.duals is None
        if outside.all():
            return single(np.nan)
        if node.name in self.variables:
            numbers = self.values[self.variables[node.name].span]
            found = numbers.take(add_up(positions), mode="clip")
        else:
            found = self._duals_at(node, grid, self.duals)
        return np.where(outside, np.nan, found) if outside.any() else found

    def part(self, node: tree.Part, grid: Grid) -> Array:
        return part_of(self, node, grid)

    def dual_when_moved(self, row: tree.Ref, grid: Grid, direction: int) -> Array:
        found, key = self.solved(row, grid), (row.name, direction)
        if self.duals is None:
            return found
        if key not in self._one_sided:
            rows = self.constraints[row.name].span
            self._one_sided[key] = one_sided_duals(
                self._program, self.values, self.duals, rows, direction
            )
        return np.where(np.isnan(found), np.nan, self._duals_at(row, grid, self._one_sided[key]))

    def _duals_at(self, row: tree.Ref, grid: Grid, duals: Floats | None) -> Array:
        """0 where a condition left no row, and NaN if there are no duals."""
        name, block, codes = row.name, self.constraints[row.name], arguments(self, row, grid)()
        if duals is None:
            return single(np.nan)
        if name not in self._rows:
            self._rows[name] = Tuples([block.spread(c) for c in block.codes], block.size)
        return np.asarray(np.append(duals[block.span], 0.0)[self._rows[name].find(codes)])

    def table(self, component: parts.Formula | parts.InputDef) -> tuple[Block, Array, list[Fault]]:
        """A component's value at each tuple of its domain, and why some are NaN.

        A very large table that is mostly 0 lacks the tuples at which it must be.
        """
        self.faults.errors, self.faults.explained, self._undecided = [], set(), False
        sets, self._tabulations = dict(self._sets), {}  # a kept value would not tell its faults
        itself = tree.Ref(component.name, tuple(map(tree.Index, component.indices)))
        size = math.prod(self.tuples(factor).size for factor in component.domain)
        is_huge_input = isinstance(component, parts.InputDef) and size > effort.HUGE_TABLE
        number = None if is_member(self.model, itself) else itself
        grid = domain_grid(self, component, tree.Given(itself) if is_huge_input else None, number)
        codes = tuple(grid[index] for index in component.indices)
        with self.faults.working_on(component, grid):
            evaluate = self.member if is_member(self.model, itself) else self.value
            numbers = evaluate(itself, grid) if grid.size else single(np.nan)
        if self._undecided:  # so are the sets that were derived on the way
            numbers, self._sets = single(ABSENT if is_member(self.model, itself) else np.nan), sets
        return Block(component.name, 0, grid.shape, codes), numbers, self.faults.errors

    def objective_parts(self, body: Node | None = None) -> dict[str, float]:
        """The objective, split over the named expressions that it merely adds up.

        `body` is a tree to split in place of the objective's own.
        """
        objective = self.model.objective
        totals = dict.fromkeys(self._leaves(objective.name), 0.0)
        for term in terms_of(self, body or objective.body, Grid(), path=(objective.name,)):
            numbers = term.numbers * (self.values[add_up(term.column)] if term.column else 1)
            part = next((n for n in term.path if n not in self._totals), term.path[-1])
            total = float(np.broadcast_to(numbers, term.grid.shape).sum())
            totals[part] = totals.get(part, 0.0) + total
        return totals

    @cached_property
    def _totals(self) -> dict[str, list[str]]:
        """The expressions made only of others, settings and weights, each with those others."""
        totals, model = {}, self.model.as_written
        for formula in model.all(parts.Formula):
            refs = [n.name for n in tree.walk(formula.body) if isinstance(n, tree.Ref)]
            used = [model.components[name] for name in refs]
            inner = [c.name for c in used if isinstance(c, parts.ExpressionDef)]
            parameters = [c for c in used if c.noun == "parameter"]
            weights = [c for c in parameters if not c.indices or c in model.with_role("weight")]
            if inner and formula.name not in inner and len(inner) + len(weights) == len(used):
                totals[formula.name] = inner
        return totals

    def _leaves(self, name: str) -> list[str]:
        if name not in self._totals:
            return [name]
        return [leaf for inner in self._totals[name] for leaf in self._leaves(inner)]
