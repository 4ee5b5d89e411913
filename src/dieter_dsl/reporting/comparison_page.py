"""The page of a comparison."""

from __future__ import annotations

from dieter_dsl.pages import page
from dieter_dsl.pages.page import Card, Page, PageSection
from dieter_dsl.pages.subject import Subject
from dieter_dsl.reporting.runs import LabelledRun, RunCharts
from dieter_dsl.studies.comparison import Comparison
from dieter_dsl.studies.comparison_text import inputs_of, sides_of, tables_of


def comparison_page(comparison: Comparison, subject: Subject) -> Page:
    changes = [Card("Results", page.listing(sides_of(comparison)))]
    if comparison.model_diff is not None:
        changes.append(Card("Inputs", page.listing(inputs_of(comparison))))
        formulas = comparison.model_diff.document("html", fragment=True)
        changes.append(Card("Model", f'<div class="pane">{formulas}</div>', wide=True))
    tables, remarks = tables_of(comparison, everything=True)
    cards = [Card("", page.table(table.headings, table.rows)) for table in tables]
    sections = [PageSection("Changes", changes)]
    if comparison.b.model.objective.name in comparison.effects:
        runs = [LabelledRun("A", comparison.a), LabelledRun("B", comparison.b)]
        charts = RunCharts(runs, subject).sections()[:2]
        sections.append(PageSection("Effect", [block for s in charts for block in s.parts]))
    sections.append(PageSection("Tables", [*cards, *map(page.paragraph, remarks)]))
    subtitle = "From A, {}, to B, {}".format(*comparison.names)
    return Page("Comparison", subtitle, [*comparison.steps, *comparison.notes], [], sections)
