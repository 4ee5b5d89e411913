"""Takes no solver's word that a program is infeasible or unbounded.

A verdict stands with a certificate that holds on the declared program, or failing that if a solve
without presolve agrees. A solver that fails gets the same second chances. The proofs are imported
late, since most solves have no need of SciPy.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from dieter_dsl.compiler.program import Floats, Program
from dieter_dsl.solvers.magnitudes import is_small
from dieter_dsl.solvers.solution import LIMITS, UNDECIDED, Solution
from dieter_dsl.solvers.steps.chain import chained
from dieter_dsl.solvers.watch import OutOfTime, Watch

PATIENCE_SECONDS = 10
"""The least that a second search for whole numbers gets. Without presolve it may never end."""
_WIDENINGS = ((1e-15, True), (1e-13, False), (1e-11, True), (1e-11, False))
"""Further opinions on a badly scaled program: how far to widen it, and whether to presolve."""
_VERDICTS = ("infeasible", "unbounded", UNDECIDED)
_RANGES = "Look at the coefficient ranges that `dieter build` prints."

Run = Callable[[Program, bool, Watch], Solution]
"""Solves a program afresh, with or without presolve."""


class Verdict:
    def __init__(self, run: Run, watch: Watch) -> None:
        self._run, self._watch = run, watch
        self._is_feasible = False

    def apply(self, program: Program) -> Program:
        self._program, self._started = program, time.monotonic()
        return program

    def invert(self, solution: Solution) -> Solution:
        if solution.status not in (*_VERDICTS, "error"):
            return solution
        self._watch.say("checking that there is no optimum")
        try:
            settled = self._proven(solution) or self._certified(solution)
            settled = settled or self._asked_again(solution)
        except OutOfTime:
            settled = Solution("time_limit")
        settled = replace(settled, algorithm=settled.algorithm or solution.algorithm)
        if solution.status == "error":  # its notes are complaints, which only matter if it stands
            return solution if settled.status == "error" and solution.notes else settled
        notes = solution.notes + settled.notes
        if settled.status in LIMITS and settled.values is None:
            said = solution.status.replace("_", " ")
            notes += (f"The solver called the model {said}, but a limit came before the proof.",)
        return replace(settled, notes=tuple(dict.fromkeys(notes)))

    def _proven(self, opinion: Solution) -> Solution | None:
        """What follows for certain from a solver's answer, if anything does."""
        from dieter_dsl.solvers.proofs.certificates import proves_endless, proves_infeasible
        from dieter_dsl.solvers.proofs.optimality import is_feasible

        program = self._program
        if opinion.values is not None:
            return opinion if is_feasible(program, opinion.values) else None
        if opinion.status == "infeasible":
            return opinion if proves_infeasible(program, opinion.ray) else None
        if opinion.status in ("unbounded", UNDECIDED) and program.cost.any():
            if self._without_objective.values is None:
                return self._without_objective
            self._is_feasible = True
            direction = self._direction if opinion.ray is None else opinion.ray
            if proves_endless(program, direction):
                return Solution("unbounded", ray=direction)
        return None

    @cached_property
    def _without_objective(self) -> Solution:
        """It has values if the program is feasible."""
        self._watch.say("telling infeasible from unbounded")
        return self._solved(replace(self._program, cost=np.zeros_like(self._program.cost)))

    def _solved(self, program: Program) -> Solution:
        method = partial(self._opinion, presolve=True, watch=self._watch)
        return chained(Verdict(self._run, self._watch), method=method)(program)

    @cached_property
    def _direction(self) -> Floats | None:
        from dieter_dsl.solvers.conflicts.runaway import find_ray

        return find_ray(self._program, self._watch)

    def _certified(self, first: Solution) -> Solution | None:
        """A certificate from a part of the program, or from its relaxation, is quick to find."""
        from dieter_dsl.solvers.conflicts.search import certificate_in_window

        program, ray = self._program, None
        if first.status != "infeasible":
            return None
        if first.algorithm == "presolve" and not is_small(program):  # it seldom spans many steps
            ray = certificate_in_window(program, self._watch)
        if ray is None and program.integer.any():
            relaxed = self._solved(replace(program, integer=np.zeros_like(program.integer)))
            ray = relaxed.ray if relaxed.status == "infeasible" else None
        return None if ray is None else Solution("infeasible", ray=ray)

    def _asked_again(self, first: Solution) -> Solution:
        """The first answer that can be proven, or else the answer without presolve."""
        from dieter_dsl.solvers.steps.widening import Widening

        program, watch = self._program, self._watch
        if program.integer.any() and first.status != "error":
            watch = watch.within(max(PATIENCE_SECONDS, 2 * (time.monotonic() - self._started)))
        second = self._opinion(program, False, watch)
        if second.status == "time_limit" and second.values is not None and self._watch.remaining:
            # With a solution in hand, the search deserves all the time that there is.
            longer = self._opinion(program, False, self._watch)
            second = second if longer.values is None else longer
        if proven := self._proven(second):
            return proven
        if is_small(program) or second.status not in _VERDICTS:
            for share, presolve in _WIDENINGS:
                method = partial(self._opinion, presolve=presolve, watch=watch)
                if proven := self._proven(chained(Widening(share), method=method)(program)):
                    return proven
        return self._unproven(second.status)

    def _opinion(self, program: Program, presolve: bool, watch: Watch) -> Solution:
        try:
            watch.check()
            return self._run(program, presolve, watch)
        except OutOfTime:
            return Solution("time_limit")

    def _unproven(self, second: str) -> Solution:
        verdict = "unbounded" if self._is_feasible else "infeasible"
        if second in (verdict, UNDECIDED):
            return Solution(verdict)
        if second == "time_limit" and self._watch.remaining:
            note = "A second search without presolve did not end, so this verdict is not proven."
            return Solution(verdict, notes=(note,))
        if second in LIMITS:
            return Solution(second)
        note = f"The solver found no optimum, and no proof that there is none. {_RANGES}"
        return Solution("error", notes=(note,))
