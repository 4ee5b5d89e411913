"""The time steps of a result's tables, as times of the calendar."""

from __future__ import annotations

from datetime import datetime

import polars as pl

from dieter_dsl.errors import DataError, Fault
from dieter_dsl.language import Model
from dieter_dsl.language.components import BaseSetDef

_TIMESTAMP = r"^\d{4}-\d\d-\d\d \d\d:\d\d(:\d\d)?Z?$"


def time_axis(model: Model, name: str) -> tuple[str, BaseSetDef] | None:
    """The column and the set of a component's time steps, if it is a time series."""
    for dimension in model.dimensions(name):
        for base in (model.components[name] for name in dimension.sets):
            if isinstance(base, BaseSetDef) and base.step:
                return dimension.key, base
    return None


def as_times(labels: pl.Series) -> pl.Series:
    """Times, if all labels are timestamps as a case's are spelt once read; else the labels."""
    if labels.dtype != pl.String or labels.is_empty() or not labels.str.contains(_TIMESTAMP).all():
        return labels
    with_seconds = (labels.str.strip_suffix("Z") + ":00").str.slice(0, len("2030-01-01 00:00:00"))
    times = with_seconds.str.to_datetime("%Y-%m-%d %H:%M:%S", time_unit="us", strict=False)
    return labels if times.has_nulls() else times


def times_from(start: str | datetime, hours_apart: float, count: int) -> pl.Series:
    import pandas as pd

    try:
        first = pd.Timestamp(start)
        first = first.tz_convert(None) if first.tzinfo else first
        times = pd.date_range(first, periods=count, freq=pd.Timedelta(hours=hours_apart).round("s"))
    except (TypeError, ValueError) as error:
        fix = 'write it like "2030-01-01" or "2030-01-01 06:00".'
        raise DataError(Fault("start", f"{start!r} is no time.", fix)) from error
    return pl.Series(times.to_numpy("datetime64[us]"))
