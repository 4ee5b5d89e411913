"""What the labels of time steps tell of the length of a step and of a year."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from dieter_dsl.data.cells import Numbers
from dieter_dsl.data.order import SECONDS_IN_HOUR

_EPOCH = datetime(1970, 1, 1)
_LARGEST_OFFSET = 14
COMMON_YEAR, LEAP_YEAR = 8760, 8784


@dataclass(frozen=True)
class Spacing:
    step: float
    """How far apart the labels are; in hours, if they are timestamps."""
    are_times: bool
    count: int
    year: float | None = None
    """The hours that the steps have in each year, if they are timestamps over whole years."""


def spacing_of(places: Numbers, gap: float, *, are_times: bool) -> Spacing:
    """`places` are the steps in order: numbers, or hours since 1970."""
    step = round(gap * SECONDS_IN_HOUR) / SECONDS_IN_HOUR
    if not are_times:
        return Spacing(step, False, len(places))
    years = round(len(places) * step / COMMON_YEAR)
    start, end = _time(places[0]), _time(places[-1] + step)
    if years and start.strftime("%m-%d %X") == end.strftime("%m-%d %X"):
        return Spacing(step, True, len(places), round(len(places) * step) / years)
    return Spacing(step, True, len(places))


def skips_leap_day(times: Numbers, *, in_utc: bool) -> list[int]:
    """The steps after which a 29 February is left out. Steps may be stamped at either end."""
    gaps = np.diff(times)
    step, leeway = gaps.min(), _LARGEST_OFFSET if in_utc else 0
    found = []
    for before in np.flatnonzero(np.isclose(gaps, step + 24, rtol=0, atol=0.02 * step)):
        middle = (times[before] + times[before + 1]) / 2
        days = [_time(middle + shift) for shift in (-leeway, 0, leeway)]
        if any((day.month, day.day) == (2, 29) for day in days):
            found.append(int(before))
    return found


def _time(hours: float) -> datetime:
    return _EPOCH + timedelta(seconds=round(hours * SECONDS_IN_HOUR))
