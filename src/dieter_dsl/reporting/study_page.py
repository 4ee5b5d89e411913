"""The page of a study."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dieter_dsl.pages import page
from dieter_dsl.pages.page import Card, Page, PageSection, Part, Tile
from dieter_dsl.pages.subject import Subject
from dieter_dsl.reporting.ranges import ranges_section
from dieter_dsl.reporting.result_page import formulation
from dieter_dsl.reporting.runs import LabelledRun, RunCharts
from dieter_dsl.reporting.subjects import subject_of
from dieter_dsl.results import figures
from dieter_dsl.results.plans import as_plan
from dieter_dsl.results.steps import run_notes
from dieter_dsl.studies.scenarios import NAME
from dieter_dsl.studies.study import NEAR_OPTIMAL, load_study, read_heading, solution_of

_BETWEEN_KEYS = " / "


def study_page(folder: Path) -> Page:
    study = load_study(folder)
    kind, keys, summary = study.kind, study.keys, study.summary
    numeric = (k for k in keys if summary[k].dtype.is_numeric() and summary[k].is_finite().all())
    across, runs = "" if kind == NEAR_OPTIMAL else next(numeric, ""), []
    heading = read_heading(folder)
    alerts = list(heading.get("warnings", ()))
    rows: list[dict[str, Any]] = [
        row | {key: _text(row[key]) for key in keys} for row in summary.to_dicts()
    ]
    labels = _plan_labels(rows) if kind == NEAR_OPTIMAL else _labels(keys, rows)
    for number, (label, row) in enumerate(zip(labels, rows, strict=True)):
        best, is_optimal = solution_of(study, number), row["status"] == "optimal"
        ending = "not proven" if best else row["status"].replace("_", " ")
        runs.append(
            LabelledRun(
                label if is_optimal else f"{label} ({ending})",
                as_plan(best) if best else None,
                place=float(row[across]) if across else None,
                line=_described(row, [key for key in keys if key != across]),
                full_cost=row.get("full_cost"),
            )
        )
    solved = [run.result for run in runs if run.result]
    if failed := [run.label for run in runs if not run.result]:
        alerts.append(f"These runs have no optimum, and so no figures: {'; '.join(failed)}.")
    alerts += run_notes((run.label, run.result) for run in runs if run.result)
    subject = subject_of(solved)
    optimal = (summary["status"] == "optimal").sum()
    if unproven := [run.label for run in runs if run.result and run.result.incumbent]:
        alerts.append(f"These runs show their best solution so far: {'; '.join(unproven)}.")
    tiles = [Tile("Runs with an optimum", str(optimal), f"of {len(runs)}")]
    tiles += _extremes(runs, subject, is_pathway=kind == "pathway")
    axis = "" if kind == NEAR_OPTIMAL else _BETWEEN_KEYS.join(keys)
    sections = RunCharts(runs, subject, axis, across).sections()
    if kind == NEAR_OPTIMAL:
        sections.insert(0, ranges_section(study, subject))
    sections.append(PageSection("Runs", [_summary(keys, rows), _warnings(runs)]))
    if len({result.manifest["model_hash"] for result in solved}) == 1:
        sections.append(formulation(solved[0]))
    models = dict.fromkeys(f"model {figures.name_of(result)}" for result in solved)
    title = f"{kind.capitalize()} over {', '.join(keys) or 'scenarios'}"
    title = "Near-optimal plans" if kind == NEAR_OPTIMAL else title
    title += ", with foresight" if heading.get("foresight") else ""
    subtitle = " · ".join([title, *models])
    return Page(folder.resolve().name, subtitle, alerts, tiles, sections)


def _extremes(runs: Sequence[LabelledRun], subject: Subject, is_pathway: bool) -> list[Tile]:
    """A pathway's first and last year; or the ends of a sweep's range."""
    solved = [(run, run.result) for run in runs if run.result]
    titles = "Full cost in {}", "Full cost in {}"
    if not is_pathway:
        solved.sort(key=lambda pair: pair[1].objective or 0)
        titles = "Lowest objective: {}", "Highest objective: {}"
    return [
        subject.tile_of(
            title.format(run.label),
            run.full_cost if is_pathway else result.objective,
            result.unit(result.model.objective.name),
        )
        for title, (run, result) in zip(titles, solved[:1] + solved[1:][-1:], strict=False)
    ]


def _text(key: object) -> str:
    return "" if key is None else f"{key:.12g}" if isinstance(key, float) else str(key)


def _described(row: Mapping[str, Any], keys: Sequence[str]) -> str:
    return ", ".join(row[key] if key == NAME else f"{key} {row[key]}" for key in keys if row[key])


def _labels(keys: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> list[str]:
    labels = [_BETWEEN_KEYS.join(row[key] for key in keys if row[key]) for row in rows]
    counts = Counter(labels)
    return [
        label if label and counts[label] == 1 else f"{label} {row['folder'] or ''}".strip()
        for label, row in zip(labels, rows, strict=True)
    ]


def _plan_labels(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Such as `most wind, 5 %`: an axis has no space for what all the plans share."""
    first, *plans = rows
    names = {row["quantity"].partition("[")[0] for row in plans}
    has_one_share = len({row["within"] for row in plans}) == 1
    labels = [first["end"]]
    for row in plans:
        quantity = row["quantity"]
        if len(names) == 1 and "[" in quantity and "*" not in quantity:
            quantity = quantity.partition("[")[2].removesuffix("]")
        share = "" if has_one_share else f", {row['within']} %"
        labels.append(f"{row['end']} {quantity}{share}")
    return labels


def _summary(keys: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> Card:
    names = list(rows[0])
    numbers = names[names.index("objective") : names.index("folder")]
    told = ["message"] if any(row.get("message") for row in rows) else []
    columns = [*keys, "status", "folder", *told, *numbers]
    cells = ([row[c] if c in numbers else row[c] or "" for c in columns] for row in rows)
    return Card("", page.table(columns, cells, len(columns) - len(numbers)), wide=True)


def _warnings(runs: Sequence[LabelledRun]) -> Part:
    warned: dict[str, list[str]] = {}
    for run in runs:
        for warning in run.result.warnings if run.result else ():
            warned.setdefault(warning, []).append(run.label)
    lines = [f"{warning} (in {'; '.join(labels)})" for warning, labels in warned.items()]
    return Card("Warnings", page.listing(lines), wide=True) if lines else ""
