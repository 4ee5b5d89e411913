"""Chooses cells of a component by their labels, or by a parameter such as a node's region."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dieter_dsl.compiler.tuples import Array
from dieter_dsl.data.layout import Layout
from dieter_dsl.data.table import same_name
from dieter_dsl.errors import DataError, Fault, suggest
from dieter_dsl.language import tree
from dieter_dsl.language.components import Dimension, InputDef
from dieter_dsl.studies.cells import DomainTuples


class Mistyped(DataError):
    """A study names something that is not there, so none of it should run."""


@dataclass(frozen=True)
class Column:
    """Each cell's member under one heading."""

    heading: str
    member: tree.Node
    """That member as a formula of the component's indices."""
    codes: Array
    """NaN where a cell has none."""
    labels: dict[int, str]
    """All that could stand there, by code."""

    def holding(self, labels: Iterable[str], place: str) -> Array:
        """Which cells have one of these labels. `place` is for messages."""
        wanted = {unicodedata.normalize("NFC", label) for label in labels}
        for label in sorted(wanted - set(self.labels.values())):
            what = f"the case has no {self.heading} {label!r}."
            raise Mistyped(Fault(place, what, suggest(label, self.labels.values())))
        return np.isin(self.codes, [code for code, label in self.labels.items() if label in wanted])


def index_column(cells: DomainTuples, number: int) -> Column:
    component = cells.component
    dimension = cells.model.dimensions(component.name)[number]
    member = tree.Index(component.indices[number])
    return Column(dimension.key, member, cells.codes[:, number], _labels(cells, dimension))


def column_of(cells: DomainTuples, heading: str, place: str) -> Column:
    """By an index's heading, or by a parameter whose values are labels."""
    model, component = cells.model, cells.component
    own = model.dimensions(component.name)
    indices = {dimension.key: number for number, dimension in enumerate(own)}
    if isinstance(component, InputDef):  # also as its table may head them
        keys = Layout(model).keys(component.name)
        indices |= {name: number for number, key in enumerate(keys) for name in key.headings}
    if name := same_name(heading, indices):
        return index_column(cells, indices[name])
    groupings = {
        c.column: (c, places)
        for c in model.all(InputDef)
        if c.indices and c.kind in ("word", "member")
        if (places := _places(model.dimensions(c.name), own)) is not None
    }
    if (name := same_name(heading, groupings)) is None:
        what = f"{component.name} cannot be chosen by {heading!r}."
        raise Mistyped(Fault(place, what, suggest(heading, [*(d.key for d in own), *groupings])))
    grouping, places = groupings[name]
    kind = model.signatures[grouping.name].kind
    assert isinstance(kind, Dimension)
    member = tree.Ref(grouping.name, tuple(tree.Index(component.indices[p]) for p in places))
    codes = DomainTuples(model, cells.case, grouping).at(cells.codes[:, places])
    return Column(name, member, codes, _labels(cells, kind))


def _labels(cells: DomainTuples, dimension: Dimension) -> dict[int, str]:
    members = cells.case.members
    every = members.labels.to_list()
    return {code: every[code] for name in sorted(dimension.sets) for code in members.ranges[name]}


def _places(part: tuple[Dimension, ...], whole: tuple[Dimension, ...]) -> list[int] | None:
    """Where each dimension of `part` stands in `whole`; None unless that is beyond doubt."""
    found = [[place for place, w in enumerate(whole) if w.sets & p.sets] for p in part]
    return [places[0] for places in found] if all(len(p) == 1 for p in found) else None
