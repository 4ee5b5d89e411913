"""`dieter sweep`, `dieter pathway` and `dieter near-optimal`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from dieter_dsl.cli import options as flags
from dieter_dsl.cli.display import print_table
from dieter_dsl.cli.running import NO_OPTIMUM, print_json, progress, warn
from dieter_dsl.errors import DieterError, Fault

if TYPE_CHECKING:
    from dieter_dsl.studies.study import Study

Out = Annotated[
    Path, Option("--out", metavar="DIR", help="The folder for the summary and the results.")
]
Jobs = Annotated[
    int | None, Option("--jobs", metavar="N", min=1, help="Local processes. Default: one a core.")
]
Scheduler = Annotated[
    str | None, Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
]


@flags.with_run_flags()
def sweep(
    case: flags.CaseArgument,
    out: Out,
    grid: Annotated[
        list[str] | None,
        Option(metavar="KEY=A,B,...", help="Try these values of a setting. Repeatable."),
    ] = None,
    scenarios: Annotated[
        Path | None, Option(metavar="FILE", help="A TOML file of scenarios.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: flags.AsJson = False,
    **keywords: Any,
) -> None:
    """Solve a case for each scenario. Run again, it solves only what is missing or changed."""
    with progress() as say:
        from dieter_dsl.studies import sweeps

        study = sweeps.sweep(
            case,
            out=out,
            grid={key: text.split(",") for key, text in flags.pairs(grid, "--grid").items()},
            scenarios=scenarios,
            jobs=jobs,
            scheduler=scheduler,
            progress=say,
            **keywords,
        )
    _show(study, out, as_json)


@flags.with_run_flags("fix")
def pathway(
    years: Annotated[list[str], Argument(metavar="YEAR=CASE...", help="Each year with its case.")],
    out: Out,
    stay_closed: Annotated[
        bool, Option("--stay-closed", help="No year reopens what an earlier one has closed.")
    ] = False,
    foresight: Annotated[
        bool, Option("--foresight", help="Solve all years as one, so that each looks ahead.")
    ] = False,
    discount_rate: Annotated[
        float, Option(metavar="RATE", help="Discounts later years' weights: 0.05 is 5 % a year.")
    ] = 0.0,
    as_json: flags.AsJson = False,
    **keywords: Any,
) -> None:
    """Solve several years in order, carrying each year's builds into the later ones."""
    cases: dict[str, str] = {}
    for item in years:
        year, _, case = item.partition("=")
        if not case:
            raise DieterError(Fault(item, "this is not YEAR=CASE.", "write it like 2030=case."))
        if year in cases:
            raise DieterError(Fault(item, f"{year} is given twice.", "give it once."))
        cases[year] = case
    with progress() as say:
        from dieter_dsl.studies import pathways

        study = pathways.pathway(
            cases,
            out=out,
            stay_closed=stay_closed,
            foresight=foresight,
            discount_rate=discount_rate,
            progress=say,
            **keywords,
        )
    _show(study, out, as_json)


@flags.with_run_flags()
def near_optimal(
    case: flags.CaseArgument,
    out: Out,
    of: Annotated[
        list[str],
        Option(metavar="NAME[A,*]", help="A variable, expression or linear report. Repeatable."),
    ],
    within: Annotated[
        str, Option(metavar="X,...", help="By how many percent the optimum may be missed.")
    ] = "5",
    where: Annotated[
        list[str] | None,
        Option(metavar="KEY=A,B,...", help="Add up these labels only. Repeatable."),
    ] = None,
    by: Annotated[
        list[str] | None,
        Option(metavar="KEY", help="Explore each label of this key on its own. Repeatable."),
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: flags.AsJson = False,
    **keywords: Any,
) -> None:
    """Find the least and the most of a quantity among the plans that are nearly optimal."""
    with progress() as say:
        from dieter_dsl.studies import near_optimal as search

        study = search.near_optimal(
            case,
            out=out,
            of=of,
            within=within.split(","),
            where={key: text.split(",") for key, text in flags.pairs(where, "--where").items()},
            by=by or (),
            jobs=jobs,
            scheduler=scheduler,
            progress=say,
            **keywords,
        )
    _show(study, out, as_json)


def _show(study: Study, out: Path, as_json: bool) -> None:
    from dieter_dsl.studies.study import NEAR_OPTIMAL

    warn(study.warnings)
    if study.solved and (report := out / "report.html").exists():
        warn([f"{report} shows the earlier runs; run `dieter report` again."])
    is_complete = (study.summary["status"] == "optimal").all()
    if as_json:
        status = "optimal" if is_complete else "incomplete"
        content: dict[str, Any] = {"status": status, "solved": study.solved}
        content |= {"runs": study.summary.to_dicts(), "warnings": list(study.warnings)}
        if study.kind == NEAR_OPTIMAL:
            content["ranges"] = study.ranges.to_dicts()
        print_json(content)
    else:
        _print_study(study, out)
    if not is_complete:
        raise typer.Exit(NO_OPTIMUM)


def _print_study(study: Study, out: Path) -> None:
    from dieter_dsl.results import load_result
    from dieter_dsl.results.figures import figure
    from dieter_dsl.results.steps import run_notes
    from dieter_dsl.studies.study import NEAR_OPTIMAL, SUMMARY, newest

    summary, columns = study.summary, study.summary.columns
    folders = summary.filter(status="optimal")["folder"]
    print(f"{len(folders)} of {len(summary)} runs are optimal; {study.solved} solved just now.")
    for note in run_notes((name, load_result(study.folder / name)) for name in folders):
        print(note)
    keys = columns.index("status")
    table, labels = summary[:, : columns.index("folder")], keys + 1
    if study.kind == NEAR_OPTIMAL:
        print(f"The optimum is {figure(summary['objective'][0])}.")
        table, labels = study.ranges.rename({"within": "within %"}), 3
    rows = ([*map(_text, row[:labels]), *map(figure, row[labels:])] for row in table.rows())
    print_table(table.columns, rows, labels)
    if "weight" in columns[keys:] and not summary["full_cost"].has_nulls():
        total = (summary["weight"] * summary["full_cost"]).sum()
        print(f"\nThe sum of weight × full_cost is {figure(float(total))}.")
    for run in summary.drop_nulls("message").rows(named=True):
        title = ", ".join(filter(None, (_text(run[key]) for key in columns[:keys])))
        print(f"\n{title}: {run['message']}")
    print(f"\nWrote {newest(out / SUMMARY)}")


def _text(label: object) -> str:
    return "" if label is None else str(label)
