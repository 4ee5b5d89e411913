"""The default solver: HiGHS, loaded in bulk, with its algorithm chosen from the program."""

from __future__ import annotations

import re
import sys
from collections.abc import Mapping
from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from dieter_dsl.compiler.program import Program
from dieter_dsl.solvers.base import MIP_GAP, UNDECIDED, Solver
from dieter_dsl.solvers.highs import native
from dieter_dsl.solvers.highs.options import option_kinds, set_options, typed_options
from dieter_dsl.solvers.magnitudes import refuse_huge_numbers
from dieter_dsl.solvers.options import bad_value
from dieter_dsl.solvers.solution import Solution
from dieter_dsl.solvers.watch import OutOfTime, Watch, stdout_to_stderr

if TYPE_CHECKING:
    from dieter_dsl.solvers.proofs.optimality import Point

SIMPLEX_UP_TO = 50_000
"""Nonzeros up to which the simplex method is the quickest."""
WIDE = 20
"""Columns per row from which the simplex method is the quickest, as in a transport problem."""
CROSSOVER_UP_TO = 300_000
"""Nonzeros up to which a vertex is worth the time that crossover takes."""
VERTEX_UP_TO = 1_000_000
"""The same, for the step from an interior optimum that HiGHS did not find itself."""
OWN_METHOD = "dieter-ipm"
"""The interior-point method in `barrier`."""

_NEUTRAL_OPTIONS = (
    "time_limit",
    "threads",
    "run_crossover",
    "output_flag",
    "log_to_console",
    "log_file",
)
_STATUSES = {
    7: "optimal",
    8: "infeasible",
    9: UNDECIDED,
    10: "unbounded",
    11: "interrupted",
    12: "interrupted",
    13: "time_limit",
    14: "iteration_limit",
    16: "iteration_limit",
    17: "interrupted",
}
# The line of HiGHS's log with which each method starts.
_METHODS = {
    "ipx": "IPX model has",
    "crossover": "Running crossover",
    "simplex": r"Using .*simplex solver",
    "pdlp": r"PDLP +iterations",
    "branch-and-bound": "Solving MIP model",
}
_STARTS = re.compile("|".join(f"({line})" for line in _METHODS.values()))
_ITERATION = re.compile(r"\s*(\d+)\*?\s+-?\d\.\d+e[+-]\d+\s")


class Highs(Solver):
    def __init__(self, program: Program, solver: str, options: Mapping[str, object]) -> None:
        typed = typed_options(options)
        self._forced = typed.get("solver") == OWN_METHOD
        if self._forced and program.integer.any():
            raise bad_value("solver", OWN_METHOD, "leave it out: the model has integer variables.")
        if self._forced:
            del typed["solver"]
        self._steering = [key for key in typed if key not in _NEUTRAL_OPTIONS and key[:4] != "mip_"]
        """The options that only HiGHS's own methods obey."""
        super().__init__(program, solver, typed)
        self.version = native.version()
        self._instance: native.Instance | None = self._loaded_with(program)

    @classmethod
    def prepare(cls, solver: str) -> None:
        option_kinds()

    def _loaded_with(self, program: Program) -> native.Instance:
        refuse_huge_numbers(program)
        instance = native.Instance()
        set_options(instance, self.options)
        instance.put(program)
        return instance

    def _take(self, program: Program) -> None:
        basis = self._instance and self._instance.basis()
        self._instance = self._loaded_with(program)
        if basis and not program.integer.any():
            self._instance.call("setBasis", *basis)
            self._instance.has_start = True

    def _run(self, watch: Watch) -> Solution:
        watch.limit(float(str(self.options.get("time_limit", "inf"))))
        # An interrupted run may keep its instance busy, so it comes back only after a clean end.
        instance, self._instance = self._instance or self._loaded_with(self.program), None
        self._fell_back = False
        if method := self._interior_method(instance):
            if found := self._run_interior(instance, method, watch):
                return found
            self._fell_back = method in watch.algorithm
            instance = self._loaded_with(self.program)
        found = self._run_highs(instance, watch, self._settings(instance))
        if found.status == "error" and "solver" not in self.options:
            watch.say("trying again with the simplex method")
            instance = self._loaded_with(self.program)
            found = self._run_highs(instance, watch, {"solver": "simplex"})
        self._instance = instance
        if not method and self._steering and self._suits_own_method():
            advice = f"Without the option {self._steering[0]}, this may solve several times faster."
            return replace(found, notes=(*found.notes, advice))
        return found

    def _suits_own_method(self) -> bool:
        """Whether this is a large linear program over time, whose factor stays sparse."""
        program = self.program
        return (
            not _suits_simplex(program)
            and not program.integer.any()
            and any(block.step is not None for block in program.variables.values())
        )

    def _interior_method(self, instance: native.Instance) -> str:
        """The method to try before HiGHS's own, if any."""
        chosen = self._suits_own_method() and not self._steering and not instance.has_start
        return OWN_METHOD if chosen or self._forced else ""

    def _interior_point(self, reduced: Program, watch: Watch) -> Point | None:
        from dieter_dsl.solvers.barrier.method import solve

        found = solve(reduced, watch)
        return found.point if found.status == "optimal" else None

    def _run_interior(self, instance: native.Instance, name: str, watch: Watch) -> Solution | None:
        from dieter_dsl.solvers.steps.presolve import solve_presolved
        from dieter_dsl.solvers.steps.vertex import moved_to, optimal_face

        program = self.program
        set_options(instance, {"time_limit": watch.remaining})
        self._follow(instance, watch)
        point = solve_presolved(instance, program, name, self._interior_point, watch)
        if point is None:
            return None
        found = Solution("optimal", None, *point, algorithm=watch.algorithm)
        crossover = self.options.get("run_crossover", "choose")
        if crossover == "on" or (crossover == "choose" and program.nonzero_count <= VERTEX_UP_TO):
            instance.put(optimal_face(program, point))
            with suppress(OutOfTime):  # the optimum is already in hand
                values = self._run_highs(instance, watch, {"solver": "simplex"}).values
                if values is not None and (vertex := moved_to(program, point, values)):
                    return Solution("optimal", None, *vertex, algorithm=f"{name}+simplex")
        return found

    def _settings(self, instance: native.Instance) -> dict[str, object]:
        size = self.program.nonzero_count
        if self.program.integer.any():
            return {"mip_rel_gap": MIP_GAP, "mip_abs_gap": 0.0}
        if instance.has_start:  # 0 lets it go primal, several times faster after a change of costs
            return {"solver": "simplex", "simplex_strategy": 0}
        if _suits_simplex(self.program):
            return {"solver": "simplex"}
        return {
            "solver": "hipo",
            "hipo_system": "augmented",
            "run_crossover": "on" if size <= CROSSOVER_UP_TO else "choose",
        }

    def _run_highs(
        self, instance: native.Instance, watch: Watch, settings: Mapping[str, object]
    ) -> Solution:
        options = {**settings, **self.options, "time_limit": watch.remaining}
        set_options(instance, options)
        instance.call("zeroAllClocks")
        complaints = self._follow(instance, watch)
        watch.say("running HiGHS")
        # The first-order solvers print past HiGHS's log.
        with stdout_to_stderr() if "pdlp" in str(options.get("solver")) else nullcontext():
            watch.wait_for(instance.run)
        status = _STATUSES.get(instance.call("getModelStatus"), "error")
        algorithm = watch.algorithm or ("simplex" if instance.has_start else "presolve")
        instance.has_start = instance.basis() is not None
        if status == "optimal":
            return Solution(status, None, *instance.solution(), algorithm=algorithm)
        notes = tuple(complaints[-3:]) if status == "error" else ()
        return Solution(status, algorithm=algorithm, notes=notes)

    def _follow(self, instance: native.Instance, watch: Watch) -> list[str]:
        """Read the log for progress and methods. The list fills with HiGHS's complaints."""
        complaints: list[str] = []
        echo = self.options.get("output_flag", self.options.get("log_to_console"))

        def read(line: str) -> None:
            if echo:
                sys.stderr.write(line)
            if (start := _STARTS.search(line)) and start.lastindex:
                watch.pending_progress = list(_METHODS)[start.lastindex - 1]
                watch.ran(watch.pending_progress)
            elif iteration := _ITERATION.match(line):
                watch.pending_progress = f"{watch.algorithm}, iteration {iteration[1]}"
            elif line.startswith(("ERROR", "WARNING")):
                complaints.append(f"HiGHS: {' '.join(line.split())}")

        def count(iteration: int) -> None:
            # HiPO logs only to the console, so it is known by iterating unannounced.
            if not watch.algorithm.endswith(tuple(_METHODS)):
                watch.ran("hipo")
            if iteration > 0:
                watch.pending_progress = f"{watch.algorithm}, iteration {iteration}"

        instance.listen(read, lambda: watch.stopping, count)
        return complaints


def _suits_simplex(program: Program) -> bool:
    wide = program.column_count >= WIDE * program.row_count
    return wide or program.nonzero_count <= SIMPLEX_UP_TO
