"""Solves one case under many settings, variants and changes of its data."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from functools import partial
from typing import Any

from dieter_dsl.compiler import memory
from dieter_dsl.compiler.lowering import Lowering
from dieter_dsl.errors import DataError, DieterError, Fault
from dieter_dsl.language import load_model
from dieter_dsl.studies import cluster
from dieter_dsl.studies.binding import Binder, Bound
from dieter_dsl.studies.changes import Mistyped
from dieter_dsl.studies.directory import Directory, Run, Study, fingerprint, folder_names
from dieter_dsl.studies.jobs import Job, check_solver
from dieter_dsl.studies.processes import cores, run_locally
from dieter_dsl.studies.scenarios import NAME, Scenario, Source, read_scenarios, text_of
from dieter_dsl.workflow.engine import USUAL_HEADROOM, Progress
from dieter_dsl.workflow.inputs import Inputs

_OWN_COLUMNS = ("status", "objective", "folder", "message")


def sweep(
    case: Any = None,
    model: Any = "dieter",
    *,
    out: str | os.PathLike[str],
    grid: Mapping[str, Iterable[Any]] | None = None,
    scenarios: Source = None,
    variants: Sequence[Any] = (),
    tables: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    hours: int | None = None,
    resolution: float | str | None = None,
    solver: str = "highs",
    options: Mapping[str, object] | None = None,
    time_limit: float | None = None,
    allow_large: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Study:
    """Solves each scenario at each point of `grid`, and writes the results to the folder `out`.

    `scenarios` is a TOML file, or a list of dicts with the same keys. What `out` holds already,
    from the same inputs, is not solved again. The other arguments are those of `solve`.
    """
    say, options = progress or (lambda _: None), dict(options or {})
    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise DieterError(
            Fault(f"jobs={jobs!r}", "this is no number of processes.", "give 1 or more.")
        )
    check_solver(solver, options, time_limit)
    listed = read_scenarios(grid or {}, scenarios)
    runs = _runs(listed)
    directory = Directory(out, "sweep", list(listed[0].keys), runs)
    if jobs and scheduler is not None:
        directory.warnings["--jobs has no effect with --scheduler."] = None
    binder = Binder(
        load_model(model, variants), Inputs.of(case, tables, settings, hours, resolution)
    )
    bound, inputs, room = _check(binder, listed, directory, solver, options, allow_large, say)

    def job(number: int) -> Job:
        run = bound[number]
        return Job(run.model, run.case(), solver, options, time_limit, allow_large)

    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(cluster.connected(scheduler))
        stack.enter_context(directory.opened())
        missing = {n: partial(job, n) for n in bound if not directory.recall(runs[n], inputs[n])}
        directory.summarise()
        say(f"solving {len(missing)} of {len(runs)} runs")
        if scheduler is None:
            outcomes = run_locally(missing, jobs or room)
        else:
            outcomes = cluster.run_on_cluster(missing, client, say)
        for count, (number, outcome) in enumerate(stack.enter_context(closing(outcomes)), 1):
            run = runs[number]
            if outcome.manifest is None:
                run.fail(outcome.failure)
            else:
                directory.store(run, outcome.result(bound[number].model), inputs[number])
            directory.summarise()
            say(f"solving: {count} of {len(missing)} done, {run.name} is {run.status}")
    return directory.study()


def _runs(scenarios: Sequence[Scenario]) -> list[Run]:
    texts = [
        ",".join(text if key == NAME else f"{key}={text}" for key, text in scenario.keys.items())
        for scenario in scenarios
    ]
    runs = []
    for scenario, name in zip(scenarios, folder_names(texts), strict=True):
        own = {key: text_of(value) for key, (value, _) in scenario.settings.items()}
        keys = {**scenario.keys, **own}
        for key in keys.keys() & _OWN_COLUMNS:
            what = f"the summary has a column {key} of its own."
            raise DataError(Fault(scenario.settings[key][1], what, "rename it in the model."))
        runs.append(Run(keys, name))
    return runs


def _check(
    binder: Binder,
    scenarios: Sequence[Scenario],
    directory: Directory,
    solver: str,
    options: Mapping[str, object],
    allow_large: bool,
    say: Progress,
) -> tuple[dict[int, Bound], dict[int, str], int]:
    """The runs that can be tried, their fingerprints, and how many fit this machine at once.

    Data that is wrong in some runs fails those. If it is wrong in all, nothing is started.
    """
    bound, inputs, room, errors = {}, {}, 0, []
    for number, (scenario, run) in enumerate(zip(scenarios, directory.runs, strict=True)):
        say(f"checking {run.name}")
        try:
            ready = binder.bind(scenario)
            case = ready.case()
            if not room or case.faults:  # the workers check the others as they build them
                lowering = Lowering(ready.model, case, allow_large=allow_large)
                directory.warnings |= dict.fromkeys(map(str, lowering.warnings))
                room = _room_for(lowering)
        except Mistyped:
            raise
        except DataError as error:
            run.fail(error)
            errors.append(error)
        else:
            bound[number], inputs[number] = ready, fingerprint(ready.model, case, solver, options)
    if not bound:
        raise errors[0]
    return bound, inputs, room


def _room_for(lowering: Lowering) -> int:
    """How many runs of this size may be solved at once. --allow-large does not add memory."""
    fitting = memory.machine_memory() / (USUAL_HEADROOM * max(1, lowering.build_bytes))
    return max(1, int(min(cores(), fitting)))
