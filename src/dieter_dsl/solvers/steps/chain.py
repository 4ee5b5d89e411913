"""The one shape of a step, and the chain of steps round a method."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from dieter_dsl.compiler.program import Program
from dieter_dsl.solvers.solution import Solution

Method = Callable[[Program], Solution]


class Step(Protocol):
    """Turns a program into an easier one, and that one's solution into the first one's."""

    def apply(self, program: Program) -> Program | Solution:
        """A solution, if the step settles the matter by itself."""

    def invert(self, solution: Solution) -> Solution: ...


def chained(*steps: Step, method: Method) -> Method:
    """The method that applies the steps in order, runs `method`, and inverts them in reverse."""
    if not steps:
        return method
    step, rest = steps[0], chained(*steps[1:], method=method)

    def solve(program: Program) -> Solution:
        applied = step.apply(program)
        return applied if isinstance(applied, Solution) else step.invert(rest(applied))

    return solve
