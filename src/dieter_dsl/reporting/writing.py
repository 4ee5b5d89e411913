"""The report of a result, a comparison or a study: as a file, or as figures."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from dieter_dsl.errors import DataError, Fault
from dieter_dsl.files import write_text
from dieter_dsl.pages.page import Page, html_of
from dieter_dsl.reporting.comparison_page import comparison_page
from dieter_dsl.reporting.result_page import formulation, result_page
from dieter_dsl.reporting.study_page import study_page
from dieter_dsl.reporting.subjects import subject_of
from dieter_dsl.results import Result, is_result, load_result
from dieter_dsl.results.figures import figure
from dieter_dsl.results.plans import as_plan
from dieter_dsl.studies.comparison import Comparison
from dieter_dsl.studies.study import Study, is_study

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Reportable = Result | Comparison | Study | str | os.PathLike[str]


def write_report(source: Reportable, path: str | os.PathLike[str]) -> Path:
    """Writes one HTML file that works offline, and returns its path.

    `source` is a result, a comparison or a study, or the folder of a result or a study.

    >>> from dieter_dsl import solve, write_report
    >>> write_report(solve("transport", "transport"), "report.html").name
    'report.html'
    """
    path = Path(path).expanduser()
    if path.suffix.lower() not in (".html", ".htm"):
        raise DataError(Fault(str(path), "a report is an HTML file.", "end its name in .html."))
    write_text(path, html_of(_page_of(source)))
    return path


def report_charts(source: Reportable) -> dict[str, Figure]:
    """The charts of a report as plotly figures, by title. `source` is what `write_report` takes.

    >>> from dieter_dsl import report_charts, solve
    >>> charts = report_charts(solve("example", hours=4))
    >>> charts["Dispatch, step by step"].data[0].type
    'scatter'
    """
    return {title: chart.figure(title) for title, chart in _page_of(source).charts().items()}


def _page_of(source: Reportable) -> Page:
    if isinstance(source, Comparison):
        return comparison_page(source, subject_of([source.a, source.b]))
    if isinstance(source, Study):
        source = source.folder
    if not isinstance(source, Result):
        folder = Path(source).expanduser()
        if is_study(folder):
            return study_page(folder)
        if folder.exists() and not is_result(folder):
            fix = "give a folder written by `dieter solve`, or by a study, with --out."
            raise DataError(Fault(str(folder), "this is neither a result nor a study.", fix))
        source = load_result(folder)
    source = source.incumbent or source
    if (plan := as_plan(source)) is source:
        return result_page(source, subject_of([source]))
    # The charts show a near-optimal plan's own cost, and the formulation what was solved.
    page, aim = result_page(plan, subject_of([plan])), source.model.objective.doc.rstrip(".")
    alert = f"This is a near-optimal plan. {aim} is {figure(source.objective)}."
    sections = [s if s.title != "Formulation" else formulation(source) for s in page.sections]
    return replace(page, alerts=[alert, *page.alerts], sections=sections)
