"""Where a model expects its data: which table and which columns hold each set and parameter."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dieter_dsl.data.table import folded, same_name
from dieter_dsl.language import tree
from dieter_dsl.language.components import BaseSetDef, DerivedSetDef, InputDef, RelationDef
from dieter_dsl.language.model import Model

Readable = BaseSetDef | RelationDef | InputDef
DEFAULTS = "defaults"
_TIME_HEADINGS = ("Time", "Timestamp", "DateTime", "Date")


@dataclass(frozen=True)
class Key:
    """A column of labels."""

    headings: tuple[str, ...]
    """The usual heading, then others that will do."""
    sets: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.headings[0]


@dataclass(frozen=True)
class Reading:
    """One set or parameter in one table."""

    component: Readable
    table: str
    keys: tuple[Key, ...]


def sole_parameter(readings: Sequence[Reading]) -> Reading | None:
    """The parameter that a table is all about. A series may give its own steps as well."""
    rest = [r for r in readings if not getattr(r.component, "ordered", False)]
    if len(rest) != 1 or not isinstance(rest[0].component, InputDef):
        return None
    return rest[0] if len(readings) == 1 or len(rest[0].keys) > 1 else None


def is_setting(c: InputDef) -> bool:
    """Whether it has no indices but those that a variant has added."""
    return len(c.indices) == len(c.added)


def _as_written(c: InputDef) -> InputDef:
    """Its table is looked for without an added index. A setting's can only be found by that."""
    count = 0 if is_setting(c) else len(c.added)
    return replace(c, indices=c.indices[count:], domain=c.domain[count:]) if count else c


class Layout:
    def __init__(self, model: Model) -> None:
        self.model = model
        declared: list[Readable] = [
            *model.all(BaseSetDef),
            *model.all(RelationDef),
            *map(_as_written, model.all(InputDef)),
        ]
        # `Demand` and `table="demand"` name one file, so they must be one table.
        self._spelling = {
            folded(c.table): c.table for c in declared if c.table and c.table != c.name
        }
        declared = [replace(c, table=self._table(c.table)) if c.table else c for c in declared]
        self.base_sets = {c.name: c for c in declared if isinstance(c, BaseSetDef)}
        self.settings = {c.column: c for c in model.all(InputDef) if is_setting(c)}
        self.readable: dict[str, Readable] = {
            **{name: c for name, c in self.base_sets.items() if c.members is None},
            **{c.name: c for c in declared if c.domain},
        }
        self._value_columns = {c.column for c in model.all(InputDef) if c.values}
        self._value_columns -= {c.key for c in self.base_sets.values()}
        self.tables: dict[str, list[Reading]] = {}
        for component in self.readable.values():
            for reading in self.usual_readings(component):
                self.tables.setdefault(reading.table, []).append(reading)

    def _table(self, name: str) -> str:
        return self._spelling.get(folded(name), name)

    @property
    def axis(self) -> BaseSetDef | None:
        """The set that `hours` and `resolution` act on."""
        ordered = [c for c in self.base_sets.values() if c.ordered]
        ordered = [c for c in ordered if all(c.name != i.over for i in self.model.added_indices)]
        candidates = [c for c in ordered if c.step] or ordered
        return candidates[0] if len(candidates) == 1 else None

    @property
    def names(self) -> list[str]:
        """All that a table may be called."""
        return list(dict.fromkeys([*self.tables, *self.readable]))

    def resolve(self, name: str) -> str | None:
        """The table, or else the single set or parameter, that a table called `name` gives."""
        if name in self.readable and name not in self.tables:
            found: str | None = name
        else:
            found = same_name(name, self.tables) or same_name(name, self.readable)
        if found and found not in self.tables and (table := self.readable[found].table):
            owner = sole_parameter(self.tables[table])
            if same_name(found, [table]) or (owner and owner.component.name == found):
                return table
        return found

    def with_default(self, setting: str) -> InputDef | None:
        """The parameter whose default a setting such as `defaults.Lifetime` gives."""
        section, _, name = setting.partition(".")
        if not same_name(section, [DEFAULTS]):
            return None
        indexed = {c.name: c for c in self.model.all(InputDef) if not is_setting(c)}
        found = [c for c in indexed.values() if same_name(name, [c.column])]
        return indexed.get(same_name(name, indexed) or "") or (
            found[0] if len(found) == 1 else None
        )

    def readings(self, name: str) -> list[Reading]:
        """What is read from the table that `resolve` names."""
        if name in self.tables:
            return self.tables[name]
        return [self._reading(self.readable[name], name)]

    def headings(self, table: str) -> list[str]:
        """The headings that show which row of a file is its header, the usual ones first."""
        readings = self.readings(table)
        values = [r.component.column for r in readings if isinstance(r.component, InputDef)]
        keys = [key for reading in readings for key in reading.keys]
        added = [self.base_sets[name].key for r in readings for name in r.component.added]
        others = [*added, *(heading for key in keys for heading in key.headings[1:])]
        return [*(key.name for key in keys), *values, *others]

    def usual_readings(self, c: Readable) -> list[Reading]:
        if c.table:
            return [self._reading(c, c.table)]
        if len(c.domain) == 1 and (homes := self.homes(c.domain[0])):
            return [Reading(c, home.table, self.keys(home.name)) for home in homes]
        return [self._reading(c, self._table(c.name))]

    def _reading(self, c: Readable, table: str) -> Reading:
        return Reading(c, table, self.keys(c.name)[-len(c.indices) :])

    def keys(self, name: str) -> tuple[Key, ...]:
        dimensions = self.model.dimensions(name)
        options = []
        for dimension in dimensions:
            bases = [self.base_sets[s] for s in sorted(dimension.sets) if s in self.base_sets]
            others = [h for base in bases for h in (base.key, base.name)]
            others += _TIME_HEADINGS if any(base.step for base in bases) else ()
            options.append(list(dict.fromkeys([dimension.key, *others])))
        every = [heading for headings in options for heading in headings]
        keys = []
        for (usual, *others), dimension in zip(options, dimensions, strict=True):
            headings = [usual, *(h for h in others if every.count(h) == 1)]
            # A set of some parameter's values is better known by the heading of its base set.
            if usual in self._value_columns and isinstance(self.model.components[name], InputDef):
                headings = [*headings[1:], usual]
            keys.append(Key(tuple(headings), tuple(sorted(dimension.sets))))
        return tuple(keys)

    def homes(self, node: tree.Node) -> list[BaseSetDef | RelationDef]:
        """The sets whose rows include every tuple of a set expression; none if no rows do."""
        match node:
            case tree.Named(name):
                c = self.model.components[name]
                if isinstance(c, DerivedSetDef):
                    return self.homes(c.definition)
                home = self.readable.get(name)
                return [home] if isinstance(home, BaseSetDef | RelationDef) else []
            case tree.SetOperation("-", left, _):
                return self.homes(left)
            case tree.SetOperation("|" | "&" as operator, left, right):
                first, second = self.homes(left), self.homes(right)
                if operator == "&" or (first and second):
                    return first + [home for home in second if home not in first]
            case tree.SetBuilder(elements, (tree.Binder(indices, over),)):
                if elements == tuple(map(tree.Index, indices)):
                    return self.homes(over)
        return []

    def steps_of(self, c: InputDef) -> BaseSetDef | None:
        """The ordered set along which a parameter is a series."""
        if not c.indices or self._width(c.domain[-1]) != 1:
            return None
        first, *others = self.model.dimensions(c.name)[-1].sets
        base = self.base_sets.get(first)
        return base if base and base.ordered and not others else None

    def _width(self, node: tree.Node) -> int:
        match node:
            case tree.Named(name):
                return len(self.model.dimensions(name))
            case tree.SetOperation(operator, left, right):
                return self._width(left) + (self._width(right) if operator == "*" else 0)
            case tree.SetBuilder(elements):
                return len(elements)
        return 0
