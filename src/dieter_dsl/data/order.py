"""Puts the labels of an ordered set in order: numbers, times, or as they come."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import polars as pl

from dieter_dsl.data.cells import Numbers, numbers_of
from dieter_dsl.data.table import Decimal

_DATE = r"^\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}($|[T ,])"
_TIME = (
    r"^(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})"
    r"(?:[T ,]+(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([AP]M)?)?"
    r" ?(Z|UTC|[+-]\d\d:?\d\d|[+-]\d\d)?$"
)
SECONDS_IN_HOUR = 3600


@dataclass(frozen=True)
class StepLabels:
    """Labels in one spelling each, and where they lie."""

    labels: pl.Series
    places: Numbers
    """NaN for a label that is not of the others' kind. Times count in hours."""
    kind: str
    """One of "number", "time" and "text"."""


def read_steps(labels: pl.Series, decimal: Decimal) -> StepLabels:
    """What distinct labels of time steps stand for, so that 01 and 1.0 are both step 1."""
    numbers, _ = numbers_of(labels, decimal)
    if 2 * np.isfinite(numbers).sum() > len(labels):
        numbers = np.where(np.isfinite(numbers), numbers, np.nan)
        spelt = pl.Series(numbers, nan_to_null=True).cast(pl.String).str.strip_suffix(".0")
        return StepLabels(spelt.fill_null(labels), numbers, "number")
    if 2 * labels.str.contains(_DATE).sum() > len(labels):
        return _read_times(labels)
    counted = labels.str.extract_groups(r"^(\D+)(\d+)$").struct.unnest()
    if len(labels) and counted[:, 0].n_unique() == 1 and not counted[:, 0].has_nulls():
        return StepLabels(labels, counted[:, 1].cast(pl.Float64, strict=False).to_numpy(), "number")
    return StepLabels(labels, np.arange(len(labels), dtype=float), "text")


def _read_times(labels: pl.Series) -> StepLabels:
    """Day and month may stand either way round: the reading with even steps is the right one."""
    parts = labels.str.to_uppercase().str.extract_groups(_TIME).struct.unnest()
    first, second, third, hour, minute, seconds, half, zone = map(pl.col, parts.columns)
    hours = hour.cast(pl.Int64, strict=False).fill_null(0)
    hours = pl.when(half.is_null()).then(hours).otherwise(hours % 12 + 12 * (half == "PM"))
    offset = zone.str.replace(":", "").str.pad_end(5, "0").cast(pl.Int64, strict=False).fill_null(0)
    minutes = minute.cast(pl.Int64, strict=False).fill_null(0)
    minutes -= offset.sign() * (offset.abs() // 100 * 60 + offset.abs() % 100)
    clock = (
        hours * SECONDS_IN_HOUR
        + minutes * 60
        + seconds.cast(pl.Float64, strict=False).fill_null(0).round()
    )
    year = pl.when(third.str.len_chars() == 2).then("20" + third).otherwise(third)
    candidates = []
    for day, month in (first, second), (second, first):
        date = (
            pl.when(first.str.len_chars() == 4)
            .then(pl.concat_str(first, second, third, separator="-"))
            .otherwise(pl.concat_str(year, month, day, separator="-"))
            .str.to_date("%Y-%m-%d", strict=False)
        )
        since_epoch = date.cast(pl.Int64) * 24 * SECONDS_IN_HOUR + clock
        candidates.append(parts.select(since_epoch).to_series())
    best = min(candidates, key=lambda s: (s.null_count(), s.sort().diff().n_unique()))
    times = (best * 1000).cast(pl.Int64).cast(pl.Datetime("ms"))
    spelt = times.dt.strftime("%Y-%m-%d %H:%M:%S").str.strip_suffix(":00")
    spelt = spelt.zip_with(parts[:, -1].is_null(), spelt + "Z")
    return StepLabels(spelt.fill_null(labels), best.to_numpy() / SECONDS_IN_HOUR, "time")


def runs(labels: pl.Series, places: np.ndarray, most: int = 4) -> str:
    """Some of the labels, with neighbours joined: `5 to 9, 12`."""
    groups = np.split(places, np.flatnonzero(np.diff(places) != 1) + 1)
    spans = [
        labels[int(g[0])] + (f" to {labels[int(g[-1])]}" if len(g) > 1 else "")
        for g in groups[:most]
    ]
    return ", ".join(spans) + (f" and more ({len(places)} in all)" if len(groups) > most else "")
