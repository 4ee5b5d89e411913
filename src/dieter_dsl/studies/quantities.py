"""What a search for near-optimal plans explores: sums over some cells of a component."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from dieter_dsl.compiler.tuples import Array
from dieter_dsl.data import Case
from dieter_dsl.errors import Fault, indexed_name, name_and_labels, suggest
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.units import units_of, units_on_subsets
from dieter_dsl.results import Result
from dieter_dsl.studies.cells import DomainTuples
from dieter_dsl.studies.choosing import Column, Mistyped, column_of, index_column

ANY = "*"
Choice = tuple[Column, Sequence[str]]
"""A heading, and the labels to keep under it."""


@dataclass(frozen=True)
class Total:
    """A weighted sum over the chosen cells of a component."""

    title: str
    name: str
    unit: str | None
    formula: tree.Node
    weights: Array
    """For each row of the component's table; 0 for those that are not chosen."""

    def value_in(self, result: Result) -> float | None:
        values = result.value(self.name)["value"].to_numpy()
        chosen = self.weights != 0
        total = float(values[chosen] @ self.weights[chosen])
        return None if np.isnan(total) else total


def totals_of(
    model: Model, case: Case, text: str, where: Mapping[str, Sequence[str]], by: Sequence[str]
) -> Iterator[Total]:
    """`text` is `Name`, or `Name[a, *]`. Each combination of labels under `by` gives a total."""
    place = f"--of {text}"
    name, labels = name_and_labels(text, place)
    known = {c.name: c for c in model.all(parts.Quantity) if c.noun != "parameter"}
    if name not in known:
        what = f"the model has no variable, expression or report {name!r}."
        raise Mistyped(Fault(place, what, suggest(name, known)))
    cells, dimensions = DomainTuples(model, case, known[name]), model.dimensions(name)
    if labels and len(labels) != len(dimensions):
        usage = indexed_name(name, [dimension.key for dimension in dimensions])
        what = f"{name} takes {len(dimensions)} label(s), not {len(labels)}."
        raise Mistyped(Fault(place, what, f"write {usage}, with {ANY} for a sum over an index."))
    choices: list[Choice] = [
        (index_column(cells, number), [label])
        for number, label in enumerate(labels)
        if label != ANY
    ]
    choices += [(column_of(cells, key, f"--where {key}"), kept) for key, kept in where.items()]
    groups = [column_of(cells, heading, f"--by {heading}") for heading in by]
    rows = np.flatnonzero(_chosen(cells, choices, place))
    found = {
        tuple(group.labels.get(group.codes[row]) for group in groups): None for row in rows.tolist()
    }
    if not (combinations := [labels for labels in found if None not in labels]):
        what = f"no value of {name} matches, so there is nothing to explore."
        raise Mistyped(Fault(place, what, "choose other labels."))
    others = [choice for choice in choices if all(choice[0].member != g.member for g in groups)]
    for combination in combinations:
        own = [(group, [str(label)]) for group, label in zip(groups, combination, strict=True)]
        yield _total(cells, [*others, *own], place)


def _chosen(cells: DomainTuples, choices: Sequence[Choice], place: str) -> Array:
    chosen = np.ones(len(cells.codes), bool)
    for column, labels in choices:
        chosen &= column.holding(labels, place)
    return chosen


def _total(cells: DomainTuples, choices: Sequence[Choice], place: str) -> Total:
    component, chosen = cells.component, _chosen(cells, choices, place)
    indices = tuple(map(tree.Index, component.indices))
    formula: tree.Node = tree.Ref(component.name, indices)
    weights = chosen.astype(float)
    single = {column.member: labels[0] for column, labels in choices if len(labels) == 1}
    # Over weather years and the like, the sum is weighted as the objective's is.
    weight_of = {index.over: index.weight for index in cells.model.added_indices}
    for over, index in zip(component.added, indices, strict=False):
        if (name := weight_of.get(over)) and index not in single:
            weight = tree.Ref(name, (index,))
            formula, weights = (
                tree.Arithmetic("*", weight, formula),
                weights * cells.numbers(weight),
            )
    if indices:
        domain = reduce(lambda a, b: tree.SetOperation("*", a, b), component.domain)
        tests = [_test(column, labels) for column, labels in choices]
        condition = _joined("&", tests) if tests else None
        formula = tree.Aggregate(
            "sum", formula, (tree.Binder(component.indices, domain),), condition
        )
    if len(single) == len(choices) and single.keys() == set(indices):
        title = indexed_name(component.name, [single[index] for index in indices])
    else:
        told = [f"{column.heading}={'+'.join(labels)}" for column, labels in choices]
        title = indexed_name(component.name, told or [ANY] * len(indices))
    return Total(title, component.name, _unit(cells, chosen, place), formula, weights)


def _test(column: Column, labels: Sequence[str]) -> tree.Node:
    labels = [unicodedata.normalize("NFC", label) for label in labels]
    test = _joined("|", [tree.Comparison("==", column.member, tree.Label(text)) for text in labels])
    if isinstance(column.member, tree.Ref) and np.isnan(column.codes).any():
        return tree.Logic("&", tree.Given(column.member), test)
    return test


def _joined(operator: str, tests: Sequence[tree.Node]) -> tree.Node:
    return reduce(lambda a, b: tree.Logic(operator, a, b), tests)


def _unit(cells: DomainTuples, chosen: Array, place: str) -> str | None:
    """A component may have another unit on a subset, and two units do not add up."""
    model, name = cells.model, cells.component.name
    units = np.full(len(chosen), units_of(model)[name], object)
    indices = tuple(map(tree.Index, cells.component.indices))
    for subset, unit in units_on_subsets(model, name).items():
        count = len(model.dimensions(subset))
        start = len(cells.component.added) - len(model.components[subset].added)
        inside = tree.Membership(tree.Named(subset), indices[start : start + count])
        units[cells.numbers(tree.Choice(inside, tree.Number(1), tree.Number(0))) == 1] = unit
    if len(found := set(units[chosen])) > 1:
        what = f"these values of {name} are in {' and '.join(sorted(map(str, found)))}."
        raise Mistyped(Fault(place, what, "choose some that have one unit."))
    only: str | None = found.pop()
    return only
