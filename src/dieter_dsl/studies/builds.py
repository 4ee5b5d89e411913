"""What one year of a pathway hands on to the later ones."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dieter_dsl.compiler.program import Program
from dieter_dsl.compiler.tuples import Array
from dieter_dsl.data import Case
from dieter_dsl.errors import DataError, Fault, ModelError, indexed_name
from dieter_dsl.language import Model, tree
from dieter_dsl.language.components import CarryDef, Component, VariableDef
from dieter_dsl.language.text import text_of
from dieter_dsl.results import Result
from dieter_dsl.studies.cells import DomainTuples, positions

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
        return indexed_name(self.carry.variable, (label for _, label in self.members))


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
        cells = DomainTuples(model, case, carry)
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
    variable = model.components[carry.variable]
    found = positions(DomainTuples(model, case, variable).codes, codes)
    return np.where(found < 0, -1, program.variables[variable.name].start + found)


def possible_builds(
    year: int, model: Model, case: Case, program: Program, carry: CarryDef
) -> list[tuple[Build, int]]:
    """A build of nothing for each tuple of a carry, with its column in the program."""
    cells = DomainTuples(model, case, carry)
    columns = columns_of(model, case, program, carry, cells.codes)
    costs = cells.numbers(carry.cost) if carry.cost else program.cost[columns]
    terms = (
        cells.members(),
        cells.numbers(carry.lifetime).tolist(),
        costs.tolist(),
        columns.tolist(),
    )
    return [
        (Build(carry, members, year, 0, lifetime, cost), column)
        for members, lifetime, cost, column in zip(*terms, strict=True)
    ]


def builds_of(
    year: int, model: Model, case: Case, program: Program, result: Result
) -> Iterator[Build]:
    for carry in model.all(CarryDef):
        possible = possible_builds(year, model, case, program, carry)
        for (build, column), value in zip(possible, result.value(carry.name)["value"], strict=True):
            amount = min(max(value, program.column_lower[column]), program.column_upper[column])
            if abs(amount) > ZERO:
                yield replace(build, amount=float(amount))


def placed(
    model: Model, case: Case, year: int, standing: Sequence[Build]
) -> tuple[list[Build], list[str]]:
    """The builds that a year has a row for, and a warning of each other one, if it is noise."""
    lost, faults, warnings = without_place(model, case, standing), [], []
    for build in lost:
        what = f"{build.amount:.6g} of {build.name}, built in {build.year}, still stands"
        into = model.components.get(name_in(build.carry.into), build.carry)
        what += f", but is not among {year}'s {' × '.join(map(text_of, into.domain))}."
        if abs(build.amount) > NEGLIGIBLE:
            faults.append(Fault("", what, f"keep its row in the data of {year}."))
        else:
            warnings.append(f"{what} It is taken for noise, and left out.")
    if faults:
        raise DataError(*faults)
    return [build for build in standing if build not in lost], warnings


def full_cost(objective: float, standing: Sequence[Build]) -> float:
    return objective + sum(build.amount * build.unit_cost for build in standing)


def without_place(model: Model, case: Case, builds: Sequence[Build]) -> list[Build]:
    """The builds that a case has no row for."""
    known = {
        carry.name: set(DomainTuples(model, case, model.components[name_in(carry.into)]).members())
        for carry in model.all(CarryDef)
    }
    return [build for build in builds if build.members not in known.get(build.carry.name, ())]


def inherited(
    model: Model, case: Case, carry: CarryDef, builds: Sequence[Build]
) -> tuple[DomainTuples, Array]:
    """The cells of the parameter that a carry feeds, and what the builds add to each."""
    cells = DomainTuples(model, case, model.components[name_in(carry.into)])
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
