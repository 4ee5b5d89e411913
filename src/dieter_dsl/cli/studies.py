"""`dieter sweep` and `dieter pathway`."""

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
    jobs: Annotated[
        int | None, Option(metavar="N", min=1, help="Local processes. Default: one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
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


@flags.with_run_flags()
def pathway(
    years: Annotated[list[str], Argument(metavar="YEAR=CASE...", help="Each year with its case.")],
    out: Out,
    stay_closed: Annotated[
        bool, Option("--stay-closed", help="No year reopens what an earlier one has closed.")
    ] = False,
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

        study = pathways.pathway(cases, out=out, stay_closed=stay_closed, progress=say, **keywords)
    _show(study, out, as_json)


def _show(study: Study, out: Path, as_json: bool) -> None:
    from dieter_dsl.results import load_result
    from dieter_dsl.results.figures import figure
    from dieter_dsl.results.steps import steps_notes
    from dieter_dsl.studies.study import SUMMARY, newest

    warn(study.warnings)
    if study.solved and (report := out / "report.html").exists():
        warn([f"{report} shows the earlier runs; run `dieter report` again."])
    runs, columns = study.summary.to_dicts(), study.summary.columns
    optimal = sum(run["status"] == "optimal" for run in runs)
    if as_json:
        status = "optimal" if optimal == len(runs) else "incomplete"
        warnings = list(study.warnings)
        print_json({"status": status, "solved": study.solved, "runs": runs, "warnings": warnings})
    else:
        print(f"{optimal} of {len(runs)} runs are optimal; {study.solved} solved just now.")
        folders = [run["folder"] for run in runs if run["status"] == "optimal"]
        for note in steps_notes((name, load_result(out / name)) for name in folders):
            print(note)
        labels = columns[: columns.index("objective")]
        figures = columns[len(labels) : columns.index("folder")]
        texts = [["" if run[name] is None else str(run[name]) for name in labels] for run in runs]
        rows = (
            [*text, *(figure(run[f]) for f in figures)]
            for text, run in zip(texts, runs, strict=True)
        )
        print_table([*labels, *figures], rows, labels=len(labels))
        for text, run in zip(texts, runs, strict=True):
            if run["message"]:
                print(f"\n{', '.join(filter(None, text[:-1]))}: {run['message']}")
        print(f"\nWrote {newest(out / SUMMARY)}")
    if optimal < len(runs):
        raise typer.Exit(NO_OPTIMUM)
