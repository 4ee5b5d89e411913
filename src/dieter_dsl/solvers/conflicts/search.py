"""Why a program has no optimum: a small set of rows and bounds in conflict, or a runaway direction.

Both come from one linear program each, whose vertices are the irreducible answers (Gleeson and
Ryan, 1990). So only integer programs need a solve for each member of the conflict.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from dieter_dsl.compiler.program import Flags, Floats, Ints, Program
from dieter_dsl.solvers.conflicts.subsystems import (
    Places,
    Subsystem,
    around,
    extract,
    program_of,
    run,
    shrink,
    status_of,
)
from dieter_dsl.solvers.proofs.optimality import matrix_of
from dieter_dsl.solvers.watch import OutOfTime, Watch

WINDOW_NONZEROS = 200_000
"""A larger program is first searched in windows of steps of this size, for half the time."""
_SLACK = 1e-7
_NOISE = 1e-10


@dataclass(frozen=True)
class Conflict:
    """A subsystem that has been shown to be infeasible by itself."""

    part: Subsystem
    irreducible: bool = True
    weights: Floats | None = None
    """For each of its rows, the factor with which they add up to a contradiction: positive where
    the lower side is at fault. None if there is no such proof."""
    point: Floats | None = None
    """Values of all columns that come closest to satisfying it."""
    crossed: bool = False
    """Whether it is just one lower limit above its own upper limit."""


def find_conflict(program: Program, watch: Watch) -> Conflict | None:
    """None if the program seems feasible after all. Raises OutOfTime if none was found in time."""
    if conflict := _plain_to_see(program):
        return conflict
    timeline = _Timeline(program)
    for rows in timeline.places_to_search(watch):
        if conflict := _linear_conflict(program, rows, watch):
            return timeline.narrowed(conflict, watch)
    whole = Subsystem(
        rows=np.arange(program.row_count),
        integer=np.flatnonzero(program.integer),
        lower=np.flatnonzero(np.isfinite(program.column_lower)),
        upper=np.flatnonzero(np.isfinite(program.column_upper)),
    )
    return _shrunk(program, whole, watch)


def _shrunk(program: Program, part: Subsystem, watch: Watch) -> Conflict | None:
    if status_of(program, part, watch) != "infeasible":
        return None
    return Conflict(*shrink(program, part, watch))


def _plain_to_see(program: Program) -> Conflict | None:
    """Crossed limits, or a row without variables."""
    if len(crossed := np.flatnonzero(program.column_lower > program.column_upper + _SLACK)):
        return Conflict(Subsystem(lower=crossed[:1], upper=crossed[:1]), crossed=True)
    if len(crossed := np.flatnonzero(program.row_lower > program.row_upper + _SLACK)):
        return Conflict(Subsystem(crossed[:1]), crossed=True)
    misses = np.clip(0, program.row_lower, program.row_upper)
    if len(empty := np.flatnonzero((np.diff(program.starts) == 0) & (abs(misses) > _SLACK))):
        return Conflict(Subsystem(empty[:1]), weights=np.sign(misses[empty[:1]]))
    return None


def _steps_of_columns(program: Program) -> Ints:
    """-1 for a column outside time."""
    steps = np.full(program.column_count, -1, np.int32)
    for block in program.variables.values():
        if block.step is not None:
            steps[block.span] = block.spread(block.step)
    return steps


class _Timeline:
    """The first and the last step at which each row has a column. Rows outside time fit any."""

    def __init__(self, program: Program) -> None:
        self.program, steps = program, _steps_of_columns(program)
        self.count = count = int(steps.max(initial=-1)) + 1
        self.first, self.last = np.full(program.row_count, count), np.full(program.row_count, -1)
        if len(filled := np.flatnonzero(np.diff(program.starts))):
            starts, entries = program.starts[filled], steps[program.columns]
            self.first[filled] = np.minimum.reduceat(np.where(entries < 0, count, entries), starts)
            self.last[filled] = np.maximum.reduceat(entries, starts)

    def near(self, step: int, reach: int) -> Places:
        first = self.first >= min(step - reach, self.count)
        return np.flatnonzero(first & (self.last <= step + reach))

    def busiest(self, rows: Places, weights: Floats | float = 1.0) -> Places:
        """All steps, from the one at which these rows ask for most."""
        asked = abs(
            weights * np.clip(0, self.program.row_lower[rows], self.program.row_upper[rows])
        )
        timed = self.last[rows] >= 0
        totals = np.bincount(self.last[rows][timed], asked[timed], self.count)
        return np.argsort(-totals, kind="stable")

    def places_to_search(self, watch: Watch) -> Iterator[Places]:
        """Cheap ones first: the rows outside time, then windows of steps, then everything."""
        everything = np.arange(self.program.row_count)
        if self.count:
            yield np.flatnonzero(self.last < 0)
        reach = max(1, self.count * WINDOW_NONZEROS // max(1, 2 * self.program.nonzero_count))
        if 4 * reach < self.count:
            reserve, seen = watch.remaining / 2, np.zeros(self.count, bool)
            for step in self.busiest(np.flatnonzero(self.first == self.last)):
                if not seen[step] and watch.remaining > reserve:
                    seen[max(0, step - reach) : step + reach + 1] = True
                    yield self.near(step, reach)
        yield everything

    def narrowed(self, conflict: Conflict, watch: Watch) -> Conflict:
        """An irreducible conflict need not be the smallest: look for one over fewer steps."""
        rows = conflict.part.rows
        span = self.last[rows].max(initial=-1) - self.first[rows].min(initial=self.count) + 1
        if span > 1 and conflict.weights is not None:
            step, reach = self.busiest(rows, conflict.weights)[0], 0
            with suppress(OutOfTime):
                while 4 * reach < span:
                    if other := _linear_conflict(self.program, self.near(step, reach), watch):
                        return min(conflict, other, key=lambda found: found.part.size)
                    reach = 3 * reach + 1
        return conflict


def _linear_conflict(program: Program, rows: Places, watch: Watch) -> Conflict | None:
    """An elastic relaxation with a single elastic column.

    Take a point within the bounds, and forgive each row the same share of what that point misses
    it by. The least share is positive only if the rows conflict, and its duals say which do.
    Rows that the point satisfies stay as they are, which keeps the solve quick.
    """
    watch.check()
    watch.say(f"looking for a conflict among {len(rows):,} rows")
    lp, columns = extract(program, replace(around(program, rows), integer=rows[:0]))
    matrix = matrix_of(lp)
    activity = matrix @ np.clip(0, lp.column_lower, lp.column_upper)
    misses = np.clip(activity, lp.row_lower, lp.row_upper) - activity
    misses[abs(misses) < _SLACK / 10] = 0
    if not len(sizes := abs(misses[misses != 0])):
        return None
    elastic = misses / np.sqrt(sizes.min() * sizes.max())
    relaxed = program_of(
        sparse.hstack([matrix, sparse.csr_array(elastic[:, None])], format="csr"),
        (lp.row_lower, lp.row_upper),
        (np.append(lp.column_lower, 0), np.append(lp.column_upper, np.inf)),
        np.append(lp.cost, min(abs(elastic).sum(), 1e6)),
    )
    is_large = relaxed.nonzero_count > 2 * WINDOW_NONZEROS
    solution = run(relaxed, watch, method="ipx" if is_large else "simplex")
    if solution.duals is None or solution.values is None or solution.values[-1] <= 0:
        return None
    duals = solution.duals
    strength = abs(duals) * abs(matrix).max(axis=1).toarray().ravel()
    weights = np.where(strength > _NOISE * strength.max(), duals, 0)
    pull, noise = -(weights @ matrix), 10 * _NOISE * (abs(weights) @ abs(matrix))
    part = Subsystem(
        rows[weights != 0],
        lower=columns[(pull > noise) & np.isfinite(lp.column_lower)],
        upper=columns[(pull < -noise) & np.isfinite(lp.column_upper)],
    )
    if status_of(program, part, watch) != "infeasible":  # something small was more than noise
        return _shrunk(program, replace(around(program, rows[duals != 0]), integer=rows[:0]), watch)
    point = np.zeros(program.column_count)
    point[columns] = solution.values[:-1]
    return Conflict(part, True, weights[weights != 0], point)


def find_ray(program: Program, watch: Watch) -> Floats | None:
    """A direction, with few columns, that improves the objective and meets no row or bound.

    Its largest entry is 1 in size. None if there is none. Raises OutOfTime.
    """
    watch.say("looking for variables that run away")
    timeless = _steps_of_columns(program) < 0
    ray = None if timeless.all() else _ray_among(program, timeless, watch)
    return _ray_among(program, np.ones_like(timeless), watch) if ray is None else ray


def _ray_among(program: Program, movable: Flags, watch: Watch) -> Floats | None:
    gain = program.cost if program.maximize else -program.cost
    rises = movable & np.isinf(program.column_upper)
    falls = movable & np.isinf(program.column_lower)
    columns = np.concatenate([np.flatnonzero(rises), np.flatnonzero(falls)])
    signs = np.repeat([1.0, -1.0], [rises.sum(), falls.sum()])
    if not len(useful := gain[columns][gain[columns] * signs > 0]):
        return None
    matrix = matrix_of(program)
    lower = np.where(np.isfinite(program.row_lower), 0, -np.inf)
    upper = np.where(np.isfinite(program.row_upper), 0, np.inf)
    moves = sparse.vstack([matrix, sparse.csr_array(gain[None, :] / abs(useful).max())], "csr")
    moves = moves[:, columns] @ sparse.diags_array(signs)
    # Most rows can be left out, as no move goes towards their limits.
    floors, ceilings = np.append(lower, 1), np.append(upper, np.inf)
    stops = ((moves < 0).sum(axis=1) > 0) & (floors == 0)
    stops |= ((moves > 0).sum(axis=1) > 0) & (ceilings == 0)
    stops[-1] = True
    shortest = program_of(
        moves[np.flatnonzero(stops)],
        (floors[stops], ceilings[stops]),
        (np.zeros(len(columns)), np.full(len(columns), np.inf)),
        np.ones(len(columns)),
    )
    if (lengths := run(shortest, watch).values) is None:
        return None
    ray = np.bincount(columns, signs * np.maximum(lengths, 0), program.column_count) / lengths.max()
    ray[abs(ray) < _NOISE] = 0
    change, noise = matrix @ ray, 1e-6 * (abs(matrix) @ abs(ray)) + 10 * _NOISE
    holds = (change >= lower - noise).all() and (change <= upper + noise).all()
    return ray if holds and gain @ ray > 0 else None
