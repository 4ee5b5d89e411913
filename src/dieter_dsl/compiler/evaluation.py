"""Evaluates each kind of tree on a grid: sets, members, numbers and conditions.

Nothing here stops at bad data. It is noted in `faults`, and evaluation goes on with NaN or ABSENT,
so that one run finds every problem.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial, reduce
from typing import Any, Self

import numpy as np

from dieter_dsl.compiler.effort import spares_a_sum
from dieter_dsl.compiler.faults import Complaint, FaultLog
from dieter_dsl.compiler.given import GivenValues
from dieter_dsl.compiler.grid import Grid, single
from dieter_dsl.compiler.interpolation import interpolated
from dieter_dsl.compiler.labels import Labels
from dieter_dsl.compiler.lookups import enter, locate, places, read_input
from dieter_dsl.compiler.members import (
    COMPARISONS,
    compare_members,
    evaluate_member,
    is_member,
    member_or_absent,
)
from dieter_dsl.compiler.program import Block
from dieter_dsl.compiler.sets import evaluate_set, expand
from dieter_dsl.compiler.tabulation import Tabulation
from dieter_dsl.compiler.tuples import Array, Tuples
from dieter_dsl.data.case import Case
from dieter_dsl.errors import DataError
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.duals import right_side_per_unit
from dieter_dsl.language.recursion import own_uses
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tree import Node


def _rounded(values: Array, digits: Array | None = None) -> Array:
    """As Python rounds. numpy differs from it after the point, as for 2.675."""
    if digits is None:
        return np.round(values)
    return np.asarray(np.vectorize(round, [float])(values, digits.astype(int)))


_OPERATIONS: dict[str, Any] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "**": np.power,
    "sqrt": np.sqrt, "exp": np.exp, "log": np.log, "abs": np.abs, "floor": np.floor,
    "ceil": np.ceil, "trunc": np.trunc, "min": np.minimum, "max": np.maximum, "mod": np.mod,
    "floordiv": np.floor_divide, "round": _rounded,
}  # fmt: skip
MOST_READINGS = 12


class Evaluator:
    def __init__(
        self, model: Model, case: Case, memory_limit: float = math.inf, broadcast: bool = True
    ) -> None:
        self.model, self.case, self.memory_limit = model, case, memory_limit
        self.broadcast = broadcast
        """Whether ordered sets become a dense axis. Without, everything is joined."""
        self.faults, self.labels = FaultLog(case), Labels(model, case.members)
        self.given = GivenValues(model, case)
        self.variables: dict[str, Block] = {}
        self.efforts: dict[int, tuple[Node, int]] = {}
        """The cells that trees take, by their ids."""
        self._sets: dict[Node, Tuples] = {}
        self._tabulations: dict[str, Tabulation | None] = {}

    def apart(self) -> Self:
        """An evaluator for looking ahead: nothing that it finds wrong is told."""
        other = copy.copy(self)
        other.faults, other._sets = FaultLog(self.case), dict(self._sets)
        other._tabulations = {}
        return other

    def sound_tuples(self, node: Node) -> Tuples | None:
        """A set that may never be needed; None, and no error, if the data does not give it."""
        if node not in self._sets:
            trial = self.apart()
            trial.faults.errors, trial.faults.warnings = [], self.faults.warnings
            with suppress(DataError):
                trial.tuples(node)
            if not trial.faults.errors:
                self._sets.update(trial._sets)
        return self._sets.get(node)

    def tuples(self, node: Node) -> Tuples:
        if node not in self._sets:
            self._sets[node] = evaluate_set(self, node)
        return self._sets[node]

    def member(self, node: Node, grid: Grid, like: Array | None = None) -> Array:
        """Codes. A written-out label is looked for in the sets of the codes in `like`."""
        return evaluate_member(self, node, grid, like)

    # Numbers

    def value(self, node: Node, grid: Grid) -> Array:
        match node:
            case tree.Number(number):
                return single(float(number))
            case tree.Ref(name):
                component = self.model.components[name]
                if isinstance(component, parts.InputDef):
                    return read_input(self, node, component, grid)
                if isinstance(component, parts.Formula):
                    table = self.tabulation(component)
                    return table.at(node, grid) if table else self.value(*enter(self, node, grid))
                return self.solved(node, grid)
            case tree.Part():
                return self.part(node, grid)
            case tree.Dual():
                return self.dual(node, grid)
            case tree.Negative(operand):
                return -self.value(operand, grid)
            case tree.Arithmetic(operator, left, right):
                return self.compute(operator, self._operands(node, grid), node, grid, left, right)
            case tree.Call(function, arguments):
                values = [self.value(argument, grid) for argument in arguments]
                if function in ("min", "max"):
                    return reduce(_OPERATIONS[function], values)
                return self.compute(function, values, node, grid, node)
            case tree.Choice(condition, then, otherwise):
                return grid.choose(
                    self.holds(condition, grid),
                    lambda part: self.value(then, part),
                    lambda part: self.value(otherwise, part),
                )
            case tree.Position(member):
                codes = self.member(member, grid)
                first = self.labels.base_set_of(codes)[1].start
                return np.asarray(codes - first + 1, float)
            case tree.Size(tree.Slice() | tree.Window() as over):
                count = over.places.count(None) if isinstance(over, tree.Slice) else 1
                binder = tree.Binder(tuple(f"#{i}" for i in range(count)), over, at=node.at)
                return self._aggregate(tree.Aggregate("sum", tree.Number(1), (binder,)), grid)
            case tree.Size(over):
                return single(float(self.tuples(over).size))
            case tree.Aggregate(_, tree.Curve() as curve):
                return interpolated(self, node, curve, grid)
            case tree.Aggregate():
                return self._aggregate(node, grid)
        return self.holds(node, grid).astype(float)

    def tabulation(self, formula: parts.Formula) -> Tabulation | None:
        """Most formulas have none, and are worked out where they are used."""
        if formula.name not in self._tabulations:
            is_kept = getattr(formula, "tabulated", False) or own_uses(formula)
            self._tabulations[formula.name] = Tabulation(self, formula) if is_kept else None
        return self._tabulations[formula.name]

    def _operands(self, node: tree.Arithmetic, grid: Grid) -> tuple[Array, Array]:
        for factor, other in (node.left, node.right), (node.right, node.left):
            if node.operator == "*" and spares_a_sum(self, factor, other, grid):
                numbers = self.value(factor, grid)
                return numbers, grid.choose(
                    numbers != 0, partial(self.value, other), lambda _: single(0.0)
                )
        return self.value(node.left, grid), self.value(node.right, grid)

    def _aggregate(self, node: tree.Aggregate, grid: Grid) -> Array:
        outer = grid.narrowed(tree.free_indices(node))
        summand = node.body if node.function == "sum" else None
        inner = expand(self, outer, node.binders, node.condition, summand)
        values = self.value(node.body, inner) if inner.size else single(0.0)
        with np.errstate(invalid="ignore", over="ignore"):
            result = inner.reduce_onto(outer, values, node.function)
        if node.function == "product" and np.isfinite(values).all():
            self.undefined(node, outer, np.isinf(result), [node])
        if node.function in ("sum", "product"):
            if not np.isnan(values).any():
                self.undefined(node, outer, np.isnan(result), [node])
            return result
        empty = inner.reduce_onto(outer, single(1.0)) == 0
        what = f"`{text_of(node)}` has nothing to choose from"
        self.refuse(node, outer, empty, what, "give it a condition on size(...).")
        return np.where(empty, np.nan, result)

    def compute(
        self, operation: str, operands: Sequence[Array], node: Node, grid: Grid, *inputs: Node
    ) -> Array:
        """An operation that must not divide by zero, overflow or give NaN."""
        try:
            with np.errstate(divide="raise", invalid="raise", over="raise", under="ignore"):
                return np.asarray(_OPERATIONS[operation](*operands))
        except FloatingPointError:
            with np.errstate(all="ignore"):
                result = _OPERATIONS[operation](*operands)
        largest = np.maximum.reduce(np.abs(np.broadcast_arrays(*operands)))
        bad = (np.isnan(result) & ~np.isnan(largest)) | (np.isinf(result) & np.isfinite(largest))
        self.undefined(node, grid, bad, inputs)
        return np.where(bad, np.nan, result)

    def solved(self, node: tree.Ref, grid: Grid) -> Array:
        """A variable's values or a constraint's duals. Before a solve, any number will do."""
        locate(self, node, grid)
        return single(1.0)

    def part(self, node: tree.Part, grid: Grid) -> Array:
        return self.value(node.whole, grid)

    def dual(self, node: tree.Dual, grid: Grid) -> Array:
        if node.per is None:
            return self.solved(node.row, grid)
        gain = right_side_per_unit(self.model.components, node, tree.free_indices(node))
        assert gain is not None
        gains = self.value(gain, grid)
        return gains * grid.choose(
            gains < 0,
            lambda part: self.dual_when_moved(node.row, part, -1),
            lambda part: self.dual_when_moved(node.row, part, 1),
        )

    def dual_when_moved(self, row: tree.Ref, grid: Grid, direction: int) -> Array:
        """A row's dual, for a right-hand side that rises (1) or falls (-1)."""
        return self.solved(row, grid)

    # Conditions

    def holds(self, node: Node, grid: Grid) -> Array:
        match node:
            case tree.Logic("&", left, right):
                rest = self.holds(left, grid)
                return grid.choose(rest, lambda g: self.holds(right, g), lambda _: single(False))
            case tree.Logic("|", left, right):
                done = self.holds(left, grid)
                return grid.choose(done, lambda _: single(True), lambda g: self.holds(right, g))
            case tree.Not(operand):
                return ~self.holds(operand, grid)
            case tree.Between(lower, middle, upper):
                above = self._compare("<=", lower, middle, grid)
                return np.asarray(above & self._compare("<=", middle, upper, grid))
            case tree.Comparison(operator, left, right):
                return self._compare(operator, left, right, grid)
            case tree.Membership(tree.Named(name), (tree.Label(text),)) if (
                name in self.labels.ranges
            ):
                return single(bool(self.labels.codes_of(text, frozenset([name]))))
            case tree.Membership(over, members):
                tuples = self.tuples(over)
                pairs = zip(members, map(self.labels.sets_of, tuples.columns), strict=True)
                if not tuples.size:
                    return single(False)
                return tuples.find([member_or_absent(self, m, grid, s) for m, s in pairs]) >= 0
            case tree.Given(tree.Ref(name, arguments)):
                wanted = zip(arguments, self.model.dimensions(name), strict=True)
                codes = [member_or_absent(self, a, grid, d.sets) for a, d in wanted]
                found = np.isfinite(self.given.at(name, codes))
                for _, positions in places(self, self.model.components[name], codes):
                    found = found if positions.min() >= 0 else found & (positions >= 0)
                return np.asarray(found)
        return np.asarray(self.value(node, grid) != 0)

    def _compare(self, operator: str, left: Node, right: Node, grid: Grid) -> Array:
        if is_member(self.model, left):
            return compare_members(self, operator, left, right, grid)
        return np.asarray(COMPARISONS[operator](self.value(left, grid), self.value(right, grid)))

    # Faults

    def refuse(
        self,
        node: Node,
        grid: Grid,
        mask: Array,
        what: Complaint,
        fix: str,
        inputs: Sequence[Node] = (),
    ) -> None:
        """Notes the first bad cell. After another fault it may be a mere echo, so is left out."""
        if not self.faults.errors and self.faults.readings is None and mask.any():
            self._tell(node, grid, mask, what, fix, inputs)

    def undefined(self, node: Node, grid: Grid, mask: Array, inputs: Sequence[Node]) -> None:
        what = f"`{text_of(node)}` is not a finite number"
        fix = "correct these inputs, or give the formula a condition."
        # It is no echo of another fault, but one bad input spoils many formulas: tell the first.
        if not self.faults.has_told_undefined and self.faults.readings is None and mask.any():
            self.faults.has_told_undefined = True
            self._tell(node, grid, mask, what, fix, inputs)

    def _tell(
        self, node: Node, grid: Grid, mask: Array, what: Complaint, fix: str, inputs: Sequence[Node]
    ) -> None:
        cells = np.flatnonzero(np.broadcast_to(mask, grid.shape))
        cell = grid.take_cells(cells[:1])
        text = f"in {self.faults.row_at(cell)}, {what if isinstance(what, str) else what(cell)}"
        text += f" (and {len(cells) - 1:,} more like it)." if len(cells) > 1 else "."
        readings = self.faults.readings_of(lambda: [self.value(part, cell) for part in inputs])
        text += "".join(f"\n    with {reading}" for reading in readings[:MOST_READINGS])
        self.faults.add(node.at.fault(text, fix))
