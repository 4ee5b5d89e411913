"""Solves one case under many settings, variants and changes of its data."""

from __future__ import annotations

import numbers
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, nullcontext
from datetime import date
from functools import partial
from typing import Any

from dieter_dsl.compiler import memory
from dieter_dsl.compiler.lowering import Lowering
from dieter_dsl.data.loading import CaseSource
from dieter_dsl.errors import DataError, DieterError, Fault
from dieter_dsl.files.names import folder_names
from dieter_dsl.processes import cores
from dieter_dsl.results import Result
from dieter_dsl.studies import cluster
from dieter_dsl.studies.choosing import Mistyped
from dieter_dsl.studies.directory import Directory, Run, fingerprint
from dieter_dsl.studies.drafts import Draft, Drafter
from dieter_dsl.studies.jobs import Job, check_solver
from dieter_dsl.studies.scenarios import NAME, Scenario, Scenarios, as_typed, read_scenarios
from dieter_dsl.studies.study import OWN_COLUMNS, Study
from dieter_dsl.studies.workers import Jobs, run_locally
from dieter_dsl.workflow.options import (
    DEFAULT_SOLVER,
    EXPLAIN_SECONDS,
    ModelSource,
    Progress,
    RunOptions,
    VariantSource,
)
from dieter_dsl.workflow.problem import USUAL_HEADROOM


def sweep(
    case: CaseSource = None,
    model: ModelSource = "dieter",
    *,
    out: str | os.PathLike[str],
    grid: Mapping[str, Iterable[Any]] | None = None,
    scenarios: Scenarios = None,
    variants: Sequence[VariantSource] = (),
    case_variants: bool = True,
    tables: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    hours: int | None = None,
    resolution: float | str | None = None,
    start: int | str | date | None = None,
    periods: Any = None,
    period_length: float | str | None = None,
    fix: Result | str | os.PathLike[str] | None = None,
    solver: str = DEFAULT_SOLVER,
    options: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    explain_time: float = EXPLAIN_SECONDS,
    allow_large: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Study:
    """Solves each scenario at each point of `grid`, and writes the results to the folder `out`.

    - `grid`: the values to try for each of some settings. Every combination is a run.
    - `scenarios`: a TOML file, or a list of dicts with its keys: `name`, `set`, `variants`
      (names, paths or functions), `tables` and `change`.
    - `jobs`: the number of local processes; by default one a core, if the memory allows.
    - `scheduler`: the address of a Dask cluster to use instead.

    The other arguments are those of `solve`. What `out` holds already, from the same inputs, is
    not solved again.

    >>> from dieter_dsl import sweep
    >>> study = sweep("transport", "transport", grid={"Freight": [1, 2]}, out="rates", jobs=1)
    >>> study.summary["objective"].to_list()
    [1707.5, 3415.0]
    """
    chosen, say = RunOptions.among(locals()), progress or (lambda _: None)
    check_jobs(jobs)
    check_solver(chosen)
    listed = read_scenarios(grid or {}, scenarios)
    runs = _runs(listed)
    directory = Directory(out, "sweep", list(listed[0].keys), runs)
    drafts, hashes, most_jobs = _check(chosen, listed, directory, say)

    def job(number: int) -> Job:
        return Job(*drafts[number].prepared(), chosen.without_sources())

    with solving(directory, jobs, most_jobs, scheduler, say) as solve:
        solve({number: partial(job, number) for number in drafts}, hashes)
    return directory.study()


def check_jobs(jobs: int | None) -> None:
    if jobs is not None and (not isinstance(jobs, numbers.Integral) or jobs < 1):
        what = "this is no number of processes."
        raise DieterError(Fault(f"jobs={jobs!r}", what, "give 1 or more."))


@contextmanager
def solving(
    directory: Directory, jobs: int | None, most_jobs: int, scheduler: str | None, say: Progress
) -> Iterator[Callable[[Jobs, Mapping[int, str]], None]]:
    """Opens a study's folder, and gives a function that solves some of its runs into it.

    That takes their jobs and their fingerprints, and skips those that the folder has already.
    """

    def solve(wanted: Jobs, hashes: Mapping[int, str]) -> None:
        runs = directory.runs
        missing = {n: job for n, job in wanted.items() if not directory.recall(runs[n], hashes[n])}
        directory.summarise()
        say(f"solving {len(missing)} of {len(runs)} runs")
        if scheduler is None:
            outcomes = run_locally(missing, jobs or most_jobs)
        else:
            outcomes = cluster.run_on_cluster(missing, client, say)
        with closing(outcomes):
            for count, (number, outcome) in enumerate(outcomes, 1):
                run = runs[number]
                if outcome.pickled:
                    directory.store(run, outcome.result(), hashes[number])
                else:
                    run.fail(outcome.failure)
                directory.summarise()
                say(f"solving: {count} of {len(missing)} done, {run.name} is {run.status}")

    if jobs and scheduler is not None:
        directory.warnings["--jobs has no effect with --scheduler."] = None
    connection = nullcontext() if scheduler is None else cluster.connected(scheduler)
    with connection as client, directory.opened():
        yield solve


def _runs(scenarios: Sequence[Scenario]) -> list[Run]:
    texts = [
        ",".join(text if key == NAME else f"{key}={text}" for key, text in scenario.keys.items())
        for scenario in scenarios
    ]
    runs = []
    for scenario, name in zip(scenarios, folder_names(texts), strict=True):
        own = {key: as_typed(value) for key, (value, _) in scenario.settings.items()}
        keys = {**scenario.keys, **own}
        for key in keys.keys() & OWN_COLUMNS:
            what = f"the summary has a column {key} of its own."
            raise DataError(Fault(scenario.settings[key][1], what, "rename it in the model."))
        runs.append(Run(keys, name))
    return runs


def _check(
    options: RunOptions, scenarios: Sequence[Scenario], directory: Directory, say: Progress
) -> tuple[dict[int, Draft], dict[int, str], int]:
    """The runs that can be tried, their fingerprints, and how many fit this machine at once.

    Data that is wrong in some runs fails those. If it is wrong in all, nothing is started.
    """
    drafter = Drafter(options)
    drafts, hashes, most_jobs, errors = {}, {}, 0, []
    for number, (scenario, run) in enumerate(zip(scenarios, directory.runs, strict=True)):
        say(f"checking {run.name}")
        try:
            draft = drafter.draft(scenario)
            model, case = draft.prepared()
            if not most_jobs or case.faults:  # the workers check the others as they build them
                lowering = Lowering(model, case, allow_large=options.allow_large)
                directory.warnings |= dict.fromkeys(map(str, lowering.warnings))
                most_jobs = jobs_that_fit(lowering)
        except Mistyped:
            raise
        except DataError as error:
            run.fail(error)
            errors.append(error)
        else:
            drafts[number], hashes[number] = draft, fingerprint(model, case, options)
    if not drafts:
        raise errors[0]
    return drafts, hashes, most_jobs


def jobs_that_fit(lowering: Lowering) -> int:
    """How many runs of this size may be solved at once. --allow-large does not add memory."""
    fitting = memory.machine_memory() / (USUAL_HEADROOM * max(1, lowering.build_bytes))
    return max(1, int(min(cores(), fitting)))
