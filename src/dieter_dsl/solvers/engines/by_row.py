"""Any of pyoptinterface's linear solvers, loaded one column and one row at a time."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from typing import Any

import numpy as np
import pyoptinterface as poi

from dieter_dsl.compiler.program import Floats, Program
from dieter_dsl.errors import Fault, SolverError
from dieter_dsl.solvers.base import Solver
from dieter_dsl.solvers.engines.dialects import DIALECTS
from dieter_dsl.solvers.highs import native
from dieter_dsl.solvers.highs.options import set_options, typed_options
from dieter_dsl.solvers.magnitudes import INFINITE, refuse_huge_numbers
from dieter_dsl.solvers.solution import LIMITS, MIP_GAP, UNDECIDED, Solution
from dieter_dsl.solvers.watch import Watch, stdout_to_stderr

_STATUSES = {
    "OPTIMAL": "optimal",
    "INFEASIBLE": "infeasible",
    "DUAL_INFEASIBLE": UNDECIDED,
    "INFEASIBLE_OR_UNBOUNDED": UNDECIDED,
    "TIME_LIMIT": "time_limit",
    "ITERATION_LIMIT": "iteration_limit",
    "NODE_LIMIT": "iteration_limit",
    "SOLUTION_LIMIT": "iteration_limit",
    "OTHER_LIMIT": "iteration_limit",
    "OBJECTIVE_LIMIT": "interrupted",
    "INTERRUPTED": "interrupted",
}


class ByRow(Solver):
    def __init__(self, program: Program, solver: str, options: Mapping[str, object]) -> None:
        super().__init__(program, solver, options)
        self._dialect = DIALECTS[solver]
        self._take(self.program)

    @classmethod
    def prepare(cls, solver: str) -> None:
        if solver == "highs-rows":
            native.library()
        elif not _interface(solver).is_library_loaded():
            setup = DIALECTS[solver].setup
            raise SolverError(
                f"The solver {solver} is not installed, or was not found: {setup}. "
                "Or leave out --solver."
            )

    def _another(self, program: Program, presolve: bool) -> Solver:
        changes = {} if presolve else self._dialect.without_presolve
        return ByRow(program, self.name, {**self.options, **changes})

    def _take(self, program: Program) -> None:
        refuse_huge_numbers(program)
        with stdout_to_stderr():  # some solvers greet the user
            model = self._empty_model(program)
        domains = poi.VariableDomain.Continuous, poi.VariableDomain.Integer
        self._columns = [
            model.add_variable(domain=domains[integer], lb=lower, ub=upper)
            for integer, lower, upper in zip(
                program.integer.tolist(),
                program.column_lower.tolist(),
                program.column_upper.tolist(),
                strict=True,
            )
        ]
        self._rows: list[tuple[int, Any]] = []
        starts = program.starts.tolist()
        bounds = zip(program.row_lower.tolist(), program.row_upper.tolist(), strict=True)
        for row, (lower, upper) in enumerate(bounds):
            span = slice(starts[row], starts[row + 1])
            if span.start == span.stop:
                continue
            terms = poi.ScalarAffineFunction(
                program.coefficients[span].tolist(), program.columns[span].tolist()
            )
            # Not every solver has two-sided rows. The duals of the two sides add up.
            sides = [(poi.Eq, lower)] if lower == upper else [(poi.Geq, lower), (poi.Leq, upper)]
            for sense, bound in sides:
                if math.isfinite(bound):
                    self._rows.append((row, model.add_linear_constraint(terms, sense, bound)))
        # Always minimise, since solvers differ on the signs of a maximum's duals.
        self._sign = -1.0 if program.maximize else 1.0
        cost = (self._sign * program.cost).tolist()
        objective = poi.ScalarAffineFunction(
            cost, list(range(len(cost))), self._sign * program.offset
        )
        model.set_objective(objective, poi.ObjectiveSense.Minimize)
        self._model: Any = model

    def _empty_model(self, program: Program) -> Any:
        try:
            model = _interface(self.name).Model()
        except RuntimeError as error:
            reason = _one_line(error)
            if "PIP license" in reason:
                reason += ". Get a licence from Gurobi, and set GRB_LICENSE_FILE to its file."
            raise SolverError(f"The solver {self.name} did not start: {reason}") from None
        self.version = str(model.get_model_attribute(poi.ModelAttribute.SolverVersion))
        self._highs = native.Instance(model) if self.name == "highs-rows" else None
        gap = {self._dialect.gap_option: MIP_GAP} if program.integer.any() else {}
        if self._highs:
            set_options(self._highs, typed_options({**gap, **self.options}))
        model.set_model_attribute(poi.ModelAttribute.Silent, True)
        if not self._highs:
            for key, value in {**gap, **self.options}.items():
                _set_option(model, key, value)
        return model

    def _run(self, watch: Watch) -> Solution:
        if self._model is None:
            self._take(self.program)
        # An interrupted run may keep its model busy, so it comes back only after a clean end.
        model, self._model = self._model, None
        if self._highs:
            watch.limit(float(str(self.options.get("time_limit", "inf"))))
            self._highs.call("zeroAllClocks")
            self._highs.listen(lambda line: None, lambda: watch.stopping)
        if limited := math.isfinite(watch.remaining):
            model.set_model_attribute(poi.ModelAttribute.TimeLimitSec, watch.remaining)
        watch.ran("default")
        watch.say(f"running {self.name}")
        highs = self._highs  # its callback must live as long as the run

        def optimize() -> tuple[str, object]:
            try:
                model.optimize()
            except RuntimeError as error:
                return _one_line(error), highs
            return self._dialect.failure(model), highs

        with stdout_to_stderr():
            failure, _ = watch.wait_for(optimize)
        self._model = None if limited else model
        ending = "no status"
        with suppress(RuntimeError, ValueError, AttributeError):  # a failure may leave none
            ending = model.get_model_attribute(poi.ModelAttribute.TerminationStatus).name
        status = _STATUSES.get(ending, "error")
        # HiGHS raises a mere warning too. For the others, the status is then left from before.
        if status == "error" or (failure and not highs):
            what = f"failed: {failure}" if failure else f"ended with {ending}."
            return Solution("error", notes=(f"{self.name} {what}",))
        if status in LIMITS and (not watch.remaining or self._dialect.timed_out(model)):
            status = "time_limit"
        if self.program.integer.any() and (status == "optimal" or status in LIMITS):
            return self._integer_solution(model, status)
        if status == "optimal":
            return self._linear_solution(model)
        if status == "infeasible" and highs and (ray := highs.dual_ray()) is not None:
            rows = [row for row, _ in self._rows]
            weights = np.bincount(rows, ray, self.program.row_count)
            return Solution(status, ray=weights.astype(float))
        return Solution(status)

    def _values(self, model: Any) -> Floats:
        return np.array([model.get_value(column) for column in self._columns])

    def _integer_solution(self, model: Any, status: str) -> Solution:
        values = bound = None
        with suppress(RuntimeError):  # some raise where they have none
            held = model.get_model_attribute(poi.ModelAttribute.PrimalStatus)
            if held == poi.ResultStatusCode.FEASIBLE_POINT:
                values = self._values(model)
            bound = self._highs.bound() if self._highs else self._dialect.bound(model)
        if status == "optimal" and values is None:
            values = self._values(model)
        if bound is None or abs(bound) >= INFINITE:
            return Solution(status, values=values)
        return Solution(status, values=values, bound=self._sign * bound)

    def _linear_solution(self, model: Any) -> Solution:
        duals = np.zeros(self.program.row_count)
        for row, side in self._rows:
            duals[row] += model.get_constraint_attribute(side, poi.ConstraintAttribute.Dual)
        reduced = poi.VariableAttribute.ReducedCost
        costs = np.array([model.get_variable_attribute(c, reduced) for c in self._columns])
        values = self._values(model)
        return Solution("optimal", None, values, self._sign * duals, self._sign * costs)


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())


def _interface(solver: str) -> Any:
    return import_module(f"pyoptinterface.{solver.removesuffix('-rows')}")


def _set_option(model: Any, key: str, value: object) -> None:
    """These solvers do not list their options' types, so try each reading of the text."""
    setter = getattr(model, "set_raw_parameter", None) or model.set_raw_control
    reason = ""
    for kind in int, float, str:
        try:
            setter(key, kind(str(int(value) if isinstance(value, bool) else value)))
            return
        except (RuntimeError, TypeError, ValueError, KeyError) as error:
            reason = _one_line(error)
    what = f"the solver does not accept it with the value {value!r} ({reason})."
    raise SolverError(Fault(f"option {key}", what, "see the solver's list of parameters."))
