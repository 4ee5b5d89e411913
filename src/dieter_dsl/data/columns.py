"""Finds which column of a table is which, and objects to those that are left over."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from dieter_dsl.data.cells import cell_texts
from dieter_dsl.data.layout import Layout, Reading, sole_parameter
from dieter_dsl.data.table import Findings, Table, listed, near_name, same_name
from dieter_dsl.errors import Fault
from dieter_dsl.language.components import InputDef


@dataclass(eq=False)
class Columns:
    """A table, with the place of each column that the model knows."""

    table: Table
    readings: Sequence[Reading]
    known: dict[str, int] = field(default_factory=dict)
    """By the name of a key, or the `column` of a parameter."""
    spread: list[int] = field(default_factory=list)
    """The columns of a wide table that are headed by labels."""
    unused: list[int] = field(default_factory=list)
    lacks: Fault | None = None
    """Why it cannot be read."""


def match_columns(
    table: Table, readings: Sequence[Reading], layout: Layout, findings: Findings
) -> Columns:
    found = Columns(table, readings)
    widest_first = sorted(readings, key=lambda reading: -len(reading.keys))
    keys = {key.name: key for reading in widest_first for key in reading.keys}
    values = [r.component.column for r in readings if isinstance(r.component, InputDef)]
    others = {heading: key.name for key in keys.values() for heading in key.headings[1:]}
    if sole := sole_parameter(readings):
        others |= {"Value": values[0], sole.component.name: values[0]}
    _match_names(found, {name: name for name in [*keys, *values]}, findings)
    _match_names(found, {h: n for h, n in others.items() if n not in found.known}, findings)

    has_keys = [name in found.known for name in keys]
    if sole and len(keys) > 1 and values[0] not in found.known and not all(has_keys):
        _match_wide(found, sole, layout, findings)
        needed = [r.keys[0].name for r in readings if r is not sole]
        needed = needed or ([] if found.known else [*keys])
    else:
        if readings and table.unlabelled == len(keys) == len(widest_first[0].keys):
            found.known |= {} if any(has_keys) else {name: i for i, name in enumerate(keys)}
        _match_misspelt(found, [*keys, *values], layout, findings)
        needed = [*keys, *(values if sole else [])]
        found.unused = _left_over(found)
    if table.headings and (absent := [name for name in needed if name not in found.known]):
        has = listed(heading or "one without a heading" for heading in table.headings)
        what = f"there is no column {', nor '.join(absent)}. Its columns are {has}."
        found.lacks = Fault(table.place, what, "add it, or correct the header row.")
    return found


def _left_over(found: Columns) -> list[int]:
    taken = set(found.known.values())
    return [i for i in range(found.table.unlabelled, len(found.table.headings)) if i not in taken]


def _match_names(found: Columns, names: dict[str, str], findings: Findings) -> None:
    table = found.table
    for i in _left_over(found):
        if not (spelt := same_name(table.headings[i], names)):
            continue
        if names[spelt] not in found.known:
            found.known[names[spelt]] = i
        elif spelt == names[spelt]:
            what = f"columns {found.known[spelt] + 1} and {i + 1} are both headed {spelt}."
            findings.error(table.where(column=i), what, "remove or rename one of them.")


def _match_misspelt(
    found: Columns, names: Sequence[str], layout: Layout, findings: Findings
) -> None:
    """A misspelt column is an error, but is read, so that its values are not reported missing."""
    elsewhere = [c.column for c in layout.readable.values() if isinstance(c, InputDef)]
    for i in _left_over(found):
        heading = found.table.headings[i]
        meant = near_name(heading, [name for name in names if name not in found.known])
        if meant and not same_name(heading, elsewhere) and near_name(heading, names) == meant:
            findings.error(
                found.table.where(column=i),
                f"the model has no column {heading!r}, but it has {meant}.",
                f"head it {meant}; if it is something else, give it a name less alike.",
            )
            found.known[meant] = i


def _match_wide(found: Columns, reading: Reading, layout: Layout, findings: Findings) -> None:
    """Rows are keyed by the key columns that are there; the headings give the other keys."""
    table, names = found.table, [key.name for key in reading.keys]
    assert isinstance(reading.component, InputDef)
    steps = layout.steps_of(reading.component)
    corner = table.unlabelled
    if not corner and table.headings and len(names) == 2 and not (steps and steps.step):
        bases = [layout.base_sets.get(name) for name in reading.keys[0].sets]
        set_names = [name for base in bases if base for name in (base.key, base.name)]
        corner = bool(
            re.search(r"[/\\]", table.headings[0]) or same_name(table.headings[0], set_names)
        )
    if not found.known and 0 < corner < len(names):
        down = names[-1:] if steps and steps.step and corner == 1 else names
        found.known = dict(zip(down, range(corner), strict=False))
    if not found.known:
        _match_misspelt(found, names, layout, findings)
    found.spread = _left_over(found)


def warn_of_unused(found: Columns, layout: Layout, findings: Findings) -> None:
    table = found.table
    unused = [i for i in found.unused if cell_texts(table.columns[i]).is_not_null().any()]
    notes = []
    for i in unused:
        heading = table.headings[i]
        homes = [name for name in layout.tables if same_name(heading, layout.headings(name))]
        if homes and not found.spread:
            fix = f"remove it; it is a column of {listed(homes)}."
            findings.warn(table.where(column=i), f"{heading} has no effect in this table.", fix)
        else:
            notes.append(heading or f"number {i + 1} (no heading)")
    if notes:
        what = f"the model does not use the column(s) {listed(notes)}."
        findings.warn(table.place, what, "nothing, if they are notes; else check the spelling.")
