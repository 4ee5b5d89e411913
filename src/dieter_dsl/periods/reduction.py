"""Puts a case on the typical periods of a calendar."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from dieter_dsl.compiler.evaluation import Evaluator
from dieter_dsl.compiler.program import Floats
from dieter_dsl.compiler.sets import domain_grid
from dieter_dsl.data.case import Case, Members, Values
from dieter_dsl.data.origins import FixedOrigin
from dieter_dsl.data.steps import kept_steps
from dieter_dsl.errors import DataError
from dieter_dsl.language import Model, tree
from dieter_dsl.periods import structure as names
from dieter_dsl.periods.calendar import Calendar, Places
from dieter_dsl.periods.structure import Time


def on_calendar(
    model: Model, case: Case, time: Time, calendar: Calendar, series: Mapping[str, Floats]
) -> Case:
    """The case for `with_periods(model)`. `series` has new numbers for the typical steps."""
    weights = weights_of(model, case, time)
    labels = case.members.labels[case.members.ranges[time.axis.name].start :]
    case = kept_steps(case, model, time.axis, calendar.kept_steps)
    members = _with_sets(
        case.members,
        {
            names.TYPICAL: pl.Series(calendar.typical + 1).cast(pl.String),
            names.CALENDAR: pl.Series(calendar.periods + 1).cast(pl.String),
            names.CALENDAR_STEPS: labels.gather(calendar.steps),
        },
    )

    def codes(name: str, places: Places | Floats) -> Values:
        numbers = (members.ranges[name].start + places).astype(float)
        return Values(np.zeros((1, 0), np.int32), numbers[None, :])

    length = calendar.length
    starts = length * np.arange(len(calendar.typical))
    ends = np.minimum(length * (1 + np.arange(len(calendar.periods))), len(calendar.steps))
    before = np.arange(len(calendar.periods), dtype=float)
    if calendar.weights is None:
        before = np.append(np.nan, before[:-1])
    added = {
        names.PERIOD_OF: codes(names.TYPICAL, np.arange(len(starts)).repeat(length)),
        names.FIRST_STEP: codes(time.axis.name, starts),
        names.LAST_STEP: codes(time.axis.name, starts + length - 1),
        names.TYPICAL_PERIOD: codes(names.TYPICAL, calendar.typical_places),
        names.CLOSING_STEP: codes(time.axis.name, calendar.step_places[ends - 1]),
        names.TYPICAL_STEP: codes(time.axis.name, calendar.step_places),
        names.CALENDAR_PERIOD: codes(names.CALENDAR, np.arange(len(calendar.steps)) // length),
        names.PERIOD_BEFORE: codes(names.CALENDAR, before),
        time.weight.name: Values(weights.keys, calendar.totals(weights.numbers)),
    }
    changed = {name: Values(case.parameters[name].keys, new) for name, new in series.items()}
    made = *added, names.TYPICAL, names.CALENDAR, names.CALENDAR_STEPS
    return replace(
        case,
        members=members,
        parameters={**case.parameters, **changed, **added},
        origins={**case.origins, **dict.fromkeys(made, FixedOrigin("--periods"))},
    )


def weights_of(model: Model, case: Case, time: Time) -> Values:
    """The weight of each step, with defaults worked out."""
    evaluator, weight = Evaluator(model, case), time.weight
    grid = domain_grid(evaluator, weight)
    numbers = evaluator.value(tree.Ref(weight.name, tuple(map(tree.Index, weight.indices))), grid)
    if evaluator.faults.errors:
        raise DataError(*evaluator.faults.errors)
    count = len(case.members.ranges[time.axis.name])
    *keys, _, numbers = (
        np.broadcast_to(cells, grid.shape).reshape(-1, count)
        for cells in (*(grid[index] for index in weight.indices), numbers)
    )
    leading = np.array([key[:, 0] for key in keys], np.int32).reshape(len(keys), len(numbers))
    return Values(leading.T, numbers)


def _with_sets(members: Members, sets: Mapping[str, pl.Series]) -> Members:
    ranges, stop = dict(members.ranges), len(members.labels)
    for name, labels in sets.items():
        ranges[name] = range(stop, stop := stop + len(labels))
    return Members(pl.concat([members.labels, *sets.values()]), ranges)
