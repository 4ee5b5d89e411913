"""Finds a time step by its label, its number or its date."""

from __future__ import annotations

import math
import re
from datetime import date, datetime, timedelta
from typing import NoReturn

import polars as pl

from dieter_dsl.errors import DataError, Fault

_DATE = re.compile(r"(?:(\d{4})-)?(\d\d?)-(\d\d?)(?:[ T](\d\d?):(\d\d)(?::00)?)?Z?")
_LEAP_YEAR, _PLAIN_YEAR, _LEAP_HOURS = 2000, 2001, 8784


def place_of(step: object, labels: pl.Series, length: float, where: str = "--start") -> int:
    """A step's place, from 0. `length` is that of a step, in hours; NaN if it is not known.

    Where the labels are no timestamps, the first step is taken to begin on 1 January.
    """

    def refuse(what: str) -> NoReturn:
        fix = f"give a step from {labels[0]} to {labels[-1]}, or a date such as 07-01 (month-day)."
        raise DataError(Fault(where, f"{text} {what}.", fix))

    text = step.isoformat() if isinstance(step, date) else str(step).strip()
    if (found := labels.index_of(text)) is not None:
        return found
    if text.isdecimal():
        are_numbers = labels.cast(pl.Float64, strict=False).null_count() == 0
        if are_numbers or not 1 <= int(text) <= len(labels):
            refuse("is no step of the data")
        return int(text) - 1
    if not (wanted := _DATE.fullmatch(text)):
        refuse("is neither a step nor a date")
    year, *rest = (int(part or 0) for part in wanted.groups())
    if (stamp := _DATE.fullmatch(labels[0])) and stamp[1]:
        for candidate in [year] if year else [int(stamp[1]), int(stamp[1]) + 1]:
            time = "{:04}-{:02}-{:02} {:02}:{:02}".format(candidate, *rest)
            # A date alone means its first step, which need not be at midnight.
            matching = labels.str.starts_with(time if wanted[4] else time[:10]).arg_true()
            if len(matching):
                return int(matching[0])
        refuse("is no time of the data")
    if math.isnan(length):
        refuse("is a date, but the model does not say how long a step is")
    year = _LEAP_YEAR if math.isclose(len(labels) * length, _LEAP_HOURS) else _PLAIN_YEAR
    month, day, hour, minute = rest
    try:
        since = datetime(year, month, day, hour, minute) - datetime(year, 1, 1)
    except ValueError:
        refuse("is no date of the data's year")
    place = since / timedelta(seconds=round(3600 * length))  # a third of an hour may be 0.3333
    if not math.isclose(place, round(place), abs_tol=0.01):
        refuse(f"lies within a step of {length:g} h")
    if round(place) >= len(labels):
        refuse("lies after the data, whose first step is taken to be on 1 January")
    return round(place)
