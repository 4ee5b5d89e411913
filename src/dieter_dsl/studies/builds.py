"""What one year of a pathway hands on to the later ones."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dieter_dsl.compiler.program import Program
from dieter_dsl.compiler.tuples import Array
from dieter_dsl.data import Case
from dieter_dsl.errors import DataError, Fault, ModelError, indexed_name
from dieter_dsl.language import Model, tree
from dieter_dsl.language.components import CarryDef, Component, VariableDef
from dieter_dsl.results import Result
from dieter_dsl.studies.cells import Cells, positions

Labels = tuple[tuple[str, str], ...]

ZERO = 1e-6
"""A solver's value up to this size is noise."""
NEGLIGIBLE = 1e-3
"""An interior-point method leaves up to this much of what it does not build."""


@dataclass(frozen=True)
class Build:
    carry: CarryDef
    members: Labels
    year: int
    amount: float
    lifetime: float
    unit_cost: float
    """For a year, at the costs of the year in which it was built."""

    def stands_in(self, year: int) -> bool:
        return self.year < year < self.year + self.lifetime

    @property
    def name(self) -> str:
        return indexed_name(name_in(self.carry.body), (label for _, label in self.members))


def name_in(node: tree.Node) -> str:
    assert isinstance(node, tree.Ref)
    return node.name


def check_carries(model: Model) -> None:
    if not model.all(CarryDef):
        what = "it does not say what one year hands on to the next."
        raise ModelError(Fault(model.name, what, "declare that with @carry."))
    charged = _all_used(model, model.objective, set())
    for carry in model.all(CarryDef):
        if carry.cost is None and (into := name_in(carry.into)) in charged:
            what = f"the objective uses {into}, so the full cost might count earlier builds twice."
            fix = f"declare {carry.name} with cost=, the yearly cost that the objective leaves out."
            raise ModelError(carry.at.fault(what, fix))


def _all_used(model: Model, component: Component, found: set[str]) -> set[str]:
    for name in component.uses().keys() - found:
        found.add(name)
        if not isinstance(used := model.components[name], VariableDef):  # bounds are no cost
            _all_used(model, used, found)
    return found


def check_terms(model: Model, case: Case) -> list[Build]:
    """All that a year could build, as builds of nothing; or an error if the data lacks a term."""
    possible, faults = [], []
    for carry in model.all(CarryDef):
        cells = Cells(model, case, carry)
        for node in filter(None, (carry.body, carry.into, carry.cost)):
            cells.numbers(node)
        lifetimes = cells.numbers(carry.lifetime)
        faults += cells.evaluator.faults.errors
        pairs = zip(cells.members(), lifetimes.tolist(), strict=True)
        possible += [Build(carry, members, 0, 0, lifetime, 0) for members, lifetime in pairs]
    if faults:
        raise DataError(*faults)
    return possible


def columns_of(model: Model, case: Case, program: Program, carry: CarryDef, codes: Array) -> Array:
    """The program's column of the carried variable at each row of codes, or -1."""
    variable = model.components[name_in(carry.body)]
    found = positions(Cells(model, case, variable).codes, codes)
    return np.where(found < 0, -1, program.variables[variable.name].start + found)


def builds_of(
    year: int, model: Model, case: Case, program: Program, result: Result
) -> Iterator[Build]:
    for carry in model.all(CarryDef):
        cells = Cells(model, case, carry)
        columns = columns_of(model, case, program, carry, cells.codes)
        amounts = np.clip(
            result.value(carry.name)["value"].to_numpy(),
            program.column_lower[columns],
            program.column_upper[columns],
        )
        costs = cells.numbers(carry.cost) if carry.cost else program.cost[columns]
        terms = np.column_stack([amounts, cells.numbers(carry.lifetime), costs]).tolist()
        for members, (amount, lifetime, cost) in zip(cells.members(), terms, strict=True):
            if abs(amount) > ZERO:
                yield Build(carry, members, year, amount, lifetime, cost)


def without_place(model: Model, case: Case, builds: Sequence[Build]) -> list[Build]:
    """The builds that a case has no row for."""
    known = {
        carry.name: set(Cells(model, case, model.components[name_in(carry.into)]).members())
        for carry in model.all(CarryDef)
    }
    return [build for build in builds if build.members not in known.get(build.carry.name, ())]


def inherited(
    model: Model, case: Case, carry: CarryDef, builds: Sequence[Build]
) -> tuple[Cells, Array]:
    """The cells of the parameter that a carry feeds, and what the builds add to each."""
    cells = Cells(model, case, model.components[name_in(carry.into)])
    rows = {members: row for row, members in enumerate(cells.members())}
    amounts = np.zeros(len(rows))
    for build in builds:
        if build.carry.name == carry.name:
            amounts[rows[build.members]] += build.amount
    return cells, amounts


def with_builds(model: Model, case: Case, builds: Sequence[Build]) -> Case:
    """The case with the builds on top of what it gives itself."""
    for carry in model.all(CarryDef):
        cells, amounts = inherited(model, case, carry, builds)
        if (chosen := amounts != 0).any():
            totals = (cells.numbers() + amounts)[chosen]
            # A model may round what it inherits down, so 99.9999999 must not stay short of 100.
            whole = totals.round()
            totals = np.where(np.isclose(totals, whole, rtol=1e-8, atol=ZERO), whole, totals)
            case = cells.rewritten(chosen, totals, "earlier builds")
    return case
