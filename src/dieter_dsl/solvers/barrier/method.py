"""Mehrotra's predictor-corrector method, with Gondzio's centrality correctors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from dieter_dsl.compiler.program import Floats, Program
from dieter_dsl.solvers.barrier.fronts import TooMuchFill
from dieter_dsl.solvers.barrier.newton import Newton
from dieter_dsl.solvers.barrier.standard import StandardForm
from dieter_dsl.solvers.proofs.optimality import TOLERANCE, Point
from dieter_dsl.solvers.solution import Solution
from dieter_dsl.solvers.watch import Watch

GOAL = 1e-9
GOOD_ENOUGH = 1e-7
"""The relative error from which a short stall ends the run, since rounding is then the cause."""
PATIENCE = 20
"""Iterations without progress after which the program is taken to have no optimum."""
MOST_ITERATIONS = 400
MOST_CORRECTORS = 3
MOST_REFINEMENTS = 3
REGULARISATION = 1e-9
"""Caps the weights. Rounding errors in the rows grow with the largest, and would spoil the end."""


def solve(program: Program, watch: Watch) -> Solution:
    """A point near the centre of the optimal face, or the last iterate if the duals run away."""
    # The dense blocks are too small for BLAS threads, which only spin.
    with threadpool_limits(1, "blas"), np.errstate(all="ignore"):
        watch.say("ordering the rows")
        form = StandardForm(program)
        if not form.bounded:
            return Solution("error")
        try:
            path = _Path(form, Newton(form.matrix, watch))
        except TooMuchFill:
            return Solution("error")
        best, least = None, TOLERANCE
        marks, stalled = np.full(4, np.inf), 0
        for iteration in range(MOST_ITERATIONS):
            errors = path.errors()
            error = errors[:3].max()
            watch.say(f"interior point, iteration {iteration}, gap {errors[2]:.0e}")
            improved = (errors < 0.9 * marks) & (marks > GOAL)
            marks[improved] = errors[improved]
            # Near the end only the largest error counts, as the products always shrink.
            progress = improved.any() if best is None else error < 0.9 * least
            stalled = 0 if progress else stalled + 1
            if error < least:
                best, least = path.point(), error
            if best is None and path.duals_run_away():
                return Solution("infeasible", None, *path.point())
            diverges = not errors[3] < 1e6 * marks[3] or path.runs_away()
            if error < GOAL or diverges or stalled >= (3 if least < GOOD_ENOUGH else PATIENCE):
                break
            path.advance()
        return Solution("error") if best is None else Solution("optimal", None, *best)


@dataclass
class _Vectors:
    """A point or a direction. `s` and `z` cover the lower bounds and then the upper bounds."""

    x: Floats
    s: Floats
    """Distances to the bounds."""
    y: Floats
    z: Floats
    """Duals of the bounds."""

    def add(self, other: _Vectors, primal: float, dual: float) -> None:
        self.x += primal * other.x
        self.s += primal * other.s
        self.y += dual * other.y
        self.z += dual * other.z


class _Path:
    """Follows the central path, on which all products `s·z` are equal, as they shrink to zero."""

    def __init__(self, form: StandardForm, newton: Newton) -> None:
        self._form, self._newton = form, newton
        self._boxed, self._bounded = len(form.upper), form.bounded
        self._sizes = abs(form.matrix)
        # Start from the least-squares solutions, moved well inside the bounds.
        newton.factor(np.ones_like(form.c))
        x, _ = newton.solve(np.zeros_like(form.c), form.b)
        excess, y = newton.solve(form.c, np.zeros_like(form.b))
        s = self._distances(x)
        s[self._bounded :] += form.upper
        s, z = np.abs(s), np.abs(self._distances(excess))
        s = np.maximum(s, max(1.0, 10 * s[: self._bounded].mean()))
        z = np.maximum(z, max(1.0, 10 * z.mean()))
        # A bound that stands for "no limit" must not outweigh the others.
        z *= np.minimum(1, s[: self._bounded].max() / s)
        x[: self._bounded] = s[: self._bounded]
        self._at = _Vectors(x, s, y, z)

    def _distances(self, x: Floats) -> Floats:
        return np.append(x[: self._bounded], -x[: self._boxed])

    def _by_column(self, by_bound: Floats, upper_sign: float = -1.0) -> Floats:
        total = np.zeros_like(self._form.c)
        total[: self._bounded] = by_bound[: self._bounded]
        total[: self._boxed] += upper_sign * by_bound[self._bounded :]
        return total

    def point(self) -> Point:
        return self._form.restore(self._at.x, self._at.y, self._by_column(self._at.z))

    def errors(self) -> Floats:
        """The relative primal, dual and objective errors, and the mean product."""
        form, at = self._form, self._at
        self._row_gap = form.b - form.matrix @ at.x
        self._upper_gap = form.upper - at.x[: self._boxed] - at.s[self._bounded :]
        self._cost_gap = form.c - at.y @ form.matrix - self._by_column(at.z)
        self._row_sizes = np.maximum(form.row_units, self._sizes @ np.abs(at.x))
        primal = max(
            self._relative(self._row_gap), np.abs(self._upper_gap / (1 + form.upper)).max(initial=0)
        )
        dual = np.abs(self._cost_gap / (1 + np.abs(at.y) @ self._sizes)).max()
        objective, products = float(form.c @ at.x), float(at.s @ at.z)
        bound = float(form.b @ at.y - form.upper @ at.z[self._bounded :])
        # A large constant must not hide the error in the rest of the objective.
        scale = max(form.objective_unit, min(abs(objective), abs(objective + form.offset)))
        gap = max(abs(objective - bound), products) / scale
        return np.array([primal, dual, gap, products / len(at.s)])

    def duals_run_away(self) -> bool:
        """Whether the dual objective has far overtaken the primal, as it does if infeasible."""
        form, at = self._form, self._at
        upper = float(form.upper @ at.z[self._bounded :])
        return bool(form.b @ at.y - upper > 1e4 * (1 + np.abs(form.c) @ np.abs(at.x)))

    def runs_away(self) -> bool:
        """Whether one objective has far overtaken the other, as it does without an optimum."""
        form, at = self._form, self._at
        upper = float(form.upper @ at.z[self._bounded :])
        infeasible = form.b @ at.y - upper > 1e4 * (1 + np.abs(form.c) @ np.abs(at.x))
        unbounded = -form.c @ at.x > 1e4 * (1 + np.abs(form.b) @ np.abs(at.y) + upper)
        return bool(infeasible or unbounded)

    def _relative(self, row_gap: Floats) -> float:
        return float(np.abs(row_gap / self._row_sizes).max())

    def advance(self) -> None:
        """Take one step, from the gaps that `errors` left."""
        at = self._at
        products = at.s * at.z
        mean = products.mean()
        self._ratios = at.z / at.s
        stiffness = self._by_column(self._ratios, 1.0)
        # A free column moves as if it had a bound about as far away as zero is.
        stiffness[self._bounded :] = 0.01 * mean / np.maximum(1, at.x[self._bounded :] ** 2)
        self._newton.factor(1 / (stiffness + REGULARISATION))

        guess = self._direction(-products, closing_gaps=True)
        reached = self._products_after(guess, *self._steps(guess)).mean()
        target = mean * min(0.2, (reached / mean) ** 3)
        direction = self._direction(target - products - guess.s * guess.z, closing_gaps=True)
        del guess, products
        self._centre(direction)
        self._refine(direction)
        primal, dual = self._steps(direction)
        share = max(0.9, min(primal, dual, 0.999))
        at.add(direction, share * primal, share * dual)

    def _direction(self, change: Floats, closing_gaps: bool = False) -> _Vectors:
        """The Newton direction that changes the products `s·z` by `change`."""
        pull = change / self._at.s
        if not closing_gaps:
            return self._solve(pull, -self._by_column(pull), np.zeros_like(self._form.b))
        pull[self._bounded :] -= self._ratios[self._bounded :] * self._upper_gap
        direction = self._solve(pull, self._cost_gap - self._by_column(pull), self._row_gap)
        direction.s[self._bounded :] += self._upper_gap
        return direction

    def _solve(self, pull: Floats, cost_gap: Floats, row_gap: Floats) -> _Vectors:
        x, y = self._newton.solve(cost_gap, row_gap)
        s = self._distances(x)
        pull -= self._ratios * s
        return _Vectors(x, s, y, pull)

    def _steps(self, direction: _Vectors) -> tuple[float, float]:
        """The longest primal and dual steps, up to 1, that stay within the bounds."""
        return _step(direction.s / self._at.s), _step(direction.z / self._at.z)

    def _products_after(self, direction: _Vectors, primal: float, dual: float) -> Floats:
        return (self._at.s + primal * direction.s) * (self._at.z + dual * direction.z)

    def _centre(self, direction: _Vectors) -> None:
        """Lengthen the step, by pulling in the products that a longer one would leave outlying."""
        at = self._at
        primal, dual = self._steps(direction)
        for _ in range(MOST_CORRECTORS):
            if min(primal, dual) > 0.9:
                return
            longer = min(1, 2 * primal + 0.4), min(1, 2 * dual + 0.4)
            products = self._products_after(direction, *longer)
            mean = abs(products.mean())
            change = products.clip(0.3 * mean, 10 * mean) - products
            corrector = self._direction(change.clip(-10 * mean, out=change))
            before = primal + dual
            weights = np.linspace(primal * dual, 1, 6)[1:]
            primal, primal_weight = _best_mix(direction.s / at.s, corrector.s / at.s, weights)
            dual, dual_weight = _best_mix(direction.z / at.z, corrector.z / at.z, weights)
            direction.add(corrector, primal_weight, dual_weight)
            if primal + dual < before + 0.02:
                return

    def _refine(self, direction: _Vectors) -> None:
        """Make up for regularisation and rounding, which show only in the rows."""
        matrix = self._form.matrix
        enough = max(0.05 * self._relative(self._row_gap), 0.2 * GOAL)
        missed = self._row_gap - matrix @ direction.x
        for _ in range(MOST_REFINEMENTS):
            if (error := self._relative(missed)) <= enough:
                return
            repair = self._solve(np.zeros_like(direction.s), np.zeros_like(direction.x), missed)
            missed = missed - matrix @ repair.x
            if not self._relative(missed) < error:
                return
            direction.add(repair, 1, 1)


def _step(relative_change: Floats) -> float:
    return 1 / max(1.0, -float(relative_change.min(initial=0)))


def _best_mix(base: Floats, extra: Floats, weights: Floats) -> tuple[float, float]:
    """The longest step along `base + weight * extra`, both relative, and its weight."""
    blocking = np.flatnonzero((base < -1) | (base + extra < -1))
    base, extra = base[blocking], extra[blocking]
    return max((_step(base + weight * extra), weight) for weight in (0.0, *weights))
