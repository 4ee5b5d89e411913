"""Looks up the values that a case gives for its parameters."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dieter_dsl.compiler.grid import single
from dieter_dsl.compiler.tuples import Array, Tuples
from dieter_dsl.data.case import Case
from dieter_dsl.language import Model

SPARSE_SHARE = 0.25
"""Where more of a table is filled, going through all of it is quicker than a join."""


class GivenValues:
    def __init__(self, model: Model, case: Case) -> None:
        self.model, self.case = model, case
        self._keys: dict[str, Tuples] = {}
        self._in_order: dict[str, Array] = {}
        self._nonzero: dict[str, Tuples | None] = {}

    def at(self, name: str, codes: Sequence[Array]) -> Array:
        """What the case gives for a parameter, with its own default; NaN where it is silent."""
        numbers, default = self.in_tables(name, codes), self.case.defaults.get(name)
        return numbers if default is None else np.where(np.isnan(numbers), default, numbers)

    def rows(self, name: str, codes: Sequence[Array]) -> Array:
        """The place of each key among the parameter's values, or ABSENT."""
        values = self.case.parameters[name]
        if name not in self._keys:
            self._keys[name] = Tuples.of_rows(values.keys)
        return self._keys[name].find(codes[:-1] if values.is_series else codes)

    def in_tables(self, name: str, codes: Sequence[Array]) -> Array:
        values, rows = self.case.parameters[name], self.rows(name, codes)
        absent = rows < 0
        if absent.all():
            return single(np.nan)
        if values.is_series:
            span = self._steps(name)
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

    def nonzero(self, name: str, possible: int) -> Tuples | None:
        """The keys at which a table gives another value than 0, if they are few of the possible."""
        if name not in self._nonzero:
            is_nonzero = abs(self.case.parameters[name].numbers) > 0
            self._nonzero[name] = self._keys_where(name, is_nonzero, possible)
        return self._nonzero[name]

    def stated(self, name: str, possible: int) -> Tuples | None:
        """The keys at which the case gives any value, if they are few of the possible."""
        if name in self.case.defaults:
            return None
        return self._keys_where(name, ~np.isnan(self.case.parameters[name].numbers), possible)

    def _keys_where(self, name: str, mask: Array, possible: int) -> Tuples | None:
        """The keys of series that are well filled lack the step, which so stays a dense axis."""
        keys, count = self.case.parameters[name].keys, np.count_nonzero(mask)
        if count > SPARSE_SHARE * possible:
            return None
        if mask.ndim == 1:
            return Tuples.of_rows(keys[mask])
        filled = mask.any(axis=1)
        if keys.shape[1] and count > SPARSE_SHARE * filled.sum() * mask.shape[1]:
            return Tuples.of_rows(keys[filled])
        rows, steps = np.nonzero(mask)
        return Tuples([*keys[rows].T, steps + self._steps(name).start])

    def _steps(self, name: str) -> range:
        (axis,) = self.model.dimensions(name)[-1].sets
        return self.case.members.ranges[axis]
