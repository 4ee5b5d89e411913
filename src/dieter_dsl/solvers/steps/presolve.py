"""Runs an interior-point method that is not HiGHS's between HiGHS's presolve and postsolve."""

from __future__ import annotations

from collections.abc import Callable

from dieter_dsl.compiler.program import Program
from dieter_dsl.solvers.highs.native import FAILED, Instance
from dieter_dsl.solvers.proofs.optimality import TOLERANCE, Point, optimality_error
from dieter_dsl.solvers.watch import Watch

Method = Callable[[Program, Watch], Point | None]


def solve_presolved(
    instance: Instance, program: Program, name: str, method: Method, watch: Watch
) -> Point | None:
    """A proven optimum of `program`, which `instance` holds. None leaves the verdict to HiGHS."""
    watch.say("presolve")
    if watch.wait_for(lambda: instance.run("presolve")) == FAILED:
        return None
    reduced = instance.presolved()
    if reduced is None:
        return None
    watch.ran(name)
    point = method(reduced, watch)
    if point is None:
        return None
    values, duals, reduced_costs = point
    watch.say("postsolve")
    if watch.wait_for(lambda: instance.run("postsolve", values, reduced_costs, duals)) == FAILED:
        return None
    point = instance.solution()
    return point if optimality_error(program, point) <= TOLERANCE else None
