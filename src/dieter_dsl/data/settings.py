"""Binds the parameters that have no indices."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from dieter_dsl.data.cells import objection, values_of
from dieter_dsl.data.layout import DEFAULTS, Layout
from dieter_dsl.data.members import UNKNOWN, Coder
from dieter_dsl.data.objects import cell_text, is_scalar
from dieter_dsl.data.table import same_name
from dieter_dsl.errors import suggest
from dieter_dsl.language.components import Dimension, InputDef


@dataclass(frozen=True)
class GivenSetting:
    """A setting as it was written."""

    name: str
    value: Any
    place: str


@dataclass(frozen=True)
class Setting:
    number: float
    """NaN if the value was refused."""
    shown: float | bool | str
    place: str
    is_inferred: bool = False
    """Whether it comes from timestamps, and was not given."""


def bind_settings(layers: Sequence[Sequence[GivenSetting]], coder: Coder) -> dict[str, Setting]:
    """The settings by their `column`, or as `defaults.Name`. A later layer overrides an earlier."""
    layout = coder.layout
    chosen: dict[str, GivenSetting] = {}
    for layer in layers:
        own: dict[str, GivenSetting] = {}
        for given in (each for written in layer for each in one_by_one(written)):
            name = setting_named(given.name, layout)
            if name is None:
                coder.findings.error(given.place, *_unknown(given, coder))
            elif name in own:
                what = f"{name} is set twice, here and at {own[name].place}."
                coder.findings.error(given.place, what, "remove one of them.")
            else:
                own[name] = given
        chosen |= own
    return {
        name: _bind(parameter_set_by(name, layout), given, coder)
        for name, given in chosen.items()
        if given.value is not None
    }


def setting_named(written: str, layout: Layout) -> str | None:
    """The usual spelling of a setting, or of a parameter's default."""
    if parameter := layout.with_default(written):
        return f"{DEFAULTS}.{parameter.name}"
    return same_name(written, layout.settings)


def parameter_set_by(name: str, layout: Layout) -> InputDef:
    return layout.with_default(name) or layout.settings[name]


def one_by_one(given: GivenSetting) -> list[GivenSetting]:
    """The section of defaults as a setting for each."""
    if not isinstance(given.value, Mapping) or not same_name(given.name, [DEFAULTS]):
        return [given]
    return [
        GivenSetting(f"{DEFAULTS}.{name}", value, f"{given.place}.{name}")
        for name, value in given.value.items()
    ]


def _unknown(given: GivenSetting, coder: Coder) -> tuple[str, str]:
    layout = coder.layout
    if isinstance(given.value, Mapping):
        return f"[{given.name}] is a section, but settings stand at the top.", "remove that line."
    section, dot, rest = given.name.partition(".")
    if dot and same_name(section, [DEFAULTS]):
        if name := same_name(rest, layout.settings):
            return f"{name} is a setting.", f"give it by its name alone, above [{DEFAULTS}]."
        indexed = [name for name, c in layout.readable.items() if isinstance(c, InputDef)]
        return f"the model reads no parameter {rest!r} from tables.", suggest(rest, indexed)
    if name := same_name(given.name, layout.readable):
        tables = " or ".join(r.table for r in layout.usual_readings(layout.readable[name]))
        fix = f"give it in the table {tables}."
        if isinstance(layout.readable[name], InputDef):
            fix += f" For a value wherever that has none, set {DEFAULTS}.{name}."
        return f"{name} is not a single value.", fix
    fix = suggest(given.name, layout.settings) + " A variant's setting needs that variant."
    return f"the model has no setting {given.name!r}.", fix


def _bind(c: InputDef, given: GivenSetting, coder: Coder) -> Setting:
    text = (cell_text(given.value) or "").strip()
    refused = Setting(np.nan, text, given.place)
    if not text or text.lower() == "nan" or not is_scalar(given.value):
        what = f"{c.column} is {given.value!r}, but takes one value."
        coder.findings.error(given.place, what, "give it one, or leave the setting out.")
        return refused
    kind = coder.layout.model.signatures[c.name].kind
    if isinstance(kind, Dimension):
        sets = tuple(sorted(kind.sets))
        if (code := coder.code(text, sets)) == UNKNOWN:
            coder.findings.faults.append(coder.unknown(given.place, text, sets))
            return refused
        return Setting(code, coder.spell([code]), given.place)
    (number,), (bad,) = values_of(pl.Series([text]), c, "likely .")
    if bad:
        coder.findings.error(given.place, *objection(text, number, c, "likely ."))
        return refused
    return Setting(float(number), bool(number) if c.kind == "flag" else float(number), given.place)
