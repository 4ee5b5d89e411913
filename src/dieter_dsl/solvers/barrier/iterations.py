"""Runs the interior-point method, and decides when it has an answer or will find none."""

from __future__ import annotations

import numpy as np

from dieter_dsl.compiler.program import Program
from dieter_dsl.solvers.barrier.kernels import threads_for
from dieter_dsl.solvers.barrier.minimum_degree import TooMuchFill
from dieter_dsl.solvers.barrier.newton import Newton
from dieter_dsl.solvers.barrier.ordering import Ordering
from dieter_dsl.solvers.barrier.path import GOAL, Path
from dieter_dsl.solvers.barrier.standard import StandardForm
from dieter_dsl.solvers.proofs.optimality import TOLERANCE
from dieter_dsl.solvers.solution import Solution
from dieter_dsl.solvers.watch import Watch

GOOD_ENOUGH = 1e-7
"""The relative error from which a short stall ends the run, since rounding is then the cause."""
PATIENCE = 20
"""Iterations without progress after which the program is taken to have no optimum."""
MOST_ITERATIONS = 400
RUNAWAY = 1e4
"""How far one objective must overtake the other to show that there is no optimum."""
CLEAR_RUNAWAY = 1e10
"""From here on the costs are lost in the duals, which then are a proof of infeasibility."""


def run(program: Program, watch: Watch) -> Solution:
    with threads_for(program.nonzero_count, watch) as threads, np.errstate(all="ignore"):
        watch.say("ordering the rows")
        standard, ordering = StandardForm(), Ordering(watch)
        form = standard.apply(program)
        if form.free == len(form.c) or not len(form.b):
            return Solution("error")
        try:
            form = ordering.apply(form)
        except TooMuchFill:
            return Solution("error")
        found = _follow(Path(form, Newton(form.matrix, ordering, threads), threads), watch)
        return standard.invert(ordering.invert(found))


def _follow(path: Path, watch: Watch) -> Solution:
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
        if best is None and errors[2] > 0.5:
            if path.dual_lead() > RUNAWAY:
                return _infeasible(path, watch)
            if path.primal_lead() > RUNAWAY:
                return Solution("unbounded", None, *path.point())
        diverges = not errors[3] < 1e6 * marks[3]
        if error < GOAL or diverges or stalled >= (3 if least < GOOD_ENOUGH else PATIENCE):
            break
        path.advance()
    if best is None:
        return _infeasible(path, watch) if marks[0] > TOLERANCE else Solution("error")
    return Solution("optimal", None, *best)


def _infeasible(path: Path, watch: Watch) -> Solution:
    """Go on while the duals keep growing, since that makes them a more exact proof."""
    best, lead, stalled = path.point(), path.dual_lead(), 0
    while lead < CLEAR_RUNAWAY and stalled < 3:
        watch.say("interior point, the model looks infeasible")
        path.advance()
        path.errors()
        stalled = 0 if path.dual_lead() > 1.5 * max(lead, 1) else stalled + 1
        if path.dual_lead() > lead:
            best, lead = path.point(), path.dual_lead()
    return Solution("infeasible", None, *best) if np.isfinite(lead) else Solution("error")
