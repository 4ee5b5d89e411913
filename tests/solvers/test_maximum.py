"""A maximum takes the same way through presolve as the minimum that mirrors it."""

from dataclasses import replace

from solvers.programs import plan_over_time

from dieter_dsl.solvers.barrier import method
from dieter_dsl.solvers.highs.native import Instance
from dieter_dsl.solvers.proofs.optimality import optimality_error
from dieter_dsl.solvers.steps.presolve import Presolve
from dieter_dsl.solvers.watch import Watch


def test_the_duals_of_a_presolved_maximum_prove_it():
    least = plan_over_time(0)
    most = replace(least, maximize=True, cost=-least.cost)
    instance, watch = Instance(), Watch(120)
    instance.put(most)
    step = Presolve(instance, watch)
    solution = step.invert(method.solve(step.apply(most), watch))
    assert optimality_error(most, solution.point) < 1e-7
