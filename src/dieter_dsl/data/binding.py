"""Binds tables and settings to a model, by name."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dieter_dsl.data.added_keys import for_all_members, with_added_keys, with_setting
from dieter_dsl.data.case import Case, Codes, Entry, Origin, Values
from dieter_dsl.data.columns import Columns, is_named_after, match_columns, warn_of_unused
from dieter_dsl.data.counted import count_members
from dieter_dsl.data.files import SETTINGS_FILE
from dieter_dsl.data.layout import Readable, Reading
from dieter_dsl.data.members import Coder
from dieter_dsl.data.origins import FixedOrigin, TableOrigin
from dieter_dsl.data.parameters import gather, given_keys
from dieter_dsl.data.rows import Cells, KeyedRows
from dieter_dsl.data.settings import Setting, bind_settings
from dieter_dsl.data.step_settings import settings_from_steps
from dieter_dsl.data.supplied import Supplied
from dieter_dsl.data.table import Table, cell_place, listed
from dieter_dsl.data.unlabelled import labelled
from dieter_dsl.errors import Fault
from dieter_dsl.language import tree
from dieter_dsl.language.components import BaseSetDef, InputDef, RelationDef
from dieter_dsl.packing import grouped


class CaseReader:
    """Reads the base sets, then the sets of tuples, then the parameters."""

    def __init__(self, supplied: Supplied) -> None:
        self.supplied, self.layout, self.findings = supplied, supplied.layout, supplied.findings
        count_members(self.layout, supplied.settings, self.findings)
        self.columns = {name: self._match(name, table) for name, table in supplied.tables.items()}
        self.homes = self._homes()
        self.coder = Coder(self.layout, self.homes, self.findings)
        self.rows = {name: KeyedRows(columns, self.coder) for name, columns in self.columns.items()}
        self.origins: dict[str, Origin] = {
            name: FixedOrigin(str(c.at)) for name, c in self.layout.base_sets.items()
        }
        self.entries: list[Entry] = []

    def _match(self, name: str, table: Table) -> Columns:
        readings = [
            with_added_keys(r, [*table.headings, *table.levels], table.unlabelled, self.layout)
            for r in self.layout.readings(name)
            if isinstance(r.component, InputDef) or self._home_of(r.component) == name
        ]
        return match_columns(table, readings, self.layout, self.findings)

    def _home_of(self, c: BaseSetDef | RelationDef) -> str:
        own = c.name in self.supplied.tables and c.name not in self.layout.tables
        return c.name if own else c.table

    def _homes(self) -> dict[str, Columns]:
        """The table of each set. Without those that are needed, nothing else makes sense."""
        homes = {}
        fatal = {name: columns.lacks for name, columns in self.columns.items() if columns.lacks}
        for c in self.layout.readable.values():
            if isinstance(c, InputDef):
                continue
            home = self.columns.get(self._home_of(c))
            if home and (len(home.table.rows) or c.optional or isinstance(c, RelationDef)):
                homes[c.name] = home
            elif home:
                fault = Fault(home.table.place, "the table has no rows.", f"list the {c.name}.")
                fatal.setdefault(c.table, fault)
            elif not c.optional:
                fatal.setdefault(c.table, self._missing(c))
        if fatal and self.supplied.path and not self.columns:
            what = f"none of the tables of the model {self.layout.model.name} is here."
            fix = "check the path; if the case is for another model, name that with --model."
            self.findings.error(str(self.supplied.path), what, fix)
        if fatal:
            self.findings.stop(*fatal.values())
        return homes

    def _missing(self, c: BaseSetDef | RelationDef) -> Fault:
        keys = dict.fromkeys(
            k.name
            for r in self.layout.tables[c.table]
            if not isinstance(r.component, InputDef)
            for k in r.keys
        )
        path = self.supplied.path
        form = f"{c.table!r} to the tables"
        if path:
            form = f"{c.table}.csv" if path.is_dir() else f"a sheet {c.table}"
        what = f"the table {c.table}, which lists the {c.name}, is missing."
        return Fault(str(path or ""), what, f"add {form}, with the column(s) {', '.join(keys)}.")

    def _readings(self, c: Readable) -> list[tuple[KeyedRows, Reading]]:
        found = [
            (rows, reading)
            for rows in self.rows.values()
            for reading in rows.columns.readings
            if reading.component is c and rows.table.headings
        ]
        return sorted(found, key=lambda pair: not pair[0].table.overrides)

    def _expected(self, c: Readable) -> str:
        suffix = ".csv" if self.supplied.path and self.supplied.path.is_dir() else ""
        tables = " or ".join(r.table + suffix for r in self.layout.usual_readings(c))
        return cell_place(tables, None, c.column if isinstance(c, InputDef) else None)

    def case(self) -> Case:
        relations = self._relations()
        self._label_arrays(relations)
        settings = bind_settings(self.supplied.settings, self.coder)
        settings |= settings_from_steps(settings, self.coder)
        defaults = self._defaults(settings)
        parameters = {
            c.name: self._parameter(c, defaults.get(c.name))
            for c in self.layout.readable.values()
            if isinstance(c, InputDef)
        }
        for columns in self.columns.values():
            warn_of_unused(columns, self.layout, self.findings)
        for name, c in self.layout.settings.items():
            parameters[c.name] = self._setting(c, settings.get(name), parameters.get(c.name))
        return Case(
            self.coder.members,
            relations,
            parameters,
            self.origins,
            settings={name: setting.shown for name, setting in settings.items()},
            defaults=defaults,
            entries=tuple(self.entries),
        )

    def _relations(self) -> dict[str, Codes]:
        relations = {}
        for c in self.layout.readable.values():
            if isinstance(c, InputDef):
                continue
            heading = c.key if isinstance(c, BaseSetDef) else ""
            regions = tuple(rows.region(reading, heading) for rows, reading in self._readings(c))
            self.origins[c.name] = TableOrigin(regions, self._expected(c))
            self.entries += [Entry(c.name, r.table, "table") for r in regions if len(r.rows)]
            if isinstance(c, RelationDef):
                keys = regions[0].row_keys if regions else np.zeros((0, len(c.indices)), np.int32)
                relations[c.name] = keys.take(grouped(keys)[0], axis=0)
        return relations

    def _defaults(self, settings: Mapping[str, Setting]) -> dict[str, float]:
        defaults = {}
        for name, setting in settings.items():
            if (c := self.layout.with_default(name)) and not math.isnan(setting.number):
                defaults[c.name] = setting.number
                self.entries.append(Entry(c.name, setting.place, "default"))
        return defaults

    def _parameter(self, c: InputDef, default: float | None) -> Values:
        sources = self._cells(c)
        origin = TableOrigin(tuple(cells.region for cells in sources), self._expected(c))
        self.origins[c.name] = origin
        filled = [cells for cells in sources if not np.isnan(cells.numbers).all()]
        for cells in filled:
            keys = given_keys(cells) if len(filled) > 1 else None
            self.entries.append(Entry(c.name, cells.region.table, "column", keys))
        if not filled and not any(cells.refused.any() for cells in sources):
            self._refuse_valueless(c)
        whole = self._whole(c if default is None else replace(c, default=tree.Number(default)))
        return gather(whole, sources, origin, self.coder)

    def _refuse_valueless(self, c: InputDef) -> None:
        """Rows in a table named after a parameter are there to give it values."""
        for rows, reading in self._readings(c):
            table, columns = rows.table, rows.columns
            is_wide = any(key.name not in columns.known for key in reading.keys)
            has_no_series = is_wide and not columns.spread
            if (
                is_named_after(reading)
                and len(table.rows)
                and not (table.overrides or has_no_series)
            ):
                what = f"this table is named after the parameter {c.name}, but gives it no value."
                has = listed(table.headings)
                fix = f"give them in a column {c.column} or Value. Its columns are {has}."
                self.findings.error(table.place, what, fix)

    def _setting(self, c: InputDef, given: Setting | None, by_member: Values | None) -> Values:
        if given and not given.is_inferred:
            self.entries.append(Entry(c.name, given.place, "setting"))
        if by_member:
            return with_setting(c, by_member, given, self.coder)
        place = given.place if given else f"{SETTINGS_FILE}, setting {c.column}"
        self.origins[c.name] = FixedOrigin(place)
        numbers = np.array([given.number] if given and not math.isnan(given.number) else [], float)
        return Values(np.zeros((len(numbers), 0), np.int32), numbers)

    def _whole(self, c: InputDef) -> InputDef:
        """With any added indices."""
        whole = self.layout.model.components[c.name]
        return replace(c, indices=whole.indices, domain=whole.domain) if c.added else c

    def _cells(self, c: InputDef) -> list[Cells]:
        found = [(rows, reading, rows.cells(reading)) for rows, reading in self._readings(c)]
        if not c.added:
            return [cells for _, _, cells in found]
        return [
            for_all_members(cells, reading, self.coder)
            for rows, reading, cells in found
            if rows.columns.spread or c.column in rows.columns.known
        ]

    def _label_arrays(self, relations: Mapping[str, Codes]) -> None:
        ordered = [self.supplied.tables[name] for name in self.supplied.lists]
        lists = {
            name: home.table
            for name, home in self.homes.items()
            if home.table in ordered and len(home.table.columns) == len(self.layout.keys(name))
        }
        for name, (c, value, place, overrides) in self.supplied.unlabelled.items():
            c = self._whole(c) if c.added and np.ndim(value) > len(c.domain) else c
            table = labelled(c, value, place, lists, relations, self.coder)
            table.overrides = overrides
            self.rows[name] = KeyedRows(self._match(name, table), self.coder)
