"""Finds which column of a table is which, and objects to those that are left over."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from dieter_dsl.data.cells import cell_texts
from dieter_dsl.data.layout import Layout, Reading, sole_parameter
from dieter_dsl.data.table import Findings, Table, listed, near_name, same_name
from dieter_dsl.errors import Fault
from dieter_dsl.language.components import BaseSetDef, InputDef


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


def main_parameter(readings: Sequence[Reading]) -> Reading | None:
    """The parameter that a wide table spreads over its headings: the one with most keys."""
    if sole := sole_parameter(readings):
        return sole
    others = [r for r in readings if not getattr(r.component, "ordered", False)]
    if len(others) < 2 or not all(isinstance(r.component, InputDef) for r in others):
        return None
    widest, second, *_ = sorted(others, key=lambda reading: -len(reading.keys))
    return widest if len(second.keys) < len(widest.keys) else None


def is_named_after(reading: Reading) -> bool:
    """Whether the table has the name of this parameter."""
    c = reading.component
    return isinstance(c, InputDef) and bool(same_name(reading.table, [c.name, c.column]))


def value_column(readings: Sequence[Reading]) -> InputDef | None:
    """The parameter that values belong to, if they stand under `Value` or under no heading."""
    parameters = [r for r in readings if isinstance(r.component, InputDef)]
    named = [r for r in parameters if is_named_after(r)] or parameters
    owner = named[0] if len(named) == 1 else main_parameter(readings)
    return owner.component if owner and isinstance(owner.component, InputDef) else None


def match_columns(
    table: Table, readings: Sequence[Reading], layout: Layout, findings: Findings
) -> Columns:
    found = Columns(table, readings)
    widest_first = sorted(readings, key=lambda reading: -len(reading.keys))
    keys = {key.name: key for reading in widest_first for key in reading.keys}
    values = [r.component.column for r in readings if isinstance(r.component, InputDef)]
    others = {heading: key.name for key in keys.values() for heading in key.headings[1:]}
    listed_sets = [r.keys[0].name for r in readings if isinstance(r.component, BaseSetDef)]
    if not listed_sets:  # a set whose own table is headed Value goes by its name in others
        _match_absent(found, {h: n for h, n in others.items() if same_name(n, ["Value"])}, findings)
    _match_absent(found, {name: name for name in [*keys, *values]}, findings)
    _match_absent(found, others, findings)
    if len(listed_sets) == len(keys) == 1:
        _match_absent(found, {"Value": listed_sets[0]}, findings)
    if owner := value_column(readings):
        _match_absent(found, {"Value": owner.column, owner.name: owner.column}, findings)

    has_keys = [name in found.known for name in keys]
    main, sole = main_parameter(readings), sole_parameter(readings)
    is_long = all(has_keys) or getattr(main and main.component, "column", "") in found.known
    if main and len(keys) > 1 and not is_long:
        _match_wide(found, main, layout, findings)
        needed = listed_sets or ([] if found.known.keys() & keys else [*keys])
        _leave_out_unkeyed(found, main, findings)
    else:
        if readings and table.unlabelled == len(keys) == len(widest_first[0].keys):
            found.known |= {} if any(has_keys) else {name: i for i, name in enumerate(keys)}
        _match_misspelt(found, [*keys, *values], layout, findings)
        needed = [*keys, *(values if sole else [])]
        found.unused = _left_over(found)
    if table.headings and (absent := [name for name in needed if name not in found.known]):
        has = listed(heading or "one without a heading" for heading in table.headings)
        what = f"there is no column {', nor '.join(absent)}. Its columns are {has}."
        fix = "add it, or correct the header row."
        if not main and len(values) > 1 and len(keys) > 1 and len(found.unused) > 1:
            fix += f" It cannot be wide, as it holds {listed(values, 3)}; give each a `table=`."
        found.lacks = Fault(table.place, what, fix)
    return found


def _left_over(found: Columns) -> list[int]:
    taken = set(found.known.values())
    return [i for i in range(found.table.unlabelled, len(found.table.headings)) if i not in taken]


def _match_absent(found: Columns, names: dict[str, str], findings: Findings) -> None:
    """Looks for the columns that are not known yet. `names` has them by their headings."""
    table = found.table
    names = {heading: name for heading, name in names.items() if name not in found.known}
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
    if not found.known.keys() & names and 0 < corner < len(names):
        down = names[-1:] if steps and steps.step and corner == 1 else names
        if _corner_is_reversed(table.headings[0], reading):
            down = names[::-1]
        found.known |= dict(zip(down, range(corner), strict=False))
    if not found.known.keys() & names:
        _match_misspelt(found, names, layout, findings)
    found.spread = _left_over(found)


def _corner_is_reversed(corner: str, reading: Reading) -> bool:
    """`To/From` over a matrix of From and To. Between two sets, wrong labels would show it."""
    parts = re.split(r"[/\\]", corner)
    if not len(parts) == len(reading.keys) == 2:
        return False
    first, second = reading.keys
    is_reversed = same_name(parts[0], second.headings) and same_name(parts[1], first.headings)
    return bool(is_reversed and set(first.sets) & set(second.sets))


def _leave_out_unkeyed(found: Columns, main: Reading, findings: Findings) -> None:
    """Beside a wide parameter, only those can stand whose keys are all columns."""
    kept = []
    for reading in found.readings:
        c, absent = reading.component, [k.name for k in reading.keys if k.name not in found.known]
        if reading is main or not absent or not isinstance(c, InputDef):
            kept.append(reading)
        elif c.column in found.known:
            what = f"{c.column} needs a column {absent[0]}, which this wide table does not have."
            fix = f"give it in a table of its own, called {c.name}."
            findings.error(found.table.where(column=found.known[c.column]), what, fix)
    found.readings = kept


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
