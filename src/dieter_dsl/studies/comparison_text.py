"""A comparison in words and tables, for the terminal or as Markdown."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from dieter_dsl.results.figures import NO_VALUE, figure, name_of
from dieter_dsl.tabulating import TextTable, markdown_text

if TYPE_CHECKING:
    from dieter_dsl.studies.comparison import Comparison, Effect

MOST_ROWS = 30
_FIGURES = ["A", "B", "Change", "%"]
_OTHERS = "Also changed (--all shows them)"
_SAME_INPUTS = "The settings and the data are the same."


def sides_of(comparison: Comparison) -> Iterator[str]:
    for side, name, result in zip(
        "AB", comparison.names, (comparison.a, comparison.b), strict=True
    ):
        case = f" on {result.manifest['case']}" if result.manifest["case"] else ""
        what = f"{name_of(result)}{case}, {result.status.replace('_', ' ')}"
        objective = "" if result.objective is None else f", objective {result.objective:,.10g}"
        yield f"{side}: {'' if name == name_of(result) else f'{name}: '}{what}{objective}"


def inputs_of(comparison: Comparison) -> Sequence[str]:
    return comparison.inputs or [_SAME_INPUTS]


def tables_of(comparison: Comparison, everything: bool) -> tuple[list[TextTable], list[str]]:
    """A table for each figure that changed, and sentences about the others."""
    shown = [e for e in comparison.effects.values() if e.is_main or everything]
    changed = [effect for effect in shown if len(effect.changed)]
    tables = [_table(effect, everything) for effect in changed if effect.keys]
    if rows := [_row(_heading(e), *e.table.row(0)) for e in changed if not e.keys]:
        tables.append(TextTable(["Figure", *_FIGURES], rows))
    names: dict[str, list[str]] = {"Unchanged": [], "No value in either": [], _OTHERS: []}
    for effect in comparison.effects.values():
        if len(effect.changed):
            names[_OTHERS] += [] if effect.is_main or everything else [effect.name]
        elif len(effect.table) and (effect.is_main or everything):
            is_void = effect.table["a"].is_null().all()
            names["No value in either" if is_void else "Unchanged"].append(effect.name)
    return tables, [f"{word}: {', '.join(found)}." for word, found in names.items() if found]


def _heading(effect: Effect) -> str:
    return f"{effect.title} ({effect.unit})" if effect.unit else effect.title


def _table(effect: Effect, everything: bool) -> TextTable:
    """The rows that changed, and a total, which stays last."""
    records = effect.changed.rows()
    if effect.keys == ["Part"] and (total := effect.table.row(-1)) not in records:
        records.append(total)
    shown = records if everything else records[:MOST_ROWS]
    rows = [_row(", ".join(key), a, b, change) for *key, a, b, change in shown]
    if len(records) > len(shown):
        rows.append([f"and {len(records) - len(shown):,} more", "", "", "", ""])
    return TextTable([_heading(effect), *_FIGURES], rows)


def _row(label: str, a: float | None, b: float | None, change: float | None) -> list[str]:
    if change is None:
        return [label, figure(a), figure(b), NO_VALUE, ""]
    share = f"{100 * change / abs(a):+,.1f}" if a and figure(a) != "0" else ""
    sign = "+" if change > 0 else ""
    return [label, figure(a), figure(b), sign + figure(change), share]


def as_text(comparison: Comparison, everything: bool) -> str:
    blocks = ["\n".join(sides_of(comparison)), "\n".join(comparison.steps)]
    if comparison.model_diff is not None:
        blocks.append(str(comparison.model_diff))
        indented = [f"  {line}" for line in comparison.inputs]
        blocks.append("\n".join(["Changed inputs", *indented] if indented else [_SAME_INPUTS]))
    tables, remarks = tables_of(comparison, everything)
    blocks += [table.text() for table in tables]
    blocks.append("\n".join([*remarks, *comparison.notes]))
    return "\n\n".join(filter(None, blocks)) + "\n"


def as_markdown(comparison: Comparison, everything: bool) -> str:
    def listed(lines: Sequence[str]) -> str:
        return "\n".join(f"- {markdown_text(line)}" for line in lines)

    blocks = ["# Comparison", listed([*sides_of(comparison), *comparison.steps, *comparison.notes])]
    if comparison.model_diff is not None:
        blocks += ["## Model", comparison.model_diff.document("markdown", fragment=True).strip()]
        blocks += ["## Inputs", listed(inputs_of(comparison))]
    tables, remarks = tables_of(comparison, everything)
    if tables or remarks:
        blocks += ["## Effect", *(table.markdown() for table in tables)]
    return "\n\n".join([*blocks, *map(markdown_text, remarks)]) + "\n"
