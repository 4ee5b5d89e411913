"""Tells whether earlier builds make a year infeasible, and if by noise alone, eases its limits.

A build adds to its variable, so a limit on the variable is a limit on the build. One solve finds
the least of the builds that the limits must overlook for the year to be feasible.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dieter_dsl import solvers
from dieter_dsl.compiler.program import Block, Program
from dieter_dsl.compiler.tuples import Array
from dieter_dsl.errors import SolverError
from dieter_dsl.language.components import CarryDef
from dieter_dsl.studies.builds import Build, columns_of, inherited
from dieter_dsl.workflow import Problem
from dieter_dsl.workflow.options import Progress, RunOptions

NOISE = 1e-5
"""The share of an amount, plus 1, by which a solver may have overstepped a limit."""
# The excess comes from a solver too. As shares of the noise allowed:
_UNSEEN, _MARGIN = 1e-6, 1e-3


@dataclass(frozen=True)
class Excess:
    """By how much the builds behind some columns are more than a year's limits allow."""

    program: Program
    columns: Array
    amounts: Array
    noise: Array
    tolerated: Array

    @property
    def is_tolerated(self) -> bool:
        return bool((self.amounts <= self.tolerated).all())

    def __str__(self) -> str:
        order = np.argsort(-self.amounts / self.tolerated)
        names = [self.program.name_at(self.program.variables, c) for c in self.columns[order[:5]]]
        texts = [f"{a:.6g} of {n}" for a, n in zip(self.amounts[order], names, strict=False)]
        return ", ".join(texts) + (f" and {len(order) - 5} more" if len(order) > 5 else "")

    def widened(self) -> Program:
        """The program that allows the excess: the builds stand, and the limits give way."""
        program = self.program
        rows, places, coefficients = _entries(program, self.columns)
        steps = coefficients * (self.amounts + _MARGIN * self.noise)[places]
        lower, upper = program.row_lower.copy(), program.row_upper.copy()
        np.add.at(lower, rows, np.minimum(steps, 0))
        np.add.at(upper, rows, np.maximum(steps, 0))
        bounds = _uncrossed_upper(program, self.columns)
        return replace(program, row_lower=lower, row_upper=upper, column_upper=bounds)


def find_excess(
    problem: Problem, builds: Sequence[Build], options: RunOptions, progress: Progress
) -> Excess | None:
    """None if less of the earlier builds would not help the problem."""
    model, case, program = problem.model, problem._case, problem._program
    found = []
    for carry in model.all(CarryDef):
        cells, amounts = inherited(model, case, carry, builds)
        columns = columns_of(model, case, program, carry, cells.codes)
        kept = (amounts > 0) & (columns >= 0)
        found.append((columns[kept], amounts[kept], np.full(kept.sum(), carry.tolerance)))
    unsorted = [np.concatenate(arrays) for arrays in zip(*found, strict=True)]
    columns, amounts, tolerances = (array[unsorted[0].argsort()] for array in unsorted)
    if not len(columns):
        return None
    noise = NOISE * (1 + amounts)
    tolerated = noise + tolerances
    elastic = _elastic(program, columns, amounts, 1 / tolerated)
    solver = solvers.load(elastic, options.solver, options.options)
    solution = solver.solve(options.time_limit, progress)
    if solution.status == "infeasible":
        return None
    if solution.values is None:
        ending = solution.status.replace("_", " ")
        raise SolverError(f"No solution was found, and the search for the cause ended as {ending}.")
    excess = solution.values[program.column_count :]
    seen = excess > _UNSEEN * noise
    # A solver may call a year infeasible by less than it can show; then all get the margin.
    seen |= not seen.any()
    excess = np.maximum(excess, 0)
    return Excess(program, columns[seen], excess[seen], noise[seen], tolerated[seen])


def _entries(program: Program, columns: Array) -> tuple[Array, Array, Array]:
    """The matrix's entries in some ascending columns: row, place in `columns` and coefficient."""
    entries = np.flatnonzero(np.isin(program.columns, columns))
    rows = np.searchsorted(program.starts, entries, "right") - 1
    return rows, np.searchsorted(columns, program.columns[entries]), program.coefficients[entries]


def _elastic(program: Program, columns: Array, most: Array, cost: Array) -> Program:
    """Each `x` of `columns` gets an excess `s`, and a row that limits it sees only `x - s`."""
    count, name = len(columns), "excess of earlier builds"
    rows, places, coefficients = _entries(program, columns)
    limits = np.where(coefficients > 0, program.row_upper[rows], program.row_lower[rows])
    rows, places, coefficients = (a[np.isfinite(limits)] for a in (rows, places, coefficients))
    ends = program.starts[rows + 1]
    added = np.bincount(rows + 1, minlength=len(program.starts)).cumsum()
    return replace(
        program,
        maximize=False,
        offset=0.0,
        cost=np.append(np.zeros(program.column_count), cost),
        column_lower=np.append(program.column_lower, _gap(program, columns)),
        column_upper=np.append(_uncrossed_upper(program, columns), most),
        integer=np.append(program.integer, np.zeros(count, bool)),
        starts=(program.starts + added).astype(np.int32),
        columns=np.insert(program.columns, ends, program.column_count + places),
        coefficients=np.insert(program.coefficients, ends, -coefficients),
        variables={**program.variables, name: Block(name, program.column_count, (count, 1))},
    )


def _gap(program: Program, columns: Array) -> Array:
    """How far builds have pushed each variable's upper bound below its lower one."""
    return np.maximum(program.column_lower[columns] - program.column_upper[columns], 0)


def _uncrossed_upper(program: Program, columns: Array) -> Array:
    upper = program.column_upper.copy()
    upper[columns] = np.maximum(upper[columns], program.column_lower[columns])
    return upper
