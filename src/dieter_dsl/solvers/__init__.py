"""From a compiled program to a status, values and duals."""

from dieter_dsl.solvers.base import Solver, has_duals
from dieter_dsl.solvers.files import write
from dieter_dsl.solvers.proofs.violation import Violation, largest_violation
from dieter_dsl.solvers.registry import DEFAULT_SOLVER, SOLVERS, load, prepare
from dieter_dsl.solvers.solution import Solution

Loaded = Solver  # its name in version 0.1

__all__ = [
    "DEFAULT_SOLVER",
    "SOLVERS",
    "Loaded",
    "Solution",
    "Solver",
    "Violation",
    "has_duals",
    "largest_violation",
    "load",
    "prepare",
    "write",
]
