"""Follows what exists already through a pathway: what a year closes, a later one may reopen.

That is the part of a carried variable which no carry covers, such as plant that was never built.
Each year decides afresh how much of it to pay for.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from dieter_dsl.compiler.program import Program
from dieter_dsl.compiler.tuples import Array
from dieter_dsl.data import Case
from dieter_dsl.errors import Fault, indexed_name
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.model import vary
from dieter_dsl.results import Result
from dieter_dsl.studies.builds import NEGLIGIBLE, Labels
from dieter_dsl.studies.cells import DomainTuples, positions

Key = tuple[str, Labels]
"""A variable's name, and one tuple of its domain."""


@dataclass(frozen=True)
class Existing:
    """A tuple that no carry covers, in one year's program."""

    row: int
    """In the variable's table."""
    limit: float
    costs: bool
    """What is free to keep has no single optimal size, so less of it is no closure."""


@dataclass(frozen=True)
class Kept:
    """What the last year that paid for a tuple left open."""

    year: int
    amount: float
    out_of: float
    """That year's limit; or without one, the most that any year has kept."""

    def allows(self, now: Existing) -> float:
        """What a later year's data adds to the limit is new, and was never closed."""
        if not _exceeds(self.out_of, self.amount):
            return math.inf
        return self.amount + (max(now.limit - self.out_of, 0) if now.limit < math.inf else 0)


class Closures:
    def __init__(self) -> None:
        self._kept: dict[Key, Kept] = {}

    def limited(self, model: Model, case: Case, existing: Mapping[Key, Existing]) -> Case:
        """The case with a limit on all that has closed, if the model is from `staying_closed`."""
        for variable in (v for v in _partly_carried(model) if _open(v) in model):
            cells = DomainTuples(model, case, model.components[_open(variable)])
            limits = np.array(
                [self._allowed((variable.name, labels), existing) for labels in cells.members()]
            )
            if (chosen := limits < math.inf).any():
                case = cells.rewritten(chosen, limits[chosen], "earlier closures")
        return case

    def _allowed(self, key: Key, existing: Mapping[Key, Existing]) -> float:
        is_known = key in self._kept and key in existing
        return self._kept[key].allows(existing[key]) if is_known else math.inf

    def record(self, year: int, existing: Mapping[Key, Existing], result: Result) -> list[str]:
        """Notes what a year keeps, and gives a warning if it has reopened anything."""
        reopened = []
        values = {name: result.value(name)["value"] for name in {name for name, _ in existing}}
        for (name, labels), now in existing.items():
            amount, before = values[name][now.row], self._kept.get((name, labels))
            if before and _exceeds(amount, before.allows(now)):
                title = indexed_name(name, [label for _, label in labels])
                change = f"from {before.amount:,.6g} in {before.year} to {amount:,.6g}"
                reopened.append(f"{title} {change}")
            if now.costs:
                peak = max(amount, before.out_of if before else amount)
                out_of = now.limit if now.limit < math.inf else peak
                self._kept[name, labels] = Kept(year, amount, out_of)
        if not reopened:
            return []
        more = f"; and {len(reopened) - 5} more" if len(reopened) > 5 else ""
        what = f"{year} reopens what had closed, and pays nothing for that: "
        fix = "give --stay-closed (stay_closed=True), under which what closes stays closed."
        return [str(Fault("", f"{what}{'; '.join(reopened[:5])}{more}.", fix))]


def _exceeds(amount: float, limit: float) -> bool:
    return amount > limit + NEGLIGIBLE + 1e-6 * abs(limit)


def existing_in(model: Model, case: Case, program: Program) -> dict[Key, Existing]:
    found, limits = {}, _upper_limits(program)
    costs = -program.cost if program.maximize else program.cost
    for variable, carry in _partly_carried(model).items():
        cells, start = DomainTuples(model, case, variable), program.variables[variable.name].start
        is_carried = positions(DomainTuples(model, case, carry).codes, cells.codes) >= 0
        for row, labels in enumerate(cells.members()):
            if not is_carried[row]:
                column = start + row
                found[variable.name, labels] = Existing(row, limits[column], costs[column] > 0)
    return found


def _upper_limits(program: Program) -> Array:
    """Each column's upper bound, or that of a row which holds it alone."""
    rows = np.flatnonzero(np.diff(program.starts) == 1)
    entries = program.starts[rows]
    factors = program.coefficients[entries]
    sides = np.where(factors > 0, program.row_upper[rows], program.row_lower[rows])
    limits = program.column_upper.copy()
    np.minimum.at(limits, program.columns[entries], sides / factors)
    return limits


def _partly_carried(model: Model) -> dict[parts.Component, parts.CarryDef]:
    pairs = ((model.components[carry.variable], carry) for carry in model.all(parts.CarryDef))
    return {variable: carry for variable, carry in pairs if carry.domain != variable.domain}


def _open(variable: parts.Component) -> str:
    return f"LeftOpen_{variable.name}"


def staying_closed(model: Model) -> Model:
    """The model with a variant that holds each such variable to what earlier years left open."""
    section = parts.Section("stay_closed", "Closures", "What an earlier year closed stays closed.")
    variables = _partly_carried(model.as_written)
    changes = tuple(part for variable in variables for part in _limit_on(variable))
    return vary(model, [parts.Variant(section, changes)]) if changes else model


def _limit_on(variable: parts.Component) -> Iterator[parts.Component]:
    assert isinstance(variable, parts.VariableDef)
    indices = tuple(map(tree.Index, variable.indices))
    amount, limit = tree.Ref(variable.name, indices), tree.Ref(_open(variable), indices)
    yield parts.InputDef(
        name=limit.name,
        column=limit.name,
        indices=variable.indices,
        domain=variable.domain,
        unit=variable.unit,
        unit_on=variable.unit_on,
        doc=f"What earlier years left open of {variable.name}",
    )
    yield parts.ConstraintDef(
        name=f"StaysClosed_{variable.name}",
        indices=variable.indices,
        domain=variable.domain,
        body=tree.Comparison("<=", amount, limit),
        condition=tree.Given(limit),
        doc="What has closed does not reopen.",
    )
