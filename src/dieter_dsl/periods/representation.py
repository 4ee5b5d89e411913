"""Gives a typical period the values of all the periods that it stands for."""

from __future__ import annotations

import numpy as np

from dieter_dsl.compiler.program import Floats
from dieter_dsl.periods.calendar import Calendar
from dieter_dsl.periods.series import Series


def represented(series: Series, calendar: Calendar, weights: Floats) -> Floats:
    """The series on the typical steps. `weights` has one for each step of the calendar.

    A typical period keeps the order of its own steps from low to high, and takes their values from
    the duration curve of its whole group. So sums stay, and highs and lows are not averaged away.
    """
    typical = series.numbers[:, calendar.kept_steps]
    if series.parameter.kind != "number":
        return typical
    if series.parameter.merge in ("min", "max"):
        tightest = np.minimum if series.parameter.merge == "min" else np.maximum
        tightest.at(typical.T, calendar.step_places, series.numbers.T)
        return typical
    weights = np.maximum(
        weights, 1e-9 * weights.max()
    )  # a step that does not count has a value too
    widths = calendar.totals(weights[None, :])[0]
    usual = calendar.totals(series.numbers * weights) / widths
    for place in np.flatnonzero(np.bincount(calendar.typical_places) > 1):
        own = slice(place * calendar.length, (place + 1) * calendar.length)
        group = calendar.step_places // calendar.length == place
        for row, values in enumerate(series.numbers[:, group]):
            order = np.lexsort((usual[row, own], typical[row, own]))
            typical[row, own][order] = _in_blocks(values, weights[group], widths[own][order])
    return typical


def _in_blocks(values: Floats, weights: Floats, widths: Floats) -> Floats:
    """The mean of the rising duration curve over each of some adjacent widths."""
    order = np.argsort(values)
    time, area = (np.append(0, np.cumsum(x[order])) for x in (weights, weights * values))
    means = np.diff(np.interp(np.append(0, np.cumsum(widths)), time, area)) / widths
    means[np.abs(means) < 1e-10 * np.abs(values).max()] = 0  # what rounding has left of a 0
    return np.asarray(np.clip(means, values.min(), values.max()))
