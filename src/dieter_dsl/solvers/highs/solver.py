"""HiGHS, loaded in bulk, with its method chosen from the program."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace

from dieter_dsl.compiler.program import Program
from dieter_dsl.solvers.barrier import method as barrier
from dieter_dsl.solvers.base import Solver
from dieter_dsl.solvers.highs import native
from dieter_dsl.solvers.highs.listener import Listener
from dieter_dsl.solvers.highs.options import option_kinds, set_options, typed_options
from dieter_dsl.solvers.magnitudes import is_small, refuse_huge_numbers
from dieter_dsl.solvers.options import bad_value
from dieter_dsl.solvers.solution import LIMITS, MIP_GAP, Solution
from dieter_dsl.solvers.steps.chain import Step, chained
from dieter_dsl.solvers.watch import OutOfTime, Watch, stdout_to_stderr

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
_NO_HIPO = (
    "HiGHS's HiPO method is not installed, so its slower IPX method ran: "
    "run `pip install highspy-extras=={version}`."
)


class Highs(Solver):
    """By the name "auto", it tries the package's own method first where that is the quicker."""

    def __init__(self, program: Program, solver: str, options: Mapping[str, object]) -> None:
        super().__init__(program, solver, typed_options(options))
        self._forced = self.options.get("solver") == OWN_METHOD
        if self._forced and self.program.integer.any():
            raise bad_value("solver", OWN_METHOD, "leave it out: the model has integer variables.")
        if self._forced:
            self.options = {key: value for key, value in self.options.items() if key != "solver"}
        self._steering = [
            key for key in self.options if key not in _NEUTRAL_OPTIONS and key[:4] != "mip_"
        ]
        """The options that only HiGHS's own methods obey."""
        self.version = native.version()
        self._instance: native.Instance | None = self._loaded_with(self.program)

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

    def _another(self, program: Program, presolve: bool) -> Solver:
        options = dict(self.options) if presolve else {**self.options, "presolve": "off"}
        if is_small(program):  # only the simplex method leaves a certificate
            options.pop("solver", None)
        other = Highs(program, "auto" if self.name == "auto" else "highs", options)
        other._steering = self._steering
        return other

    def _answered_by(self, algorithm: str) -> str:
        return "highs" if self.name == "auto" and OWN_METHOD not in algorithm else self.name

    def _run(self, watch: Watch) -> Solution:
        watch.limit(float(str(self.options.get("time_limit", "inf"))))
        watch.threads = int(str(self.options.get("threads", 0))) or None
        # An interrupted run may keep its instance busy, so it comes back only after a clean end.
        instance, self._instance = self._instance or self._loaded_with(self.program), None
        notes: tuple[str, ...] = ()
        if self._starts_inside(instance):
            found = self._run_interior(instance, watch)
            if found.status != "error":
                return found
            instance, notes = self._loaded_with(self.program), found.notes
        elif self.name == "auto" and self._steering and self._suits_own_method():
            option = self._steering[0]
            notes = (f"Without the option {option}, this may solve several times faster.",)
        # To tell the two apart, HiGHS would run its slowest method on the whole program.
        settings = {
            "allow_unbounded_or_infeasible": True,
            **self._settings(instance),
            **self.options,
        }
        found = self._run_highs(instance, watch, settings)
        self._instance = None if instance.is_running else instance
        return replace(found, notes=notes + found.notes)

    def _suits_own_method(self) -> bool:
        """Whether this is a large linear program over time, whose factor stays sparse."""
        program = self.program
        return (
            not _suits_simplex(program)
            and not program.integer.any()
            and any(block.step is not None for block in program.variables.values())
        )

    def _starts_inside(self, instance: native.Instance) -> bool:
        """Whether to try an interior-point method that is not HiGHS's first."""
        may_choose = self.name == "auto" and not self._steering and not instance.has_start
        return self._forced or (may_choose and self._suits_own_method())

    def _interior_point(self, reduced: Program, watch: Watch) -> Solution:
        watch.ran(OWN_METHOD)
        return barrier.solve(reduced, watch)

    def _run_interior(self, instance: native.Instance, watch: Watch) -> Solution:
        """The status "error" leaves the program to HiGHS."""
        from dieter_dsl.solvers.steps.presolve import Presolve
        from dieter_dsl.solvers.steps.proof import Proof
        from dieter_dsl.solvers.steps.vertex import Vertex

        def simplex(face: Program) -> Solution:
            instance.put(face)
            settings = {"solver": "simplex", **self.options}
            return self._run_highs(instance, watch.within(math.inf), settings)

        ended = ""

        def method(program: Program) -> Solution:
            nonlocal ended
            solution = self._interior_point(program, watch)
            ended = solution.status
            return solution

        set_options(instance, {"time_limit": watch.remaining})
        Listener(instance, watch, self.options)
        steps: list[Step] = [Proof(watch)]
        crossover = self.options.get("run_crossover", "choose")
        is_worth_it = crossover == "choose" and self.program.nonzero_count <= VERTEX_UP_TO
        if crossover == "on" or is_worth_it:
            steps.insert(0, Vertex(simplex, watch))
        if self.options.get("presolve") != "off":
            found = chained(*steps, Presolve(instance, watch), method=method)(self.program)
            # Postsolve expects a vertex, and at times spoils the duals of an interior optimum.
            if found.status != "error" or ended != "optimal":
                return found
        return chained(*steps, method=method)(self.program)

    def _settings(self, instance: native.Instance) -> dict[str, object]:
        size = self.program.nonzero_count
        if self.program.integer.any():
            return {"mip_rel_gap": MIP_GAP, "mip_abs_gap": 0.0}
        if instance.has_start:  # it may go primal, several times faster after a change of costs
            return {"solver": "simplex", "simplex_strategy": native.ANY_SIMPLEX}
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
        set_options(instance, {**settings, "time_limit": watch.remaining})
        instance.call("zeroAllClocks")
        listener = Listener(instance, watch, self.options)
        watch.say("running HiGHS")
        try:
            # The first-order solvers print past HiGHS's log.
            with stdout_to_stderr() if "pdlp" in str(settings.get("solver")) else nullcontext():
                watch.wait_for(instance.run)
        except OutOfTime:
            return Solution("time_limit", values=listener.best_values, bound=listener.bound)
        found = self._ending(instance)
        if found.status == "error":
            found = replace(found, notes=tuple(listener.complaints[-3:]))
        if found.status in LIMITS and not watch.remaining:
            found = replace(found, status="time_limit")
        if settings.get("solver") == "hipo" and not native.has_hipo():
            found = replace(found, notes=(*found.notes, _NO_HIPO.format(version=self.version)))
        algorithm = watch.algorithm or ("simplex" if instance.has_start else "presolve")
        instance.has_start = instance.basis() is not None
        return replace(found, algorithm=algorithm)

    def _ending(self, instance: native.Instance) -> Solution:
        status = instance.status()
        if self.program.integer.any():
            if status != "optimal" and status not in LIMITS:
                return Solution(status)
            values = instance.solution()[0] if instance.has_solution() else None
            return Solution(status, values=values, bound=instance.bound())
        if status == "optimal":
            return Solution(status, None, *instance.solution())
        return Solution(status, ray=instance.dual_ray() if status == "infeasible" else None)


def _suits_simplex(program: Program) -> bool:
    return is_small(program) or program.column_count >= WIDE * program.row_count
