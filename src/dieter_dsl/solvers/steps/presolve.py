"""HiGHS's presolve and postsolve, round a method that is not HiGHS's."""

from __future__ import annotations

from dataclasses import replace

from dieter_dsl.compiler.program import Program
from dieter_dsl.solvers.highs.native import FAILED, Instance
from dieter_dsl.solvers.solution import UNDECIDED, Solution
from dieter_dsl.solvers.watch import Watch


class Presolve:
    def __init__(self, instance: Instance, watch: Watch) -> None:
        """`instance` already holds the program."""
        self._instance, self._watch = instance, watch

    def apply(self, program: Program) -> Program | Solution:
        self._watch.say("presolve")
        self._sign = -1.0 if program.maximize else 1.0
        if program.maximize:  # HiGHS's postsolve gives a maximum the wrong duals
            negated = replace(program, maximize=False, cost=-program.cost, offset=-program.offset)
            self._instance.put(negated)
        if self._failed("presolve"):
            return Solution("error")
        if (status := self._instance.status()) in ("infeasible", UNDECIDED):
            return Solution(status, algorithm="presolve")
        return self._instance.presolved() or Solution("error")

    def invert(self, solution: Solution) -> Solution:
        """An iterate that ran away goes back like an optimum, and its duals still run away."""
        if solution.values is None:
            return solution
        self._watch.say("postsolve")
        if self._failed("postsolve", solution.values, solution.reduced_costs, solution.duals):
            return Solution("error")
        values, duals, reduced_costs = self._instance.solution()
        duals, reduced_costs = self._sign * duals, self._sign * reduced_costs
        return replace(solution, values=values, duals=duals, reduced_costs=reduced_costs)

    def _failed(self, function: str, *arguments: object) -> bool:
        return self._watch.wait_for(lambda: self._instance.run(function, *arguments)) == FAILED
