"""Mehrotra's predictor-corrector steps, with Gondzio's centrality correctors."""

from __future__ import annotations

from functools import partial

import numpy as np

from dieter_dsl.compiler.program import Floats
from dieter_dsl.solvers.barrier import vectors
from dieter_dsl.solvers.barrier.kernels import Index, Threads, arrays_of
from dieter_dsl.solvers.barrier.newton import Newton
from dieter_dsl.solvers.barrier.standard import StandardProgram
from dieter_dsl.solvers.proofs.optimality import Point

GOAL = 1e-9
"""The relative error at which the method stops."""
MOST_CORRECTORS = 3
MOST_REFINEMENTS = 3
REGULARISATION = 1e-7
"""Caps the weights. Rounding errors in the rows grow with the largest, and would spoil the end."""


class _Vectors:
    """A point or a direction. `s` and `z` cover the lower bounds and then the upper bounds."""

    def __init__(self, form: StandardProgram) -> None:
        self.primal = np.zeros(len(form.c) + len(form.upper))
        self.x = self.primal[: len(form.c)]
        self.s = self.primal[form.free :]
        """Distances to the bounds. Those to the lower bounds are the same numbers as `x`."""
        self.y = np.zeros(len(form.b))
        self.z = np.zeros(len(self.s))
        """Duals of the bounds."""


class Path:
    """Follows the central path, on which all products `s·z` are equal, as they shrink to zero."""

    def __init__(self, form: StandardProgram, newton: Newton, threads: Threads) -> None:
        self._form, self._newton, self._threads = form, newton, threads
        self._rows, self._columns = arrays_of(form.matrix.tocsr()), arrays_of(form.matrix)
        width, boxed = len(form.c), len(form.upper)
        self._boxed, self._upper = slice(width - boxed, width), slice(width - form.free, None)
        """The columns that have an upper bound, and the place of those bounds in `s`."""
        self._at, self._direction, self._extra = (_Vectors(form) for _ in range(3))
        # These two have an entry for each column, and then for each upper bound.
        self._cost_gap, self._f = np.zeros((2, width + boxed))
        self._weights, self._ones = np.ones((2, width))
        self._row_gap, self._row_sizes, self._no_gap = np.zeros((3, len(form.b)))
        self._start()

    def _start(self) -> None:
        """Begin at the least-squares solutions, moved well inside the bounds."""
        form, at, extra = self._form, self._at, self._extra
        self._newton.factor(self._weights)
        self._newton.solve(self._f, form.b, at.x, at.y)
        self._newton.solve(form.c, self._no_gap, extra.x, at.y)
        at.s[self._upper] = form.upper - at.x[self._boxed]
        extra.s[self._upper] = extra.x[self._boxed]
        s, z, lower = np.abs(at.s), np.abs(extra.s), slice(self._upper.start)
        at.s[:] = np.maximum(s, max(1.0, 10 * s[lower].mean()))
        at.z[:] = np.maximum(z, max(1.0, 10 * z.mean()))
        # A bound that stands for "no limit" must not outweigh the others.
        at.z *= np.minimum(1, at.s[lower].max() / at.s)

    def point(self) -> Point:
        reduced_costs = np.append(np.zeros(self._form.free), self._at.z[: self._upper.start])
        reduced_costs[self._boxed] -= self._at.z[self._upper]
        return self._at.x.copy(), self._at.y.copy(), reduced_costs

    def errors(self) -> Floats:
        """The relative primal, dual and objective errors, and the mean product."""
        form, at, width = self._form, self._at, len(self._form.c)
        self._row_gap[:] = form.b
        self._subtract(self._rows, at.x, self._row_gap, self._row_sizes)
        self._upper_gap = form.upper - at.x[self._boxed] - at.s[self._upper]
        primal = np.abs(self._upper_gap / (1 + form.upper)).max(
            initial=self._relative(self._row_gap)
        )

        cost_gap, sizes = self._cost_gap[:width], self._f[:width]
        cost_gap[: form.free] = form.c[: form.free]
        self._threads.over(
            np.subtract, form.c[form.free :], at.z[: self._upper.start], cost_gap[form.free :]
        )
        cost_gap[self._boxed] += at.z[self._upper]
        self._subtract(self._columns, at.y, cost_gap, sizes)
        dual = max(self._threads.over(vectors.largest_share, cost_gap, sizes, self._ones))

        objective, bound = float(form.c @ at.x), self._bound()
        self._mean = float(at.s @ at.z) / len(at.s)
        # A large constant must not hide the error in the rest of the objective.
        scale = max(form.objective_unit, min(abs(objective), abs(objective + form.offset)))
        gap = max(abs(objective - bound), self._mean * len(at.s)) / scale
        return np.array([primal, dual, gap, self._mean])

    def _bound(self) -> float:
        """The dual objective."""
        return float(self._form.b @ self._at.y - self._form.upper @ self._at.z[self._upper])

    def dual_lead(self) -> float:
        """The dual objective as a multiple of the primal. If infeasible, it grows without end."""
        return self._bound() / float(1 + np.abs(self._form.c) @ np.abs(self._at.x))

    def primal_lead(self) -> float:
        """The same the other way round, which grows without end if unbounded."""
        form, at = self._form, self._at
        size = 1 + np.abs(form.b) @ np.abs(at.y) + form.upper @ at.z[self._upper]
        return float(-(form.c @ at.x) / size)

    def _subtract(
        self, matrix: tuple[Index, Index, Floats], vector: Floats, gap: Floats, sizes: Floats
    ) -> None:
        self._threads.split(
            len(gap), partial(vectors.subtract_product, *matrix, vector, gap, sizes)
        )

    def _relative(self, row_gap: Floats) -> float:
        sizes = self._row_sizes, self._form.row_units
        return max(self._threads.over(vectors.largest_share, row_gap, *sizes))

    def advance(self) -> None:
        """Take one step, from the gaps that `errors` left."""
        at, direction, guess = self._at, self._direction, self._extra
        self._factor()
        self._threads.over(np.ndarray.fill, direction.s, 0.0)
        self._aim(guess, 0.0, direction)
        reached = self._mean_after(guess, *self._steps(guess))
        self._aim(direction, self._mean * min(0.2, (reached / self._mean) ** 3), guess)
        self._centre()
        self._refine()
        primal, dual = self._steps(direction)
        share = max(0.95, min(primal, dual, 0.999))
        self._add(at, direction, share * primal, share * dual)

    def _factor(self) -> None:
        at, free, stiffness = self._at, self._form.free, self._f
        self._threads.over(np.divide, at.z, at.s, stiffness[free:])
        of_upper_bounds = stiffness[len(at.x) :]
        self._cost_gap[len(at.x) :] = of_upper_bounds * self._upper_gap
        stiffness[self._boxed] += of_upper_bounds
        # A free column moves as if it had a bound about as far away as zero is.
        stiffness[:free] = 0.01 * self._mean / np.maximum(1, at.x[:free] ** 2)
        self._threads.over(
            vectors.weigh, stiffness[: len(at.x)], at.x, REGULARISATION, self._weights
        )
        self._newton.factor(self._weights)

    def _aim(self, direction: _Vectors, target: float, guess: _Vectors) -> None:
        """Find the direction that closes all gaps, and takes the products `s·z` to `target`."""
        at, free, f = self._at, self._form.free, self._f
        f[:free] = self._cost_gap[:free]
        sides = self._cost_gap[free:], direction.z, f[free:]
        self._threads.over(vectors.pull_to_target, at.s, at.z, guess.s, guess.z, target, *sides)
        self._solve(direction, self._row_gap, self._upper_gap)

    def _solve(self, direction: _Vectors, row_gap: Floats, upper_gap: Floats | float = 0) -> None:
        """Find a direction from `_f`, and from the pull on each dual, which waits in its `z`."""
        self._f[self._boxed] -= self._f[len(direction.x) :]
        self._newton.solve(self._f, row_gap, direction.x, direction.y)
        direction.s[self._upper] = upper_gap - direction.x[self._boxed]
        self._threads.over(vectors.finish_duals, self._at.s, self._at.z, direction.s, direction.z)

    def _add(self, to: _Vectors, direction: _Vectors, primal: float, dual: float) -> None:
        self._threads.over(vectors.add, to.primal, direction.primal, primal)
        self._threads.over(vectors.add, to.y, direction.y, dual)
        self._threads.over(vectors.add, to.z, direction.z, dual)

    def _steps(self, direction: _Vectors) -> tuple[float, float]:
        """The longest primal and dual steps, up to 1, that stay within the bounds."""
        primal = self._threads.over(vectors.longest_step, self._at.s, direction.s)
        dual = self._threads.over(vectors.longest_step, self._at.z, direction.z)
        return min(primal), min(dual)

    def _mean_after(self, direction: _Vectors, primal: float, dual: float) -> float:
        pairs = self._at.s, self._at.z, direction.s, direction.z
        return sum(self._threads.over(vectors.products_after, *pairs, primal, dual)) / len(
            direction.s
        )

    def _centre(self) -> None:
        """Lengthen the step, by pulling in the products that a longer one would leave outlying."""
        at, direction, corrector, free = self._at, self._direction, self._extra, self._form.free
        primal, dual = self._steps(direction)
        for _ in range(MOST_CORRECTORS):
            if min(primal, dual) > 0.9:
                return
            longer = min(1.0, 2 * primal + 0.4), min(1.0, 2 * dual + 0.4)
            mean = abs(self._mean_after(direction, *longer))
            pairs, sides = (at.s, at.z, direction.s, direction.z), (corrector.z, self._f[free:])
            self._f[:free] = 0
            self._threads.over(
                vectors.pull_outliers, *pairs, *longer, 0.3 * mean, 10 * mean, *sides
            )
            self._solve(corrector, self._no_gap)
            before, least = primal + dual, 0.2 + 0.8 * primal * dual
            primal, primal_weight = self._best_mix(at.s, direction.s, corrector.s, primal, least)
            dual, dual_weight = self._best_mix(at.z, direction.z, corrector.z, dual, least)
            self._add(direction, corrector, primal_weight, dual_weight)
            if primal + dual < before + 0.02:
                return

    def _best_mix(
        self, level: Floats, change: Floats, extra: Floats, step: float, least: float
    ) -> tuple[float, float]:
        """The longest step along `change + weight * extra`, and its weight. `step` is that of 0."""
        steps = np.min(self._threads.over(vectors.mixed_steps, level, change, extra, least), axis=0)
        return max((step, 0.0), *zip(steps, np.linspace(least, 1, vectors.MIXES), strict=True))

    def _refine(self) -> None:
        """Make up for regularisation and rounding, which show only in the rows."""
        repair, missed = self._extra, self._row_gap
        enough = max(0.05 * self._relative(missed), 0.2 * GOAL)
        unused = repair.y
        self._subtract(self._rows, self._direction.x, missed, unused)
        for _ in range(MOST_REFINEMENTS):
            if (error := self._relative(missed)) <= enough:
                return
            repair.z[:] = self._f[:] = 0
            self._solve(repair, missed)
            self._subtract(self._rows, repair.x, missed, np.empty_like(missed))
            if not self._relative(missed) < error:
                return
            self._add(self._direction, repair, 1.0, 1.0)
