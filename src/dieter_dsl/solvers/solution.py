"""What a solve, or a step of one, ends with."""

from __future__ import annotations

from dataclasses import dataclass

from dieter_dsl.compiler.program import Floats

UNDECIDED = "infeasible_or_unbounded"
"""A status that a method may give, and that `Solver.solve` never does."""
LIMITS = ("time_limit", "iteration_limit", "interrupted")

MIP_GAP = 1e-7
"""Solvers stop at 1e-4 by default, which is too coarse to call optimal."""


@dataclass(frozen=True)
class Solution:
    """From `Solver.solve`, it has an objective, values and duals only if it is "optimal"."""

    status: str
    """optimal, infeasible, unbounded, time_limit, iteration_limit, interrupted or error."""
    objective: float | None = None
    values: Floats | None = None
    duals: Floats | None = None
    """The objective's change per unit of each row's bound; None with integer variables."""
    reduced_costs: Floats | None = None
    """The objective's change per unit of each column's bound; None with integer variables."""
    solver: str = ""
    version: str = ""
    algorithm: str = ""
    """The methods that ran, in order, such as "hipo+crossover"."""
    seconds: float = 0.0
    notes: tuple[str, ...] = ()
    """Advice and warnings for the user."""
    ray: Floats | None = None
    """The evidence for a verdict. If infeasible, a weight for each row, positive on its lower side,
    with which they add up to a contradiction. If unbounded, a direction of the columns."""
    bound: float | None = None
    """With integer variables, an objective that no solution can beat."""
    incumbent: Solution | None = None
    """With integer variables, the best solution that was found before a limit."""

    @property
    def point(self) -> tuple[Floats, Floats, Floats]:
        """The values, duals and reduced costs of a solution that has all three."""
        assert self.values is not None and self.duals is not None
        assert self.reduced_costs is not None
        return self.values, self.duals, self.reduced_costs

    @property
    def gap(self) -> float | None:
        """How much better than the objective the bound is, as a share of the objective."""
        if self.objective is None or self.bound is None:
            return None
        if abs(self.objective - self.bound) <= 1e-9:
            return 0.0
        return abs(1 - self.bound / self.objective) if self.objective else None
