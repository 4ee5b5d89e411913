"""Short tables for the terminal."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from dieter_dsl.tabulating import TextTable

if TYPE_CHECKING:
    from dieter_dsl.results import Result

MOST_ROWS = 25


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 1) -> None:
    """The first `labels` columns are text, and the rest figures."""
    table = TextTable(headings, list(rows), labels)
    text = table.text(shutil.get_terminal_size().columns) if sys.stdout.isatty() else table.text()
    print(f"\n{text}")


def print_result(result: Result) -> None:
    """The objective by part, then the model's headline reports, or else its variables."""
    from dieter_dsl.results import figures
    from dieter_dsl.results.steps import run_note

    model = result.model
    if note := run_note(result):
        print(note)
    if len(result.objective_parts) > 1:
        rows = [
            (name, model.components[name].doc.partition(".")[0], figures.figure(value))
            for name, value in result.objective_parts.items()
        ]
        rows.append(("Total", "", figures.figure(result.objective)))
        print_table(["Part", "", result.unit(model.objective.name) or ""], rows, labels=2)
    for group in figures.grouped(model, figures.headlines_of(model)):
        _print_group(result, group)
    if result.manifest.get("verification"):
        _print_verification(result)


def _print_verification(result: Result) -> None:
    from dieter_dsl.results.verification import HEADINGS, verification_note, verification_rows

    print(f"\n{verification_note(result)}")
    if rows := verification_rows(result):
        print_table(HEADINGS, rows)


def _print_group(result: Result, names: list[str]) -> None:
    """Components over the same sets share a table. Rows of zeros are left out."""
    from dieter_dsl.results.figures import figure, group_table, heading_of, without_zero_rows

    table = group_table(result, names)
    keys, headings = table.columns[: -len(names)], [heading_of(result, name) for name in names]
    if not keys:
        print_table(["Figure", "Value"], zip(headings, map(figure, table.row(0)), strict=True))
        return
    table = without_zero_rows(table, len(names))
    rows = [
        [*map(str, row[: len(keys)]), *map(figure, row[len(keys) :])]
        for row in table.head(MOST_ROWS).rows()
    ]
    if len(table) > MOST_ROWS:
        rows.append([f"and {len(table) - MOST_ROWS:,} more"])
    if rows:
        print_table([*keys, *headings], rows, labels=len(keys))
