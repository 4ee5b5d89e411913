"""Reads and rewrites single cells of a bound case."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from dieter_dsl.compiler.evaluation import Evaluator
from dieter_dsl.compiler.sets import domain_grid
from dieter_dsl.compiler.tuples import Array, Tuples
from dieter_dsl.data.case import Case, Origin, Values
from dieter_dsl.data.cells import objection, values_of
from dieter_dsl.data.layout import Layout
from dieter_dsl.errors import DataError, Fault
from dieter_dsl.language import Model, tree
from dieter_dsl.language.components import Component, InputDef


class DomainTuples:
    """The tuples of a component's domain, in order, as the rows of `codes`.

    Of very many, those at which `body` must be 0 are left out.
    """

    def __init__(
        self, model: Model, case: Case, component: Component, body: tree.Node | None = None
    ) -> None:
        self.model, self.case, self.component = model, case, component
        self.evaluator = Evaluator(model, case)
        self.grid = domain_grid(self.evaluator, component, body=body)
        columns = [self._flat(self.grid[index]) for index in component.indices if self.grid.size]
        self.codes = np.array(columns, np.int32).reshape(len(component.indices), self.grid.size).T

    def _flat(self, array: Array) -> Array:
        return np.broadcast_to(array, self.grid.shape).ravel()

    def numbers(self, node: tree.Node | None = None) -> Array:
        """A formula, or else the component itself, at each tuple. NaN where it has no value."""
        if not self.grid.size:
            return np.zeros(0)
        indices = tuple(map(tree.Index, self.component.indices))
        with self.evaluator.faults.working_on(self.component, self.grid):
            found = self.evaluator.value(node or tree.Ref(self.component.name, indices), self.grid)
        return self._flat(found).astype(float)

    def at(self, codes: Array) -> Array:
        """The component at these rows of codes; NaN where one is outside its domain."""
        return np.append(self.numbers(), np.nan)[positions(self.codes, codes)]

    def members(self) -> list[tuple[tuple[str, str], ...]]:
        """Each tuple as (set, label) pairs, which mean the same in another case; codes do not."""
        labels = self.case.members.labels.to_list()
        pairs = {c: (name, labels[c]) for name, r in self.case.members.ranges.items() for c in r}
        return [tuple(pairs[code] for code in row) for row in self.codes.tolist()]

    def rewritten(self, chosen: Array, numbers: Array, by: str) -> Case:
        """The case with new numbers in some cells of this parameter. `by` is for messages."""
        parameter, keys = self.component, self.codes[chosen]
        assert isinstance(parameter, InputDef)
        bad = values_of(pl.Series(numbers), parameter, ".")[1]
        if bad.any():
            first = int(bad.argmax())
            cell = self.evaluator.faults.name_of(parameter.name, keys[first].tolist())
            what, fix = objection(f"{numbers[first]:.12g}", numbers[first], parameter, ".")
            raise DataError(Fault(by, f"at {cell}, {what}", fix))
        old, steps = self.case.parameters[parameter.name], Layout(self.model).steps_of(parameter)
        is_series = steps and (old.is_series or not len(old.keys))
        span = self.case.members.ranges[steps.name] if steps and is_series else None
        origin = _Rewritten(self.case.origins[parameter.name], by)
        return replace(
            self.case,
            parameters={**self.case.parameters, parameter.name: _with(old, keys, numbers, span)},
            origins={**self.case.origins, parameter.name: origin},
        )


def positions(known: Array, wanted: Array) -> Array:
    """The row of `known` that equals each row of `wanted`, or -1."""
    found = Tuples.of_rows(known).find(list(wanted.T[:, :, None]))
    return np.broadcast_to(found, (len(wanted), 1))[:, 0]


def _with(old: Values, keys: Array, numbers: Array, steps: range | None) -> Values:
    heads = keys[:, :-1] if steps else keys
    merged = np.zeros((1, 0), np.int32)
    if heads.shape[1]:
        every = np.concatenate([old.keys.reshape(-1, heads.shape[1]), heads])
        merged = np.stack(Tuples.distinct(list(every.T)).columns, axis=1)
    table = np.full((len(merged), len(steps) if steps else 1), np.nan)
    if len(old.keys):
        table[positions(merged, old.keys)] = old.numbers.reshape(len(old.keys), -1)
    table[positions(merged, heads), keys[:, -1] - steps.start if steps else 0] = numbers
    return Values(merged, table if steps else table[:, 0])


@dataclass(frozen=True)
class _Rewritten:
    origin: Origin
    by: str

    def locate(self, key: tuple[int, ...] | None) -> str | None:
        place = self.origin.locate(key)
        return place and f"{place}, with {self.by}"
