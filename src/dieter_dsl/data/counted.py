"""Gives its members to each set that a setting counts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from dieter_dsl.data.cells import values_of
from dieter_dsl.data.layout import Layout
from dieter_dsl.data.objects import cell_text
from dieter_dsl.data.settings import GivenSetting, setting_named
from dieter_dsl.data.table import Findings
from dieter_dsl.errors import Fault
from dieter_dsl.language import tree

MOST_MEMBERS = 10_000_000


def count_members(
    layout: Layout, layers: Sequence[Sequence[GivenSetting]], findings: Findings
) -> None:
    """The other settings are bound later, as they may name members."""
    for name, c in layout.base_sets.items():
        if c.size is None:
            continue
        setting = next(s for s in layout.settings.values() if s.name == c.size.name)
        own = [
            g for layer in layers for g in layer if setting_named(g.name, layout) == setting.column
        ]
        if own and own[-1].value is not None:
            text, place = (cell_text(own[-1].value) or "").strip(), own[-1].place
            (count,), _ = values_of(pl.Series([text]), setting, "likely .")
        elif isinstance(setting.default, tree.Number):
            count, place = setting.default.value, str(setting.at)
            text = f"{count:g}"
        else:
            what = f"{setting.column} has no value and no default, but {name} needs it."
            fix = f"set it in case.toml, or with --set {setting.column}=VALUE."
            findings.stop(Fault("", what, fix))
        if not 1 <= count <= MOST_MEMBERS or count != math.floor(count):
            what = f"{setting.column} is {text or 'empty'}, but it counts the members of {name}."
            findings.stop(Fault(place, what, f"give a whole number from 1 to {MOST_MEMBERS:,}."))
        layout.base_sets[name] = replace(c, members=tuple(map(str, range(1, int(count) + 1))))
