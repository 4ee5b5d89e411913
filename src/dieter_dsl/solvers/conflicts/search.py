"""Why a program is infeasible: a small set of rows and bounds in conflict.

It comes from one linear program, whose vertices are the irreducible answers (Gleeson and Ryan,
1990). So only integer programs need a solve for each member of the conflict. Where even that one
would take long, the conflict is read from the ray that proved the verdict.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from dieter_dsl.compiler.program import Floats, Program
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
from dieter_dsl.solvers.conflicts.timeline import WINDOW_NONZEROS, Timeline
from dieter_dsl.solvers.magnitudes import SMALL_NONZEROS, is_small
from dieter_dsl.solvers.proofs.certificates import proves_infeasible, usable
from dieter_dsl.solvers.proofs.optimality import matrix_of
from dieter_dsl.solvers.registry import load
from dieter_dsl.solvers.steps.inspection import SLACK, crossed
from dieter_dsl.solvers.watch import OutOfTime, Watch

QUICK_NONZEROS = 15_000
"""Up to this size, a ray is made irreducible in less time than the solve that left it took."""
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


def find_conflict(program: Program, watch: Watch, ray: Floats | None = None) -> Conflict | None:
    """None if the program seems feasible after all. Raises OutOfTime if none was found in time.

    `ray` is the proof that the solve left, if it left one.
    """
    if conflict := _plain_to_see(program):
        return conflict
    timeline = Timeline(program)
    if ray is not None and not is_small(program):
        return _from_ray(timeline, ray, watch)
    for rows in timeline.windows(watch):
        if conflict := _linear_conflict(program, rows, watch):
            return _narrowed(timeline, conflict, watch)
    if not is_small(program):
        relaxed = replace(program, integer=np.zeros_like(program.integer))
        solution = load(relaxed).solve(watch.remaining, watch.say)
        if solution.status == "infeasible" and solution.ray is not None:
            return _from_ray(timeline, solution.ray, watch)
    if conflict := _linear_conflict(program, np.arange(program.row_count), watch):
        return _narrowed(timeline, conflict, watch)
    whole = Subsystem(
        rows=np.arange(program.row_count),
        integer=np.flatnonzero(program.integer),
        lower=np.flatnonzero(np.isfinite(program.column_lower)),
        upper=np.flatnonzero(np.isfinite(program.column_upper)),
    )
    return _shrunk(program, whole, watch)


def certificate_in_window(program: Program, watch: Watch) -> Floats | None:
    """Weights that prove the program infeasible, if a few of its steps are in conflict."""
    return _certificate_among(program, Timeline(program).windows(watch), watch)


def certificate_along(program: Program, lead: Floats, watch: Watch) -> Floats | None:
    """The same, from the rows that weigh most in a ray that is too inexact to prove it."""
    strength = _strength(program, usable(program, np.nan_to_num(lead)))
    parts = (np.flatnonzero(strength > share) for share in (1e-4, 1e-7))
    return _certificate_among(program, parts, watch)


def _certificate_among(program: Program, parts: Iterable[Places], watch: Watch) -> Floats | None:
    for rows in parts:
        if (conflict := _linear_conflict(program, rows, watch)) and conflict.weights is not None:
            ray = np.zeros(program.row_count)
            ray[conflict.part.rows] = conflict.weights
            if proves_infeasible(program, ray):
                return ray
    return None


def _shrunk(program: Program, part: Subsystem, watch: Watch) -> Conflict | None:
    if status_of(program, part, watch) != "infeasible":
        return None
    return Conflict(*shrink(program, part, watch))


def _plain_to_see(program: Program) -> Conflict | None:
    """Crossed limits, or a row without variables."""
    if len(columns := np.flatnonzero(crossed(program.column_lower, program.column_upper))):
        return Conflict(Subsystem(lower=columns[:1], upper=columns[:1]), crossed=True)
    if len(rows := np.flatnonzero(crossed(program.row_lower, program.row_upper))):
        return Conflict(Subsystem(rows[:1]), crossed=True)
    misses = np.clip(0, program.row_lower, program.row_upper)
    if len(empty := np.flatnonzero((np.diff(program.starts) == 0) & (abs(misses) > SLACK))):
        return Conflict(Subsystem(empty[:1]), weights=np.sign(misses[empty[:1]]))
    return None


def _strength(program: Program, weights: Floats) -> Floats:
    """How much each row counts in a weighted sum, whatever its unit. The largest is 1."""
    strength: Floats = abs(weights) * abs(matrix_of(program)).max(axis=1).toarray().ravel()
    return strength / (strength.max() or 1.0)


def _support(program: Program, ray: Floats) -> Floats:
    """`ray` without its noise: the fewest strongest weights that still prove the verdict."""
    ray = usable(program, ray)
    strength = _strength(program, ray)
    for exponent in range(1, 13):
        trimmed = np.where(strength > 10.0**-exponent, ray, 0)
        if proves_infeasible(program, trimmed):
            return trimmed
    return ray


def _from_ray(timeline: Timeline, ray: Floats, watch: Watch) -> Conflict:
    """The conflict that a proven ray shows, made irreducible only where that is quick."""
    program = timeline.program
    ray = _support(program, ray)
    rows = np.flatnonzero(ray)
    found = Conflict(_held_by(program, rows, ray[rows]), False, ray[rows] / abs(ray).max())
    with suppress(OutOfTime):
        if _nonzeros(program, rows) <= QUICK_NONZEROS:
            found = _linear_conflict(program, rows, watch) or found
    return _narrowed(timeline, found, watch)


def _nonzeros(program: Program, rows: Places) -> int:
    return int(np.diff(program.starts)[rows].sum())


def _narrowed(timeline: Timeline, conflict: Conflict, watch: Watch) -> Conflict:
    """A conflict need not be the smallest: look for one over fewer steps."""
    program, rows = timeline.program, conflict.part.rows
    span = timeline.span(rows)
    if span <= 1 or conflict.weights is None:
        return conflict
    step, reach = timeline.busiest(rows, conflict.weights)[0], 0
    with suppress(OutOfTime):
        while 4 * reach < span:
            window = timeline.near(step, reach)
            if not conflict.irreducible:  # it holds every row that any conflict could
                window = np.intersect1d(window, rows)
            if reach and _nonzeros(program, window) > SMALL_NONZEROS:
                break
            if other := _linear_conflict(program, window, watch):
                return min(other, conflict, key=lambda found: found.part.size)
            reach = 3 * reach + 1
    return conflict


def _held_by(program: Program, rows: Places, weights: Floats) -> Subsystem:
    """These rows, with the bounds that keep their weighted sum from holding."""
    matrix = matrix_of(program)[rows]
    pull, noise = weights @ matrix, 10 * _NOISE * (abs(weights) @ abs(matrix))
    return Subsystem(
        rows,
        lower=np.flatnonzero((pull < -noise) & np.isfinite(program.column_lower)),
        upper=np.flatnonzero((pull > noise) & np.isfinite(program.column_upper)),
    )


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
    misses[abs(misses) < SLACK / 10] = 0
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
    weights = np.where(_strength(lp, duals) > _NOISE, duals, 0)
    part = _held_by(program, rows[weights != 0], weights[weights != 0])
    if status_of(program, part, watch) != "infeasible":  # something small was more than noise
        return _shrunk(program, replace(around(program, rows[duals != 0]), integer=rows[:0]), watch)
    point = np.zeros(program.column_count)
    point[columns] = solution.values[:-1]
    return Conflict(part, True, weights[weights != 0], point)
