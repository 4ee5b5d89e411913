"""From a model and its case to those on typical periods."""

from __future__ import annotations

import math
import numbers
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from dieter_dsl.data.case import Case
from dieter_dsl.data.steps import hours_of, refuse_option, step_length
from dieter_dsl.errors import Fault
from dieter_dsl.language import Model
from dieter_dsl.periods.calendar import Calendar
from dieter_dsl.periods.choice import chosen_calendar, nearest_stand_ins
from dieter_dsl.periods.linking import with_periods
from dieter_dsl.periods.reduction import on_calendar, weights_of
from dieter_dsl.periods.representation import represented
from dieter_dsl.periods.series import series_of
from dieter_dsl.periods.structure import Time
from dieter_dsl.periods.tables import read_calendar
from dieter_dsl.periods.weighting import uses_of_the_calendar

_WORDS = {"day": "1d", "week": "1w"}


def on_periods(
    model: Model, case: Case, periods: Any, period_length: Any = None, kept: Collection[int] = ()
) -> tuple[Model, Case]:
    """`periods` is their number, or a table. Those in `kept`, from 0, come on top."""
    linked, time = with_periods(model), Time.of(model)
    labels = case.members.labels[case.members.ranges[time.axis.name].start :]
    hours = step_length(case, model, time.axis)
    length = _steps_in(period_length, hours, len(labels))
    series, warnings = series_of(model, case, time), [*uses_of_the_calendar(model, time)]
    if is_chosen := isinstance(periods, numbers.Integral) and not isinstance(periods, bool):
        most = len(labels) // length
        if not 1 <= int(periods) <= most:
            what = f"{periods} periods cannot be chosen: the data has {most} of {length} steps."
            refuse_option("periods", what, f"give a whole number from 1 to {most}.")
        calendar = chosen_calendar(series, int(periods), length, len(labels), kept)
        weights = weights_of(model, case, time).numbers.mean(axis=0)
        typical = {s.parameter.name: represented(s, calendar, weights) for s in series}
    else:
        calendar, typical = read_calendar(periods, labels, hours, length), {}
        if calendar.weights is not None and _fill_the_calendar(calendar):
            calendar = nearest_stand_ins(series, calendar)
        elif calendar.weights is not None and model.with_role("level"):
            warnings.append(_unlinked(calendar))
    record = {
        "count": len(calendar.typical),
        "steps": length,
        "hours": None if math.isnan(hours) else length * hours,
        "typical": (calendar.typical + 1).tolist(),
        "calendar": None if calendar.weights is not None else len(calendar.periods),
        "chosen": is_chosen,
    }
    return linked, replace(
        on_calendar(model, case, time, calendar, typical),
        shaping={**case.shaping, "periods": record},
        warnings=(*case.warnings, *warnings),
    )


def _steps_in(period_length: Any, step_hours: float, step_count: int) -> int:
    """A length is in hours; in steps, if the model does not say how long those are."""
    if math.isnan(step_hours):
        if not str(period_length).isdecimal() or not int(period_length):
            fix = "give --period-length as a number of steps, or declare Set(step=...)."
            refuse_option("periods", "the model does not say how long a step is.", fix)
        steps = int(period_length)
    else:
        text = "day" if period_length is None else str(period_length)
        hours = hours_of(_WORDS.get(text.strip().lower(), text), "period-length")
        steps = round(hours / step_hours)
        if not math.isclose(steps * step_hours, hours, rel_tol=1e-3):
            what = f"a period of {hours:g} h is no whole number of steps of {step_hours:g} h."
            refuse_option("period-length", what, f"give a multiple of {step_hours:g}h.")
    if steps > step_count:
        what = f"a period has {steps} steps, and the data has only {step_count}."
        refuse_option("periods", what, "give a shorter --period-length, or keep more steps.")
    return steps


def _fill_the_calendar(calendar: Calendar) -> bool:
    """Whether the weights are whole numbers that add up to the periods of the data."""
    assert calendar.weights is not None
    is_whole = np.array_equal(calendar.weights, np.round(calendar.weights))
    return is_whole and calendar.weights.sum() == calendar.step_count // calendar.length


def _unlinked(calendar: Calendar) -> Fault:
    count = calendar.step_count // calendar.length
    what = f"the weights are not whole numbers that add up to the data's {count} periods, so they "
    what += "give no calendar. Each store ends a period as it began it, and keeps nothing longer."
    return Fault("--periods", what, "give such weights, or the columns Period and Typical.")
