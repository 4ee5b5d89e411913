"""A maximum takes the same way through presolve as the minimum that mirrors it."""

from dataclasses import replace

import pytest
from helpers import EXAMPLE

from dieter_dsl import build
from dieter_dsl.solvers import load
from dieter_dsl.solvers.proofs.optimality import is_optimal


def test_the_own_method_proves_a_maximum_that_presolve_has_reduced():
    least = build(EXAMPLE, hours=6)._program
    most = replace(least, maximize=True, cost=-least.cost, offset=-least.offset)
    solution = load(most, options={"solver": "dieter-ipm"}).solve(120)
    assert solution.algorithm == "dieter-ipm+simplex"
    assert solution.objective == pytest.approx(-load(least).solve(120).objective, rel=1e-8)
    assert is_optimal(most, solution)
