"""Binds the named levels of a wide pandas frame by their names, not by their order."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from dieter_dsl.data.layout import Key, Reading
from dieter_dsl.data.table import Findings, listed, same_name
from dieter_dsl.errors import Fault
from dieter_dsl.language.components import InputDef


def with_levels_in_order(frame: Any, reading: Reading, place: str, findings: Findings) -> Any:
    """A wide frame whose headings give their labels in the order of the parameter's keys."""
    c = reading.component
    assert isinstance(c, InputDef)
    values = ["Value", c.name, c.column]
    if any(isinstance(heading, str) and same_name(heading, values) for heading in frame.columns):
        return frame  # it is long, whatever name its headings have kept
    frame = _without_value_level(frame, values)
    names = list(frame.columns.names)
    across = [_key_named(name, reading) for name in names]
    headings = [h[0] if isinstance(h, tuple) and not any(h[1:]) else h for h in frame.columns]
    down = [key for name in (*frame.index.names, *headings) if (key := _key_named(name, reading))]
    if not any(across):
        _warn_of_unknown(names, [key for key in reading.keys if key not in down], place, findings)
        return frame
    others = [key for key in reading.keys if key not in down and key not in across]
    if not down and len(others) == frame.index.nlevels + across.count(None):
        if not any(frame.index.names):
            frame = frame.rename_axis(index=[key.name for key in others[: frame.index.nlevels]])
        others = others[frame.index.nlevels :]
    named = [key for key in across if key]
    if len(others) != across.count(None) or len({*named, *down}) < len(named) + len(set(down)):
        levels = listed(str(name) for name in (*frame.index.names, *names))
        what = f"its levels are named {levels}, which does not give each key once."
        fix = f"name them {listed(key.name for key in reading.keys)}, in any order."
        findings.stop(Fault(place, what, fix))
    places = [reading.keys.index(key or others.pop(0)) for key in across]
    order = sorted(range(len(places)), key=places.__getitem__)
    return frame.reorder_levels(order, axis=1) if len(order) > 1 else frame


def _key_named(name: Any, reading: Reading) -> Key | None:
    keys = {heading: key for key in reading.keys for heading in key.headings}
    return keys.get(same_name(name, keys) or "") if isinstance(name, str) else None


def _without_value_level(frame: Any, values: list[str]) -> Any:
    """`pivot` without `values=`, and `unstack`, put the name of the values above the labels."""
    if frame.columns.nlevels == 1 or frame.columns.names[0] is not None:
        return frame
    top, *others = frame.columns.unique(0).tolist() or [""]
    is_value = not others and same_name(str(top), values)
    return frame.droplevel(0, axis=1) if is_value and all(frame.columns.names[1:]) else frame


def _warn_of_unknown(names: list[Any], keys: Sequence[Key], place: str, findings: Findings) -> None:
    """Where keys have different sets, the labels themselves show a wrong order."""
    sets = [name for key in keys for name in key.sets]
    if any(names) and len(set(sets)) < len(sets):
        wanted = listed(key.name for key in keys)
        what = f"the levels {listed(map(str, names))} name no keys, so the order is {wanted}."
        findings.warn(place, what, f"name the levels after the keys, {wanted}.")
