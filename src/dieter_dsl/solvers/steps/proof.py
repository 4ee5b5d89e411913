"""Lets an interior-point method's answer through only with evidence from the declared program."""

from __future__ import annotations

from dieter_dsl.compiler.program import Floats, Program
from dieter_dsl.solvers.conflicts.runaway import find_ray
from dieter_dsl.solvers.conflicts.search import certificate_along
from dieter_dsl.solvers.proofs.certificates import proves_endless, proves_infeasible
from dieter_dsl.solvers.proofs.optimality import is_optimal
from dieter_dsl.solvers.solution import Solution
from dieter_dsl.solvers.watch import Watch


class Proof:
    """What it cannot prove becomes an "error"."""

    def __init__(self, watch: Watch) -> None:
        self._watch = watch

    def apply(self, program: Program) -> Program:
        self._program = program
        return program

    def invert(self, solution: Solution) -> Solution:
        if solution.duals is None:  # no answer of the method's
            return solution
        if solution.status == "optimal" and is_optimal(self._program, solution):
            return solution
        if solution.status == "infeasible" and (ray := self._ray(solution.duals)) is not None:
            return Solution("infeasible", ray=ray)
        if solution.status == "unbounded":
            direction = find_ray(self._program, self._watch)
            if proves_endless(self._program, direction):  # `Verdict` sees that it is feasible
                return Solution("unbounded", ray=direction)
        return Solution("error")

    def _ray(self, duals: Floats) -> Floats | None:
        """Duals that have run away are a certificate, or else show among which rows one is."""
        program = self._program
        weights = -duals if program.maximize else duals
        if proves_infeasible(program, weights):
            return weights
        return certificate_along(program, weights, self._watch)
