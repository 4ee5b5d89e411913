"""Maps a result on typical periods back to the calendar."""

from __future__ import annotations

from collections.abc import Callable

import polars as pl

from dieter_dsl.language import Model
from dieter_dsl.periods.structure import TYPICAL_STEP, on_calendar_name
from dieter_dsl.results.tables import DUAL, REDUCED_COST, VALUE

_PLACE, _COUNT, _ROW, _LABEL = "#place", "#count", "#row", "#label"


def on_calendar(model: Model, table_of: Callable[[str], pl.DataFrame], name: str) -> pl.DataFrame:
    """A component's table, with the calendar's steps in place of the typical ones."""
    table, dimensions = table_of(name), model.dimensions(name)
    axis = model.signatures[TYPICAL_STEP].kind
    places = [place for place, d in enumerate(dimensions) if d.sets == getattr(axis, "sets", None)]
    if len(places) != 1:
        return table
    step = table.columns[places[0]]
    steps = table_of(TYPICAL_STEP)
    steps = steps.rename({steps.columns[0]: _LABEL, VALUE: step}).with_row_index(_PLACE)
    steps = steps.with_columns(
        pl.col(step).cast(table.schema[step]), pl.len().over(step).alias(_COUNT)
    )
    others = [key for key in table.columns[: len(dimensions)] if key != step]
    first_row = pl.col(_ROW).min().over(others) if others else pl.lit(0).alias(_ROW)
    rows = table.with_row_index(_ROW).with_columns(first_row).join(steps, step).sort(_ROW, _PLACE)
    # These are totals over the steps that a typical one stands for.
    totals = [column for column in (DUAL, REDUCED_COST) if column in table.columns]
    totals += [VALUE] if model.components[name] in model.with_role("weight") else []
    changes = [pl.col(_LABEL).alias(step), *(pl.col(total) / pl.col(_COUNT) for total in totals)]
    if on_calendar_name(name) in model:  # a level differs among those steps
        changes.append(pl.lit(table_of(on_calendar_name(name))[VALUE]).alias(VALUE))
    return rows.with_columns(changes).select(table.columns)
