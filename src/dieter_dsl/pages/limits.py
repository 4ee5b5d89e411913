"""Which of a model's inequalities bind, by their duals."""

from __future__ import annotations

import polars as pl

from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.pages import page
from dieter_dsl.pages.page import Card, Part
from dieter_dsl.results import Result, figures
from dieter_dsl.results.tables import DUAL

# An interior-point method leaves small duals on rows that are slack: the larger the objective,
# the larger those.
SMALLEST_DUAL, SMALLEST_SHARE_OF_OBJECTIVE = 1e-7, 1e-12


def binding_rows(result: Result, name: str) -> pl.DataFrame:
    """The rows that would improve the objective if relaxed, with the size of their duals."""
    duals: pl.DataFrame = result.dual(name).with_columns(pl.col(DUAL).abs())
    noise = max(SMALLEST_DUAL, SMALLEST_SHARE_OF_OBJECTIVE * abs(result.objective or 0))
    return duals.filter(pl.col(DUAL) > noise)


def limits_of(result: Result) -> list[str]:
    return [
        c.name
        for c in result.model.all(parts.ConstraintDef)
        if not (isinstance(c.body, tree.Comparison) and c.body.operator == "==")
    ]


def limits_card(result: Result, is_folded: bool) -> Part:
    if not figures.has_duals(result):
        why = figures.why_no_duals(result.model)
        return Card("", page.paragraph(f"The limits have no prices. {why}"), wide=True)
    rows = []
    for name in limits_of(result):
        if len(binding := binding_rows(result, name)):
            *key, largest = binding.row(binding[DUAL].arg_max() or 0)
            where, count = (
                ", ".join(map(str, key)),
                f"{len(binding):,} of {len(result.dual(name)):,}",
            )
            title = result.model.components[name].doc and figures.title_of(result.model, name)
            rows.append([name, title, where, count, largest, result.unit(name) or ""])
    headings = [
        "Constraint",
        "Meaning",
        "Dearest row",
        "Rows that bind",
        "Its shadow price",
        "Unit",
    ]
    note = (
        "A shadow price is the objective's gain for each unit by which one row, as it is written, "
        "is relaxed. Any weight that the objective gives to a time step is still in it."
    )
    content = page.table(headings, rows, labels=3) if rows else page.paragraph("None has a price.")
    if is_folded:
        return page.folded("Every kind of inequality that binds", page.paragraph(note) + content)
    return Card("Inequalities that bind", content, note, wide=True)
