"""The least and the most of some quantities, among the plans that are nearly optimal."""

from __future__ import annotations

import itertools
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any

from dieter_dsl.compiler.lowering import Lowering
from dieter_dsl.data.loading import CaseSource
from dieter_dsl.errors import DataError, Fault
from dieter_dsl.files.names import folder_names
from dieter_dsl.results import Result, load_result
from dieter_dsl.results.result import Name
from dieter_dsl.studies.directory import Directory, Run, fingerprint
from dieter_dsl.studies.exploring import exploring
from dieter_dsl.studies.jobs import Job, check_solver
from dieter_dsl.studies.quantities import Total, totals_of
from dieter_dsl.studies.scenarios import as_typed, listed
from dieter_dsl.studies.study import LEAST, MOST, NEAR_OPTIMAL, OPTIMUM, Study
from dieter_dsl.studies.sweeps import check_jobs, jobs_that_fit, solving
from dieter_dsl.workflow.options import (
    DEFAULT_SOLVER,
    EXPLAIN_SECONDS,
    ModelSource,
    Progress,
    RunOptions,
    VariantSource,
)
from dieter_dsl.workflow.preparing import model_for, prepare

RANGES = "ranges.csv"
_KEYS = "quantity", "within", "end"


def near_optimal(
    case: CaseSource = None,
    model: ModelSource = "dieter",
    *,
    out: str | os.PathLike[str],
    of: Name | Sequence[Name],
    within: float | str | Iterable[float | str] = 5,
    where: Mapping[str, Any] | None = None,
    by: str | Sequence[str] = (),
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
    """Finds the least and the most of a quantity among the plans within some % of the optimum.

    - `of`: a variable, an expression or a linear report, or a list of them. Each is summed over
      its indices. `"Name[a, *]"` gives a label, or `*` for the sum, at each index.
    - `within`: the percentage by which the optimum may be missed, or a list of them.
    - `where`: keeps a label or a list of them, by an index's heading or by a parameter that holds
      labels, as in `{"Tech": "wind"}`.
    - `by`: such headings, whose labels are each explored on their own.

    The other arguments are those of `sweep`. The study's `ranges` has the answer.

    >>> from dieter_dsl import near_optimal
    >>> route = "Ship[seattle, topeka]"
    >>> study = near_optimal("transport", "transport", of=route, within=1, out="routes", jobs=1)
    >>> [round(study.ranges[end].item(), 1) for end in ("least", "most")]
    [0.0, 42.7]
    """
    chosen, say = RunOptions.among(locals()), progress or (lambda _: None)
    check_jobs(jobs)
    check_solver(chosen)
    percentages = sorted({_percentage(value) for value in listed(within)})
    say("checking the data")
    plain, data = prepare(model_for(chosen), chosen)
    most_jobs = jobs_that_fit(Lowering(plain, data, allow_large=allow_large))
    kept = {key: [*map(as_typed, listed(labels))] for key, labels in (where or {}).items()}
    totals = {
        total.title: total
        for text in listed(of)
        for total in totals_of(plain, data, str(text), kept, listed(by))
    }
    if not (totals and percentages):
        raise DataError(Fault("", "there is nothing to explore.", "give --of and --within."))
    for total in {total.name: total for total in totals.values()}.values():
        # What would fail each run is better found before the first.
        Lowering(exploring(plain, total, False, 0, 0), data, allow_large=True)
    aims = dict(enumerate(itertools.product(totals.values(), percentages, (LEAST, MOST)), 1))
    runs = _runs(aims.values())
    directory = Directory(out, NEAR_OPTIMAL, _KEYS, runs)
    directory.facts["units"] = {title: total.unit for title, total in totals.items()}
    travelling = chosen.without_sources()
    with solving(directory, jobs, most_jobs, scheduler, say) as solve:
        solve({0: partial(Job, plain, data, travelling)}, {0: fingerprint(plain, data, chosen)})
        if (optimum := runs[0].objective) is None:
            for run in runs[1:]:
                run.fail("Not solved, since there is no optimum to be near.", "skipped")
        else:
            _note_optimum(directory, aims)
            models = {
                number: exploring(plain, total, end == MOST, optimum, percentage / 100)
                for number, (total, percentage, end) in aims.items()
            }
            solve(
                {number: partial(Job, m, data, travelling) for number, m in models.items()},
                {number: fingerprint(m, data, chosen) for number, m in models.items()},
            )
        directory.summarise()
        directory.write(RANGES, directory.study().ranges.write_csv())
    return directory.study()


def _percentage(value: object) -> float:
    try:
        number = float(str(value).strip().removesuffix("%"))
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        raise DataError(Fault(f"--within {value}", "this is no percentage.", "write 5 for 5 %."))
    return number


def _runs(aims: Iterable[tuple[Total, float, str]]) -> list[Run]:
    keys = [(total.title, f"{percentage:.12g}", end) for total, percentage, end in aims]
    # Brackets and spaces would make each name end in a hash.
    texts = [re.sub(r"[][, *]+", ",", f"{end},{within},{title}") for title, within, end in keys]
    names = folder_names([OPTIMUM, *(text.rstrip(",") for text in texts)])
    return [
        Run(dict(zip(_KEYS, key, strict=True)), name, figures={"cost": None, "at_optimum": None})
        for key, name in zip([(None, None, OPTIMUM), *keys], names, strict=True)
    ]


def _note_optimum(directory: Directory, aims: Mapping[int, tuple[Total, float, str]]) -> None:
    first, *_ = runs = directory.runs
    first.figures["cost"] = first.objective
    result = load_result(directory.path / first.name)
    for number, (total, _, _) in aims.items():
        runs[number].figures["at_optimum"] = total.value_in(result)
    if first.objective == 0:
        directory.warn("The optimum is 0, and so is any share of it: these plans are all optimal.")
