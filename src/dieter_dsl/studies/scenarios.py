"""Reads a grid and a scenario file into the list of runs that they describe."""

from __future__ import annotations

import itertools
import math
import os
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import FunctionType
from typing import Any, NoReturn

from dieter_dsl.data.delimited import decode
from dieter_dsl.errors import DataError, Fault, suggest
from dieter_dsl.language.components import Drop
from dieter_dsl.language.handles import Declared
from dieter_dsl.language.loading import shipped_variants
from dieter_dsl.studies.changes import DataChange

NAME = "scenario"
Scenarios = str | os.PathLike[str] | Sequence[Mapping[str, Any]] | None
_VARIANT_KINDS = str, os.PathLike, list, tuple, Mapping, FunctionType, Declared, Drop


@dataclass(frozen=True)
class Scenario:
    place: str = ""
    keys: Mapping[str, str] = field(default_factory=dict)
    """What tells it from the others: its name, and its point of the grid."""
    settings: Mapping[str, tuple[Any, str]] = field(default_factory=dict)
    """Each value, with where it was written."""
    variants: tuple[Any, ...] = ()
    tables: Mapping[str, Any] = field(default_factory=dict)
    changes: tuple[DataChange, ...] = ()


def as_typed(value: Any) -> str:
    """A value as it would be written on the command line."""
    return str(value).lower() if isinstance(value, bool) else str(value).strip()


def _refuse(place: str, what: str, fix: str) -> NoReturn:
    raise DataError(Fault(place, what, fix))


def read_scenarios(grid: Mapping[str, Iterable[Any]], source: Scenarios) -> list[Scenario]:
    """Each scenario at each point of the grid. The last key changes fastest."""
    axes = {key: _axis(values, f"--grid {key}") for key, values in grid.items()}
    place, folder, entries = "scenarios", Path(), source
    if isinstance(source, str | os.PathLike):
        place, folder = str(source), Path(source).expanduser().parent
        content = _section(_read_toml(Path(source).expanduser()), place, ("grid", NAME))
        entries = content.get(NAME)
        for key, values in _section(content.get("grid", {}), f"{place}, grid").items():
            if key in axes:
                _refuse(f"--grid {key}", f"{place} sweeps {key} too.", "give it once.")
            axes[key] = _axis(values, f"{place}, grid {key}")
    if entries is not None and not isinstance(entries, list | tuple):
        _refuse(place, "the scenarios are not a list.", "start each with [[scenario]].")
    if not axes and not entries:
        fix = "give --grid KEY=A,B or --scenarios FILE, with a [[scenario]] for each run."
        _refuse(place if source else "", "there is nothing to sweep.", fix)
    named = [_scenario(e, place, number, folder) for number, e in enumerate(entries or (), 1)]
    names = [scenario.keys[NAME] for scenario in named]
    for name in (name for name in names if names.count(name) > 1):
        _refuse(place, f"two scenarios are named {name!r}.", "rename one.")
    return [
        _at(scenario, dict(zip(axes, point, strict=True)))
        for scenario in named or [Scenario()]
        for point in itertools.product(*axes.values())
    ]


def _at(scenario: Scenario, point: dict[str, tuple[Any, str]]) -> Scenario:
    for key in point.keys() & {*scenario.settings, *scenario.keys}:
        _refuse(scenario.place, f"{key} is set here, and swept by the grid too.", "give it once.")
    keys = {**scenario.keys, **{key: as_typed(value) for key, (value, _) in point.items()}}
    return replace(scenario, keys=keys, settings={**scenario.settings, **point})


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(decode(path.read_bytes(), str(path)))
    except OSError as error:
        _refuse(str(path), f"it cannot be read: {error.strerror}.", "check the path.")
    except tomllib.TOMLDecodeError as error:
        fix = 'write `key = value`, with words in "quotes", under [grid] or [[scenario]].'
        _refuse(str(path), f"this is not valid TOML: {error}.", fix)


def listed(values: Any) -> list[Any]:
    """One value may be given without a list."""
    is_single = isinstance(values, str | Mapping | Declared) or not isinstance(values, Iterable)
    return [values] if is_single else list(values)


def _axis(values: Any, place: str) -> list[tuple[Any, str]]:
    given = listed(values)
    texts = [as_typed(value) for value in given if value is not None]
    if not given or len(texts) < len(given) or not all(texts):
        _refuse(place, "a value is missing.", "list the values, as in 0,50,100.")
    for text in (text for text in texts if texts.count(text) > 1):
        _refuse(place, f"{text} is listed twice.", "give it once.")
    return [(value, place) for value in given]


def _section(entry: Any, place: str, known: Sequence[str] | None = None) -> Mapping[str, Any]:
    if not isinstance(entry, Mapping):
        _refuse(place, f"{entry!r} is not a table of keys.", "write { key = value, ... }.")
    for key in (key for key in entry if known and key not in known):
        _refuse(place, f"there is no key {key!r} here.", suggest(key, known or ()))
    return entry


def _scenario(entry: Any, file: str, number: int, folder: Path) -> Scenario:
    place = f"{file}, scenario {number}"
    _section(entry, place, ("name", "set", "variants", "tables", "change"))
    if not isinstance(entry.get("name"), str | int) or not (name := as_typed(entry["name"])):
        _refuse(place, "it has no name.", 'add name = "...".')
    place, shipped = f"{file}, scenario {name}", shipped_variants()

    def located(value: Any) -> Any:
        return folder / Path(value).expanduser() if isinstance(value, str) else value

    variants = listed(entry.get("variants", ()))
    if not all(isinstance(variant, _VARIANT_KINDS) for variant in variants):
        _refuse(place, "`variants` takes names, paths or functions.", 'write variants = ["name"].')
    settings = _section(entry.get("set", {}), f"{place}, set")
    tables = _section(entry.get("tables", {}), f"{place}, tables")
    changes = enumerate(listed(entry.get("change", ())), 1)
    return Scenario(
        place,
        {NAME: name},
        {key: (value, f"{place}, set {key}") for key, value in settings.items()},
        tuple(v if isinstance(v, str) and v in shipped else located(v) for v in variants),
        {table: located(value) for table, value in tables.items()},
        tuple(_change(change, f"{place}, change {count}") for count, change in changes),
    )


def _change(entry: Any, place: str) -> DataChange:
    _section(entry, place, ("parameter", "where", "scale", "value"))
    if not isinstance(entry.get("parameter"), str):
        _refuse(place, "it does not name one parameter.", 'add parameter = "...".')
    scales = "scale" in entry
    if scales == ("value" in entry):
        _refuse(place, "it needs either `scale` or `value`.", "give one of the two.")
    number = entry["scale" if scales else "value"]
    if not isinstance(number, int | float) or math.isnan(number) or (scales and math.isinf(number)):
        _refuse(place, f"{number!r} is not a usable number.", "write it like 0.8, without quotes.")
    where = _section(entry.get("where", {}), f"{place}, where")
    labels = {key: tuple(map(as_typed, listed(values))) for key, values in where.items()}
    return DataChange(place, entry["parameter"], labels, float(number), scales)
