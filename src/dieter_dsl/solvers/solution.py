"""What a solve, or a step of one, ends with."""

from __future__ import annotations

from dataclasses import dataclass

from dieter_dsl.compiler.program import Floats


@dataclass(frozen=True)
class Solution:
    """The end of a solve. The numbers are None unless the status is "optimal"."""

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

    @property
    def point(self) -> tuple[Floats, Floats, Floats]:
        """The values, duals and reduced costs of a solution that has all three."""
        assert self.values is not None and self.duals is not None
        assert self.reduced_costs is not None
        return self.values, self.duals, self.reduced_costs
