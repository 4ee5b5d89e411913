"""Collects what is wrong with the data while trees are evaluated, so that all of it is told."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from dieter_dsl.compiler.grid import Grid
from dieter_dsl.compiler.tuples import Array, Tuples
from dieter_dsl.data.case import Case
from dieter_dsl.errors import Fault, indexed_name
from dieter_dsl.language.components import Component, InputDef
from dieter_dsl.language.text import number_text

Key = tuple[int, ...]
Complaint = str | Callable[[Grid], str]
MOST_FAULTS_PER_PLACE = 1000


@dataclass(frozen=True)
class ValueRead:
    """A value that a formula took from the data, or from a default."""

    name: str
    value: str
    place: str | None

    def __str__(self) -> str:
        return f"{self.name} = {self.value} ({self.place or 'the default'})"


def keys_where(mask: Array, codes: Sequence[Array]) -> Iterator[Key]:
    """The distinct tuples of `codes` at which the mask is set."""
    mask, *columns = np.broadcast_arrays(mask, *codes)
    if not columns:
        if mask.any():
            yield ()
        return
    found = Tuples.distinct([column[mask] for column in columns])
    yield from zip(*(c[:MOST_FAULTS_PER_PLACE].tolist() for c in found.columns), strict=True)


class FaultLog:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.errors = list(case.faults)
        self.warnings = list(case.warnings)
        self.explained: set[tuple[str, Key]] = set()
        """Parameter cells, or whole series, that a fault already speaks of."""
        self.has_told_undefined = False
        self.readings: list[ValueRead] | None = None
        """While the inputs of a fault are looked up again: those that were read."""
        self._subject: tuple[Component, Grid] | None = None
        self._told_by_loader = {fault.where for fault in case.faults}

    @contextmanager
    def working_on(self, component: Component, grid: Grid | None = None) -> Iterator[None]:
        outer, self._subject = self._subject, (component, grid or Grid())
        try:
            yield
        finally:
            self._subject = outer

    @contextmanager
    def deriving(self, component: Component) -> Iterator[None]:
        """A set is worked out once, so its faults count even while readings are taken."""
        readings, self.readings = self.readings, None
        with self.working_on(component):
            yield
        self.readings = readings

    def row_at(self, cell: Grid) -> str:
        """The component being worked on, with the labels that a one-cell grid descends from."""
        if self._subject is None:
            return "the model"
        component, root = self._subject
        ancestor: Grid | None = cell
        while ancestor is not None and ancestor is not root:
            ancestor = ancestor.parent
        indices = component.indices if ancestor else ()
        key = [cell.inherit(root, root[index]).item() for index in indices]
        return self.name_of(component.name, key)

    def readings_of(self, work: Callable[[], object]) -> list[ValueRead]:
        """The first values of each parameter that `work` reads."""
        outer, self.readings = self.readings, []
        try:
            work()
            return list(dict.fromkeys(self.readings))
        finally:
            self.readings = outer

    def label(self, code: int) -> str:
        return str(self.case.members.labels[int(code)]) if code >= 0 else "?"

    def name_of(self, name: str, key: Sequence[int]) -> str:
        return indexed_name(name, map(self.label, key))

    def place_of(self, name: str, key: Key | None) -> str | None:
        return self.case.origins[name].locate(key)

    def add(self, fault: Fault, warn: bool = False) -> None:
        if fault.where not in self._told_by_loader:
            (self.warnings if warn else self.errors).append(fault)

    def reading(self, parameter: InputDef, key: Key, value: float, given: bool) -> ValueRead:
        is_member = parameter.kind in ("word", "member") and not np.isnan(value)
        text = self.label(int(value)) if is_member else number_text(value)
        place = self.place_of(parameter.name, key) if given else None
        return ValueRead(self.name_of(parameter.name, key), text, place)

    def missing(
        self, parameter: InputDef, mask: Array, codes: Sequence[Array], is_series: bool
    ) -> None:
        """One fault for each cell, or for each series, that is needed and not given."""
        name, column = parameter.name, parameter.column
        user = self._subject[0].name if self._subject else "the model"
        for key in keys_where(mask, codes[:-1] if is_series else codes):
            if (name, key) in self.explained:
                continue
            self.explained.add((name, key))
            if is_series:
                cells = mask
                for place, code in enumerate(key):
                    cells = cells & (codes[place] == code)
                key = next(keys_where(cells, codes))
            place_of_cell = self.place_of(name, key)
            if not codes:
                fix = f"set it in case.toml, or with --set {column}=VALUE."
            else:
                fix = "fill in this cell." if place_of_cell else "add it to this table."
            what = f"{self.name_of(column, key)} has no value and no default, but {user} needs it."
            self.add(Fault(place_of_cell or self.place_of(name, None) or "", what, fix))
