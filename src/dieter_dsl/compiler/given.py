"""Looks up the values that a case gives for its parameters."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dieter_dsl.compiler.grid import single
from dieter_dsl.compiler.tuples import Array, Tuples
from dieter_dsl.data.case import Case
from dieter_dsl.language import Model


class GivenValues:
    def __init__(self, model: Model, case: Case) -> None:
        self.model, self.case = model, case
        self._keys: dict[str, Tuples] = {}
        self._in_order: dict[str, Array] = {}

    def at(self, name: str, codes: Sequence[Array]) -> Array:
        """What the data gives for a parameter; NaN where it is silent."""
        values = self.case.parameters[name]
        if name not in self._keys:
            self._keys[name] = Tuples.of_rows(values.keys)
        rows = self._keys[name].find(codes[:-1] if values.is_series else codes)
        absent = rows < 0
        if absent.all():
            return single(np.nan)
        if values.is_series:
            (axis,) = self.model.dimensions(name)[-1].sets
            span = self.case.members.ranges[axis]
            steps = codes[-1] - span.start
            if (off := (steps < 0) | (steps >= len(span))).any():
                absent, steps = absent | off, np.where(off, 0, steps)
            numbers = values.numbers[rows, steps]
        else:
            numbers = values.numbers[rows]
        return np.where(absent, np.nan, numbers) if absent.any() else numbers

    def along(self, name: str, domain: Tuples) -> Array:
        """The values of a parameter over one set, in that set's order."""
        if name not in self._in_order:
            found = self.at(name, [column[:, None] for column in domain.columns])
            self._in_order[name] = np.broadcast_to(found, (domain.size, 1)).ravel()
        return self._in_order[name]
