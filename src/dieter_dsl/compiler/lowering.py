"""Lowers a model and its data to a `Program`."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from dieter_dsl.compiler import memory
from dieter_dsl.compiler.convexity import needless_binaries
from dieter_dsl.compiler.data_checks import check_data
from dieter_dsl.compiler.evaluation import Evaluator
from dieter_dsl.compiler.grid import Grid, single
from dieter_dsl.compiler.linear import Term, add_up, terms_of
from dieter_dsl.compiler.matrix import SMALLEST_COEFFICIENT, Rows, rows_of
from dieter_dsl.compiler.program import Block, Program
from dieter_dsl.compiler.sets import domain_grid, expand
from dieter_dsl.compiler.tuples import Array
from dieter_dsl.compiler.unused import unused_data
from dieter_dsl.data.case import Case
from dieter_dsl.errors import DataError, Fault
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.curves import with_curves_written_out
from dieter_dsl.language.tree import Node

EMPTY_ROW_TOLERANCE = 1e-9
THREADS = 2  # the work is bound by memory, so more would gain little


@dataclass(frozen=True)
class Plan:
    """A constraint, worked out as far as it can be without an array the size of its rows."""

    constraint: parts.ConstraintDef
    grid: Grid
    terms: list[Term]
    lower: Array
    upper: Array

    @property
    def entry_count(self) -> int:
        return sum(term.grid.size for term in self.terms)

    @property
    def is_limited(self) -> Array:
        return np.asarray(np.isfinite(self.lower) | np.isfinite(self.upper))

    def rows(self) -> tuple[Rows, Array, Array, Array]:
        """The entries, each cell's lower and upper limit, and which cells are to be rows."""
        lower, upper = (
            np.broadcast_to(limit, self.grid.shape).ravel() for limit in (self.lower, self.upper)
        )
        keep = np.isfinite(lower) | np.isfinite(upper)
        rows = rows_of(self.grid, self.terms, keep)
        if not rows.lengths.all():  # an empty row stays only if it cannot hold
            violated = (lower > EMPTY_ROW_TOLERANCE) | (upper < -EMPTY_ROW_TOLERANCE)
            keep &= (rows.lengths > 0) | violated
        return rows, lower, upper, keep


class Lowering:
    """Making one finds every fault of the data; `program` then writes the arrays."""

    def __init__(
        self, model: Model, case: Case, *, allow_large: bool = False, broadcast: bool = True
    ) -> None:
        limit = math.inf if allow_large else memory.machine_memory()
        self.model = model = with_curves_written_out(model)
        """The model that the program is of."""
        self.evaluator = evaluator = Evaluator(model, case, limit, broadcast)
        check_data(evaluator)
        self.bounds = [self._bounds(variable) for variable in model.all(parts.VariableDef)]
        with evaluator.faults.working_on(model.objective, grid := Grid()):
            self.objective = list(terms_of(evaluator, model.objective.body, grid))
        is_finite = all(np.isfinite(term.numbers).all() for term in self.objective)
        if not is_finite and not evaluator.faults.errors:
            evaluator.undefined(model.objective.body, grid, single(True), [])
        self.plans = [self._plan(constraint) for constraint in model.all(parts.ConstraintDef)]
        if evaluator.faults.errors:
            raise DataError(*evaluator.faults.errors)
        self.column_count = sum(block.size for block in evaluator.variables.values())
        self.row_count = sum(plan.grid.size for plan in self.plans)
        self.entry_count = sum(plan.entry_count for plan in self.plans)
        self.build_bytes = (self.row_count + self.column_count) * memory.BYTES_PER_LINE
        self.build_bytes += self.entry_count * memory.BYTES_PER_NONZERO

    @property
    def warnings(self) -> tuple[Fault, ...]:
        return tuple(dict.fromkeys([*self.model.warnings, *self.evaluator.faults.warnings]))

    def _bounds(self, variable: parts.VariableDef) -> tuple[Array, Array]:
        evaluator = self.evaluator
        grid = domain_grid(evaluator, variable)
        start = sum(block.size for block in evaluator.variables.values())
        evaluator.variables[variable.name] = _block(evaluator, variable, grid, start)
        with evaluator.faults.working_on(variable, grid):
            lower = self._limit(variable.lower, grid, -math.inf)
            return lower, self._limit(variable.upper, grid, math.inf)

    def _limit(self, node: Node | None, grid: Grid, absent: float) -> Array:
        if node is None or not grid.size:
            return single(absent)
        values = self.evaluator.value(node, grid)
        if (impossible := values == -absent).any():
            self.evaluator.undefined(node, grid, impossible, [node])
        return values

    def _plan(self, constraint: parts.ConstraintDef) -> Plan:
        evaluator, body = self.evaluator, constraint.body
        domain = domain_grid(evaluator, constraint, constraint.condition, tree.Not(body))
        with evaluator.faults.working_on(constraint, domain):
            grid = expand(evaluator, domain, (), constraint.condition)
            if isinstance(body, tree.Between):
                left = body.middle
                lower = self._limit(body.lower, grid, -math.inf)
                upper = self._limit(body.upper, grid, math.inf)
                open_below = open_above = False
            else:
                left, sense = normal_form(evaluator.model, body)
                lower = upper = single(0.0)
                open_below, open_above = sense == "<=", sense == ">="
            terms, constant = [], single(0.0)
            with np.errstate(invalid="ignore"):
                for term in terms_of(evaluator, left, grid):
                    if term.column:
                        terms.append(term)
                    elif term.grid.has_cells_of(grid):
                        constant = constant + term.numbers
                    elif term.numbers.any():
                        constant = constant + term.grid.reduce_onto(grid, term.numbers)
                lower = single(-math.inf) if open_below else lower - constant
                upper = single(math.inf) if open_above else upper - constant
            if grid.size and (impossible := ~((lower < math.inf) & (upper > -math.inf))).any():
                what = "the row's constant is infinite on the wrong side, or not a number"
                evaluator.refuse(body, grid, impossible, what, "correct these inputs.", [left])
        return Plan(constraint, grid, terms, lower, upper)

    def fits(self, headroom: float) -> bool:
        """`headroom` is what the rest of the work needs, as a multiple of the build's memory."""
        return headroom * self.build_bytes <= self.evaluator.memory_limit

    def refuse_if_too_large(self, headroom: float = 1) -> None:
        size = (
            f"the model has {self.row_count:,} rows, {self.column_count:,} columns and "
            f"up to {self.entry_count:,} nonzeros"
        )
        fix = "use fewer steps (--hours, --resolution)"
        if largest := max(self.plans, key=lambda plan: plan.entry_count, default=None):
            fix += f", or look for a product of sets in {largest.constraint.name}, the largest."
        if max(self.row_count + self.column_count, self.entry_count) > memory.LARGEST_INDEX:
            raise DataError(Fault("", f"{size}, more than the solver can count.", fix))
        if not self.fits(headroom):
            needed = headroom * self.build_bytes
            raise memory.too_large("", size, needed, self.evaluator.memory_limit, fix)

    def program(self, progress: Callable[[str], None] | None = None) -> Program:
        """The arrays. It uses the plans up, to free them, so it can be called once."""
        self.refuse_if_too_large()
        model, variables = self.evaluator.model, self.evaluator.variables
        column_lower, column_upper = np.empty(self.column_count), np.empty(self.column_count)
        integer = np.zeros(self.column_count, bool)
        for variable, (lower, upper) in zip(model.all(parts.VariableDef), self.bounds, strict=True):
            block = variables[variable.name]
            column_lower[block.span].reshape(block.shape)[...] = lower
            column_upper[block.span].reshape(block.shape)[...] = upper
            if variable.integer:
                integer[block.span] = True
        cost, offset = self._costs()

        row_lower, row_upper = np.empty(self.row_count), np.empty(self.row_count)
        starts = np.zeros(self.row_count + 1, np.int32)
        columns, coefficients = np.empty(self.entry_count, np.int32), np.empty(self.entry_count)
        constraints: dict[str, Block] = {}
        limited = {plan.constraint.name: plan.is_limited for plan in self.plans}
        row = entry = 0
        for block, rows, lower, upper in self._rows(progress):
            constraints[block.name] = block = replace(block, start=row)
            row_lower[block.span], row_upper[block.span] = lower, upper
            starts[row + 1 : row + 1 + block.size] = entry + np.cumsum(rows.lengths)
            row, entries = row + block.size, slice(entry, entry + len(rows.keys))
            columns[entries], coefficients[entries] = rows.keys, rows.coefficients
            entry = entries.stop
        rows_made = {name: (block, limited[name]) for name, block in constraints.items()}
        self.evaluator.faults.warnings += unused_data(self.evaluator, rows_made)
        program = Program(
            maximize=model.objective.maximize,
            offset=offset,
            cost=cost,
            column_lower=column_lower,
            column_upper=column_upper,
            integer=integer,
            row_lower=row_lower[:row],
            row_upper=row_upper[:row],
            starts=starts[: row + 1],
            columns=columns[:entry],
            coefficients=coefficients[:entry],
            variables=variables,
            constraints=constraints,
            labels=self.evaluator.case.members.labels,
        )
        for needless in needless_binaries(self.evaluator, program):
            integer[needless] = False
        return program

    def _costs(self) -> tuple[Array, float]:
        cost, offset = np.zeros(self.column_count), 0.0
        while self.objective:
            term = self.objective.pop(0)
            numbers = np.broadcast_to(term.numbers, term.grid.shape)
            if not term.column:
                offset += float(numbers.sum())
            elif term.numbers.any():
                columns = np.broadcast_to(add_up(term.column), term.grid.shape)
                np.add.at(cost, columns.ravel(), numbers.ravel())
        return cost, offset

    def _rows(
        self, progress: Callable[[str], None] | None
    ) -> Iterator[tuple[Block, Rows, Array, Array]]:
        """In the model's order. numpy lets threads work on the next few constraints meanwhile."""
        pending: deque[tuple[Plan, Future[tuple[Rows, Array, Array, Array]]]] = deque()
        with ThreadPoolExecutor(THREADS) as pool:
            while self.plans or pending:
                while self.plans and len(pending) < 2 * THREADS:
                    plan = self.plans.pop(0)
                    pending.append((plan, pool.submit(plan.rows)))
                plan, future = pending.popleft()
                if progress:
                    progress(plan.constraint.name)
                rows, lower, upper, keep = future.result()
                block = _block(self.evaluator, plan.constraint, plan.grid, 0)
                if not keep.all():
                    block = replace(block, kept=np.flatnonzero(keep).astype(np.int32))
                    rows = replace(rows, lengths=rows.lengths[keep])
                    lower, upper = lower[keep], upper[keep]
                self._warn_of_tiny(plan.constraint, block, rows)
                yield block, rows, lower, upper

    def _warn_of_tiny(self, constraint: parts.ConstraintDef, block: Block, rows: Rows) -> None:
        if len(tiny := rows.tiny):
            faults = self.evaluator.faults
            row = int(np.searchsorted(np.cumsum(rows.lengths), tiny[0], side="right"))
            what = (
                f"{constraint.name} has {len(tiny):,} coefficient(s) of at most "
                f"{SMALLEST_COEFFICIENT:g}, which the solver takes as 0; the first is "
                f"{rows.coefficients[tiny[0]]:.3g}, in "
                f"{faults.name_of(constraint.name, block.codes_at(row))}."
            )
            fix = "set those inputs to 0, or change their unit."
            faults.add(Fault(str(constraint.at), what, fix), warn=True)


def normal_form(model: Model, row: Node) -> tuple[Node, str]:
    """A comparison as `left - right` and its sense. A side with no variables goes on the right,
    so that `x >= b` and `b <= x` are the same row, with the same dual."""
    assert isinstance(row, tree.Comparison)
    left, sense, right = row.left, row.operator, row.right
    if not model.has_variables(left):
        left, sense, right = right, {"<=": ">=", ">=": "<="}.get(sense, sense), left
    return tree.Arithmetic("-", left, right, at=row.at), sense


def _block(evaluator: Evaluator, component: parts.Component, grid: Grid, start: int) -> Block:
    if not grid.size:
        nothing = np.empty((0, 1), np.int32)
        return Block(component.name, start, (0, 1), (nothing,) * len(component.indices))
    codes = tuple(grid[index].astype(np.int32, copy=False) for index in component.indices)
    ordered = [members for members in codes if evaluator.labels.is_ordered(members)]
    step = ordered[-1] - evaluator.labels.base_set_of(ordered[-1])[1].start if ordered else None
    return Block(component.name, start, grid.shape, codes, step)
