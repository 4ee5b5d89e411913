"""Gathers a parameter's cells from its tables into `Values`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dieter_dsl.data.case import Codes, Origin, Values
from dieter_dsl.data.members import Coder
from dieter_dsl.data.order import runs
from dieter_dsl.data.origins import Region
from dieter_dsl.data.rows import Cells, stand_in
from dieter_dsl.errors import Fault
from dieter_dsl.language import tree
from dieter_dsl.language.components import BaseSetDef, InputDef
from dieter_dsl.packing import grouped

# A series with gaps stays a list of tuples if its matrix would be large and nearly empty.
_LARGE_MATRIX = 10_000_000
_NEARLY_EMPTY = 0.1


def gather(c: InputDef, sources: Sequence[Cells], origin: Origin, coder: Coder) -> Values:
    """`sources` has those that override others first."""
    steps = coder.layout.steps_of(c)
    last = len(c.indices) - 1
    is_long = len(sources) == 1 and steps and last in sources[0].region.down
    as_it_stands = is_long and not _repeats(sources[0])
    cells = sources[0] if as_it_stands else _combined(c, sources, coder)
    if steps and (series := _series(c, steps, cells, origin, coder)):
        return series
    cells = _combined(c, sources, coder) if as_it_stands else cells
    given = ~np.isnan(cells.numbers[0])
    return Values(cells.region.row_keys.compress(given, axis=0), cells.numbers[0][given])


def given_keys(cells: Cells) -> Codes:
    """The keys of the cells that are not empty."""
    keys = _whole_keys(cells.region, cells.region.row_keys, cells.region.down)
    return keys.compress(~np.isnan(cells.numbers).ravel(), axis=0)


def _repeats(cells: Cells) -> bool:
    return len(grouped(cells.region.row_keys)[0]) < len(cells.region.rows)


def _whole_keys(region: Region, row_keys: Codes, down: Sequence[int]) -> Codes:
    """The key of each cell, heading by heading."""
    keys = np.empty(
        (len(region.column_keys), len(row_keys), len(down) + len(region.across)), np.int32
    )
    keys[:, :, list(down)] = row_keys
    keys[:, :, region.across] = region.column_keys[:, None, :]
    return keys.reshape(keys.shape[0] * keys.shape[1], keys.shape[2])


def _combined(c: InputDef, sources: Sequence[Cells], coder: Coder) -> Cells:
    """All cells in one long column, with each key once, sorted."""
    width = len(c.indices)
    regions = [cells.region for cells in sources]
    keys = np.concatenate(
        [np.zeros((0, width), np.int32), *(_whole_keys(b, b.row_keys, b.down) for b in regions)]
    )
    numbers = np.concatenate([np.zeros(0), *(cells.numbers.ravel() for cells in sources)])
    refused = np.concatenate([np.zeros(0, bool), *(cells.refused.ravel() for cells in sources)])
    sizes = [cells.numbers.size for cells in sources]
    overrides = np.repeat(np.array([cells.overrides for cells in sources], bool), sizes)
    order = np.lexsort((np.isnan(numbers), ~overrides))
    first, group = grouped(keys.take(order, axis=0))
    winner = order[first[group]]
    differs = (numbers[order] != numbers[winner]) & ~np.isnan(numbers[order])

    def place(entry: int) -> str:
        source = int(np.searchsorted(np.cumsum(sizes), entry, side="right"))
        region = regions[source]
        column, row = divmod(entry - sum(sizes[:source]), len(region.rows))
        return f"{region.table}, row {region.rows[row]}, column {region.headings[column]}"

    coder.findings.each(
        np.flatnonzero(differs & (overrides[order] == overrides[winner])),
        lambda i: Fault(
            place(order[i]),
            f"{coder.spell(keys[order[i]])} already has another {c.column}, at {place(winner[i])}.",
            "give it once.",
        ),
    )
    kept = order[first]
    region = Region(
        "",
        tuple(range(width)),
        keys.take(kept, axis=0),
        kept.astype(np.int32),
        np.zeros((1, 0), np.int32),
        ("",),
    )
    return Cells(region, numbers[None, kept], refused[None, kept], False)


def _series(
    c: InputDef, steps: BaseSetDef, cells: Cells, origin: Origin, coder: Coder
) -> Values | None:
    region, codes = cells.region, coder.members.ranges[steps.name]
    first, group = grouped(region.row_keys[:, :-1])
    shape = (len(region.headings), len(first), len(codes))
    complete = not c.sparse and c.domain[-1] == tree.Named(steps.name)
    size = np.prod(shape)
    if not complete and size > _LARGE_MATRIX and cells.numbers.size < _NEARLY_EMPTY * size:
        return None
    step = region.row_keys[:, -1] - codes.start
    keys = _whole_keys(region, region.row_keys[first, :-1], region.down[:-1])
    matrix = np.full((len(keys), len(codes)), np.nan)
    matrix.reshape(shape)[:, group, step] = cells.numbers
    empty = np.isnan(matrix)
    # A column beside the steps of their own table may be left out, as any other column may.
    if complete and empty.any() and (keys.size or not empty.all()):
        present = np.zeros(shape[1:], bool)
        present[group, step] = True
        present[:, coder.out_of_step.get(steps.name, [])] = True
        _report_gaps(c, steps, present, region.row_keys[first, :-1], origin, coder)
        if c.default is None:
            _report_empty(c, cells, origin, coder)
            matrix[empty] = stand_in(c)
    given = np.flatnonzero(~np.isnan(matrix).all(axis=1))
    order = given[grouped(keys[given])[0]]
    return Values(keys[order], matrix[order])


def _report_gaps(
    c: InputDef, steps: BaseSetDef, present: np.ndarray, keys: Codes, origin: Origin, coder: Coder
) -> None:
    labels = coder.labels_in(steps.name)
    home = coder.homes.get(steps.name)

    otherwise = " If a gap means the default, declare it with sparse=True." if c.default else ""

    def gap(i: int) -> Fault:
        series = f"{c.column} of {coder.spell(keys[i])}" if keys.size else c.column
        return Fault(
            origin.locate(None) or "",
            f"{series} has no row for {steps.key} {runs(labels, np.flatnonzero(~present[i]))}.",
            f"give it every step of {home.table.place if home else steps.name}, "
            f"from {labels[0]} to {labels[-1]}.{otherwise}",
        )

    coder.findings.each(np.flatnonzero(~present.all(axis=1)), gap)


def _report_empty(c: InputDef, cells: Cells, origin: Origin, coder: Coder) -> None:
    empty = np.flatnonzero(np.isnan(cells.numbers) & ~cells.refused)
    keys = _whole_keys(cells.region, cells.region.row_keys, cells.region.down)
    coder.findings.each(
        empty,
        lambda i: Fault(
            origin.locate(tuple(keys[i])) or "",
            f"{c.column} of {coder.spell(keys[i])} is empty, and has no default.",
            "fill it in; write 0 if that is meant.",
        ),
    )
