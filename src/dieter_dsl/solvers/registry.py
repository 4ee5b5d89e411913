"""The solvers by name. Each one's libraries are imported only when it is asked for."""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module

from dieter_dsl.compiler.program import Program
from dieter_dsl.errors import SolverError, suggest
from dieter_dsl.solvers.base import Solver

# The module and the class behind each name.
_CLASSES = {
    "auto": ("highs.solver", "Highs"),
    "highs": ("highs.solver", "Highs"),
    "piqp": ("engines.piqp", "Piqp"),
    "highs-rows": ("engines.by_row", "ByRow"),
    "gurobi": ("engines.by_row", "ByRow"),
    "copt": ("engines.by_row", "ByRow"),
    "mosek": ("engines.by_row", "ByRow"),
    "xpress": ("engines.by_row", "ByRow"),
}
DEFAULT_SOLVER = "auto"
SOLVERS = tuple(_CLASSES)


def prepare(solver: str = DEFAULT_SOLVER) -> None:
    """Load a solver's libraries, or say that it is unknown or not installed."""
    _class_of(solver).prepare(solver.lower())


def load(
    program: Program, solver: str = DEFAULT_SOLVER, options: Mapping[str, object] | None = None
) -> Solver:
    """Hand `program` to a solver. The options are the solver's own, as values or as text."""
    prepare(solver)
    return _class_of(solver)(program, solver.lower(), dict(options or {}))


def _class_of(solver: str) -> type[Solver]:
    if solver.lower() not in _CLASSES:
        raise SolverError(f"There is no solver {solver!r}: {suggest(solver, SOLVERS)}")
    module, name = _CLASSES[solver.lower()]
    found: type[Solver] = getattr(import_module(f"dieter_dsl.solvers.{module}"), name)
    return found
