"""Gives each scenario its model and its data. Every file is read before the first solve."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from dieter_dsl.data import Case
from dieter_dsl.data.cells import objection, values_of
from dieter_dsl.data.layout import Layout
from dieter_dsl.data.settings import parameter_set_by, setting_named
from dieter_dsl.data.table import same_name
from dieter_dsl.errors import Fault, suggest
from dieter_dsl.language import Model, load_model
from dieter_dsl.studies.changes import DataChange
from dieter_dsl.studies.choosing import Mistyped
from dieter_dsl.studies.scenarios import Scenario, as_typed
from dieter_dsl.workflow.options import RunOptions
from dieter_dsl.workflow.preparing import model_for, shaped, whole_case


@dataclass(frozen=True)
class Draft:
    """A run's data is made anew when it is needed, so that a long sweep holds one case only."""

    model: Model
    case: Case
    changes: tuple[DataChange, ...]
    options: RunOptions

    def prepared(self) -> tuple[Model, Case]:
        """Changes come first, so that they mean the same at any resolution."""
        case = self.case
        for change in () if case.faults else self.changes:
            case = change.apply(self.model, case)
        return shaped(self.model, case, self.options)


class Drafter:
    """Loads each scenario's model once, and shares the series that runs have in common."""

    def __init__(self, options: RunOptions) -> None:
        self._options = replace(options, model=load_model(options.model))
        self._models: dict[str, Model] = {}
        self._last: Case | None = None

    def draft(self, scenario: Scenario) -> Draft:
        common = replace(self._options, variants=(*self._options.variants, *scenario.variants))
        if scenario.place not in self._models:
            self._models[scenario.place] = model_for(common)
        model = self._models[scenario.place]
        _check_names(scenario, Layout(model), common)
        settings = {key: value for key, (value, _) in scenario.settings.items()}
        own = common.with_data(model, settings, scenario.tables)
        self._last = _sharing(whole_case(model, own), self._last)
        places = {f"--set {key}": place for key, (_, place) in scenario.settings.items()}
        faults = tuple(replace(f, where=places.get(f.where, f.where)) for f in self._last.faults)
        return Draft(model, replace(self._last, faults=faults), scenario.changes, own)


def _check_names(scenario: Scenario, layout: Layout, common: RunOptions) -> None:
    faults, seen = [], set()
    fixed = {setting_named(key, layout) for key in common.settings}
    for key, (value, place) in scenario.settings.items():
        if (name := setting_named(key, layout)) is None:
            faults.append(Fault(place, *_unknown_setting(key, layout)))
        elif name in seen or (name in fixed and key in scenario.keys):
            faults.append(Fault(place, f"{name} is both swept and set.", "give it once."))
        elif mistake := _wrong_kind(value, layout, name):
            faults.append(Fault(place, *mistake))
        seen.add(name)
    for table, value in scenario.tables.items():
        if not layout.resolve(table):
            what = f"the model reads no table {table!r}."
            faults.append(Fault(scenario.place, what, suggest(table, layout.names)))
        elif isinstance(value, Path) and not value.is_file():
            fix = "give its path from the scenario file's folder."
            faults.append(Fault(scenario.place, f"there is no file {value}.", fix))
    if faults:
        raise Mistyped(*faults)


def _unknown_setting(key: str, layout: Layout) -> tuple[str, str]:
    if name := same_name(key, layout.readable):
        return f"{name} is not a single value.", "scale or replace it in a [[scenario.change]]."
    fix = suggest(key, layout.settings) + " A variant's setting needs that variant."
    return f"the model has no setting {key!r}.", fix


def _wrong_kind(value: Any, layout: Layout, name: str) -> tuple[str, str] | None:
    """Text for a number is a slip. A number out of range is left to fail its own run."""
    setting, text = parameter_set_by(name, layout), as_typed(value)
    if setting.kind in ("word", "member"):
        return None
    (number,), _ = values_of(pl.Series([text]), setting, "likely .")
    return objection(text, number, setting, "likely .") if np.isnan(number) else None


def _sharing(case: Case, other: Case | None) -> Case:
    """The same case, holding no copy of a series that `other` has too."""
    if other is None or not case.members.labels.equals(other.members.labels):
        return case
    same = [
        name
        for name, values in case.parameters.items()
        if values.is_series and (theirs := other.parameters.get(name))
        if case.origins[name].locate(None) == other.origins[name].locate(None)
        and np.array_equal(values.keys, theirs.keys)
        and np.array_equal(values.numbers, theirs.numbers, equal_nan=True)
    ]
    return replace(
        case,
        parameters={**case.parameters, **{name: other.parameters[name] for name in same}},
        origins={**case.origins, **{name: other.origins[name] for name in same}},
    )
