"""Sorts what was given, in files or in Python, into tables and settings."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dieter_dsl.data.added_keys import with_added_keys
from dieter_dsl.data.files import read_source, read_table
from dieter_dsl.data.layout import DEFAULTS, Layout, sole_parameter
from dieter_dsl.data.named_variants import settings_that_apply
from dieter_dsl.data.objects import is_scalar, is_sequence, table_of
from dieter_dsl.data.settings import GivenSetting
from dieter_dsl.data.table import Findings, Table, same_name
from dieter_dsl.data.xarrays import entries_of, frame_of, is_xarray
from dieter_dsl.errors import suggest
from dieter_dsl.language.components import InputDef


@dataclass
class Supplied:
    """All that was given, by the names that `Layout.resolve` gives. What overrides comes first."""

    layout: Layout
    findings: Findings
    tables: dict[str, Table] = field(default_factory=dict)
    unlabelled: dict[str, tuple[InputDef, Any, str, bool]] = field(default_factory=dict)
    settings: list[list[GivenSetting]] = field(default_factory=list)
    lists: set[str] = field(default_factory=set)
    """The tables that came as lists, and so have an order."""
    path: Path | None = None

    def add_files(self, path: Path) -> None:
        replaced = {*self.tables, *self.unlabelled}
        tables, settings = read_source(path, self.layout, replaced, self.findings)
        self.tables |= tables
        self.settings.insert(0, settings_that_apply(settings, self.layout, self.findings))
        self.path = path

    def add_objects(self, objects: Mapping[str, Any], *, overrides: bool) -> None:
        layout, replaced = self.layout, {*self.tables, *self.unlabelled}
        self.settings.insert(0, [])
        if is_xarray(objects, "Dataset"):
            objects = entries_of(objects, layout, with_sets=not overrides)
        for given, value in objects.items():
            if is_xarray(value, "DataArray") and not value.ndim:
                value = value.item()
            place, name = f"tables[{given!r}]", layout.resolve(str(given))
            is_setting = given in layout.settings or (
                not name and same_name(str(given).partition(".")[0], [*layout.settings, DEFAULTS])
            )
            # A setting with an added index may be given member by member.
            if is_setting and (is_scalar(value) or given not in layout.readable):
                self.settings[0].append(GivenSetting(given, value, place))
            elif name is None:
                what = f"the model reads no table, set or parameter called {given!r}."
                self.findings.error(
                    place, what, suggest(str(given), [*layout.names, *layout.settings])
                )
            elif name in replaced:
                continue
            elif name in self.tables or name in self.unlabelled:
                self.findings.error(place, f"{name} is given twice.", "remove one of them.")
            elif c := self._lacks_labels(name, value):
                self.unlabelled[name] = (c, value, place, overrides)
            else:
                self.tables[name] = self._table(name, value, place)
                self.tables[name].overrides = overrides and name not in layout.tables
                if is_sequence(value) and not any(self.tables[name].headings):
                    self.lists.add(name)

    def _table(self, name: str, value: Any, place: str) -> Table:
        if isinstance(value, Path):
            return read_table(value, self.findings, self.layout.headings(name))
        readings = self.layout.readings(name)
        if is_xarray(value, "DataArray", "Dataset"):
            value = frame_of(value, place, readings, self.layout)
        levels = [
            n for axis in getattr(value, "axes", ()) for n in axis.names if isinstance(n, str)
        ]
        readings = [with_added_keys(r, levels, 0, self.layout) for r in readings]
        return table_of(value, place, readings, self.findings)

    def _lacks_labels(self, name: str, value: Any) -> InputDef | None:
        """The parameter that an array or a single value is for."""
        records = is_sequence(value) and len(value) and isinstance(value[0], Mapping)
        if records or not (is_scalar(value) or is_sequence(value)):
            return None
        sole = sole_parameter(self.layout.readings(name))
        return sole.component if sole and isinstance(sole.component, InputDef) else None
