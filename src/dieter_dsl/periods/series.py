"""A case's time series, as the choice of periods sees them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dieter_dsl.compiler.program import Floats
from dieter_dsl.data.case import Case, Codes
from dieter_dsl.data.steps import refuse_option
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.periods.structure import Time


@dataclass(frozen=True)
class Series:
    parameter: parts.InputDef
    keys: Codes
    numbers: Floats
    """A row for each key, and a column for each step. There are no gaps."""

    @cached_property
    def scales(self) -> Floats:
        """Each row counts relative to its mean, and each parameter alike, however many it has."""
        means, varies = np.abs(self.numbers).mean(axis=1), np.ptp(self.numbers, axis=1) > 0
        return np.asarray(varies / np.where(varies, means, 1) / np.sqrt(max(1, varies.sum())))


def series_of(model: Model, case: Case, time: Time) -> list[Series]:
    """All but the weights. Data that is tied to single steps is refused."""
    axis, found = time.axis.name, []

    def refuse(name: str, what: str) -> None:
        fix = f"leave out --periods, or leave out {name}."
        refuse_option("periods", f"{name} {what}, which a typical period cannot stand for.", fix)

    for name, tuples in case.relations.items():
        if len(tuples) and any(axis in d.sets for d in model.dimensions(name)):
            refuse(name, "lists single steps")
    for c in model.all(parts.InputDef):
        values, kind = case.parameters[c.name], model.signatures[c.name].kind
        places = [axis in dimension.sets for dimension in model.dimensions(c.name)]
        if not len(values.keys) or c is time.weight:
            continue
        if isinstance(kind, parts.Dimension) and axis in kind.sets:
            refuse(c.name, "names single steps")
        if not any(places):
            continue
        numbers, default = values.numbers, case.default_of(c)
        if isinstance(default, tree.Number):
            numbers = np.where(np.isnan(numbers), default.value, numbers)
        if any(places[:-1]) or not values.is_series or not np.isfinite(numbers).all():
            refuse(c.name, "is given for some steps only")
        found.append(Series(c, values.keys, numbers))
    return found
