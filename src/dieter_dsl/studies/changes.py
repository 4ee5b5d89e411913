"""Scales or replaces some values of a parameter, such as one region's battery cost."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from dieter_dsl.data.case import Case, Entry
from dieter_dsl.data.table import same_name
from dieter_dsl.errors import Fault, suggest
from dieter_dsl.language import Model, tree
from dieter_dsl.language.components import InputDef
from dieter_dsl.studies.cells import DomainTuples
from dieter_dsl.studies.choosing import Mistyped, column_of


@dataclass(frozen=True)
class DataChange:
    place: str
    parameter: str
    where: Mapping[str, tuple[str, ...]]
    """The labels to keep, by an index's heading or by a parameter whose values are labels."""
    number: float
    scales: bool

    def apply(self, model: Model, case: Case) -> Case:
        parameter = self._parameter(model)
        itself = tree.Ref(parameter.name, tuple(map(tree.Index, parameter.indices)))
        cells = DomainTuples(model, case, parameter, itself if self.scales else None)
        chosen = np.ones(len(cells.codes), bool)
        for heading, labels in self.where.items():
            chosen &= column_of(cells, heading, self.place).holding(labels, self.place)
        old = cells.numbers()
        if self.scales:
            chosen &= ~np.isnan(old)
        if not chosen.any():
            what = f"no value of {self.parameter} matches, so this would change nothing."
            self._refuse(what, "correct `where`; an empty cell takes a `value`, but no `scale`.")
        new = np.full(chosen.sum(), self.number)
        if self.scales:  # no limit stays no limit, even at the scale 0
            new = np.multiply(old[chosen], new, out=old[chosen], where=np.isfinite(old[chosen]))
        entry = Entry(cells.component.name, self.place, "change", cells.codes[chosen])
        return replace(cells.rewritten(chosen, new, self.place), entries=(*case.entries, entry))

    def _refuse(self, what: str, fix: str) -> NoReturn:
        raise Mistyped(Fault(self.place, what, fix))

    def _parameter(self, model: Model) -> InputDef:
        inputs = {c.column: c for c in model.all(InputDef)} | {
            c.name: c for c in model.all(InputDef)
        }
        if (name := same_name(self.parameter, inputs)) is None:
            what = f"the model reads no parameter {self.parameter!r} from the data."
            self._refuse(what, suggest(self.parameter, inputs))
        found = inputs[name]
        if not found.indices:
            self._refuse(f"{name} is a setting.", f"write set = {{ {name} = VALUE }}.")
        if found.kind in ("word", "member") or (found.kind == "flag" and self.scales):
            fix = "give a flag a `value`; for labels, replace the table under `tables`."
            self._refuse(f"{name} does not hold numbers.", fix)
        return found
