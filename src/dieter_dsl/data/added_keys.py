"""Reads the parameters that a variant has given an index. A table without it serves all members."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dieter_dsl.data.case import Codes, Values
from dieter_dsl.data.layout import Layout, Reading
from dieter_dsl.data.members import Coder
from dieter_dsl.data.rows import Cells
from dieter_dsl.data.settings import Setting
from dieter_dsl.data.table import listed, same_name
from dieter_dsl.language.components import InputDef


def with_added_keys(
    reading: Reading, headings: Sequence[str], unlabelled: int, layout: Layout
) -> Reading:
    """The reading, with a key in front for each added index that the table has a column for."""
    c = reading.component
    if not c.added:
        return reading
    added = [key for key in layout.keys(c.name)[: len(c.added)] if key not in reading.keys]
    if unlabelled != len(added) + len(reading.keys):
        added = [key for key in added if any(same_name(h, key.headings) for h in headings)]
    return replace(reading, keys=(*added, *reading.keys))


def for_all_members(cells: Cells, reading: Reading, coder: Coder) -> Cells:
    """The cells with the parameter's whole key, as if each member headed a copy of them."""
    c, region = reading.component, cells.region
    present = [place for place, name in enumerate(c.added) if _has_key(reading, name)]
    for column, place in enumerate(present):
        if column in region.down and getattr(c, "default", None) and len(reading.keys) > 1:
            _warn_of_absent(cells, reading, c.added[place], region.row_keys[:, column], coder)
    if len(present) == len(c.added):
        return cells
    members = _combinations([n for n in c.added if not _has_key(reading, n)], coder)
    places = [*present, *range(len(c.added), len(c.added) + len(reading.keys) - len(present))]
    copies, count = len(members), len(region.headings)
    headed = [members.repeat(count, axis=0), np.tile(region.column_keys, (copies, 1))]
    region = replace(
        region,
        down=tuple(places[place] for place in region.down),
        column_keys=np.hstack(headed),
        headings=region.headings * copies,
    )
    numbers, refused = np.tile(cells.numbers, (copies, 1)), np.tile(cells.refused, (copies, 1))
    return Cells(region, numbers, refused, cells.overrides)


def _has_key(reading: Reading, name: str) -> bool:
    return any(key.sets == (name,) for key in reading.keys)


def _combinations(sets: Sequence[str], coder: Coder) -> Codes:
    tuples = list(itertools.product(*(coder.members.ranges[name] for name in sets)))
    return np.array(tuples, np.int32).reshape(len(tuples), len(sets))


def _warn_of_absent(cells: Cells, reading: Reading, name: str, codes: Codes, coder: Coder) -> None:
    absent = np.setdiff1d(coder.members.ranges[name], codes)
    if len(absent) and not np.isnan(cells.numbers).all():
        key, labels = coder.layout.base_sets[name].key, listed(coder.spell([a]) for a in absent)
        what = (
            f"there is no row for {key} {labels}, where {reading.component.name} takes its default."
        )
        fix = f"nothing, if that is meant; a table without the column {key} serves all of them."
        coder.findings.warn(cells.region.table, what, fix)


def with_setting(c: InputDef, values: Values, setting: Setting | None, coder: Coder) -> Values:
    """A setting serves each member that has no value of its own; given with --set, all of them."""
    if setting is None or np.isnan(setting.number):
        return values
    spans = [coder.members.ranges[name] for name in c.added]
    numbers = np.full([len(span) for span in spans], np.nan)
    if not setting.place.startswith("--set"):
        for key, given in zip(values.keys, values.numbers, strict=True):
            numbers[tuple(code - span.start for code, span in zip(key, spans, strict=False))] = (
                given
            )
    numbers[np.isnan(numbers)] = setting.number
    if coder.layout.steps_of(c):
        return Values(_combinations(c.added[:-1], coder), numbers.reshape(-1, len(spans[-1])))
    return Values(_combinations(c.added, coder), numbers.ravel())
