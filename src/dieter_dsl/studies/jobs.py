"""One run of a sweep, as it travels to a worker and back. It refers to no file."""

from __future__ import annotations

import pickle
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from dieter_dsl import solvers
from dieter_dsl.compiler.program import Program
from dieter_dsl.data import Case
from dieter_dsl.errors import DieterError
from dieter_dsl.forking import refuse_if_forked
from dieter_dsl.language import Model
from dieter_dsl.results import Result
from dieter_dsl.workflow import Problem
from dieter_dsl.workflow.options import RunOptions
from dieter_dsl.workflow.running import run

REUSE_UP_TO = 50_000
"""Nonzeros up to which a start from the last basis beats a fresh solve; see docs/sweeps.md."""
_THREAD_OPTIONS = {
    **dict.fromkeys(("auto", "highs", "highs-rows"), "threads"),
    **dict.fromkeys(("gurobi", "copt"), "Threads"),
    "mosek": "MSK_IPAR_NUM_THREADS",
    "xpress": "THREADS",
}


@dataclass(frozen=True)
class Job:
    model: Model
    case: Case
    options: RunOptions


@dataclass(frozen=True)
class Outcome:
    """A result, or else what went wrong."""

    status: str = "error"
    pickled: bytes = b""
    """The result stays packed until it is stored, so a cluster passes it on as it is."""
    failure: str = ""
    worker_died: bool = False

    def result(self) -> Result:
        result: Result = pickle.loads(self.pickled)
        return result


class Runner:
    """Solves jobs one after another, each from the basis of the last where that pays."""

    def __init__(self, threads: int | None) -> None:
        self._threads = threads
        self._last: Problem | None = None

    def run(self, job: Job) -> Outcome:
        try:
            result = self._solve(job)
            return Outcome(result.status, pickle.dumps(result))
        except DieterError as error:
            return Outcome(failure=str(error))
        except MemoryError:
            return Outcome(failure="The memory ran out.", worker_died=True)
        except Exception as error:
            return Outcome(failure=f"{type(error).__name__}: {error}")

    def _solve(self, job: Job) -> Result:
        last, self._last = self._last, None  # the jobs of a sweep differ in model and case only
        options = job.options
        if self._threads and (option := _THREAD_OPTIONS.get(options.solver.lower())):
            options = replace(options, options={option: self._threads, **options.options})
        problem = Problem(job.model, job.case, options, takes_over=last)
        result = run(problem, options)
        if result.status == "optimal" and problem.size["nonzeros"] <= REUSE_UP_TO:
            self._last = problem
        return result


@cache
def _runner(threads: int | None) -> Runner:
    return Runner(threads)


def run_in_worker(job: bytes, threads: int | None) -> Outcome:
    return _runner(threads).run(pickle.loads(job))


def check_solver(options: RunOptions) -> None:
    """Raises what every run would, by solving a program with nothing in it."""
    refuse_if_forked()
    none, indices = np.zeros(0), np.zeros(1, np.int32)
    empty = Program(False, 0, none, none, none, none > 0, none, none, indices, indices[:0], none)
    solvers.load(empty, options.solver, options.options).solve(options.time_limit)
