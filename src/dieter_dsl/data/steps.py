"""Keeps the first time steps of a case, and merges them into longer ones."""

from __future__ import annotations

import math
import numbers
import re
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from dieter_dsl.data.case import Case, Members, Values
from dieter_dsl.data.layout import Layout
from dieter_dsl.data.origins import FixedOrigin, MergedOrigin
from dieter_dsl.errors import DataError, Fault
from dieter_dsl.language import tree
from dieter_dsl.language.components import BaseSetDef, Dimension, InputDef

Floats = NDArray[np.float64]
_HOURS_IN = {"": 1, "h": 1, "hr": 1, "hour": 1, "hours": 1, "min": 1 / 60, "d": 24}
_MERGE: dict[str, Any] = {"sum": np.sum, "mean": np.mean, "min": np.min, "max": np.max}


def _refuse(option: str, what: str, fix: str) -> NoReturn:
    raise DataError(Fault(f"--{option}", what, fix))


def hours_of(resolution: float | str) -> float:
    """6, "6h", "30min" or "1d" in hours."""
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+) *([a-z]*)", str(resolution).strip().lower())
    if not match or match[2] not in _HOURS_IN or not float(match[1]):
        _refuse("resolution", f"{resolution!r} is no length of time.", "write it like 6h.")
    return float(match[1]) * _HOURS_IN[match[2]]


def _places(layout: Layout, name: str, axis: BaseSetDef) -> list[int]:
    return [i for i, d in enumerate(layout.model.dimensions(name)) if axis.name in d.sets]


def _names_steps(layout: Layout, name: str, axis: BaseSetDef) -> bool:
    kind = layout.model.signatures[name].kind
    return isinstance(kind, Dimension) and axis.name in kind.sets


def _with_steps(case: Case, axis: BaseSetDef, kept: range) -> Members:
    labels = case.members.labels.gather([*range(kept.start), *kept])
    codes = range(kept.start, kept.start + len(kept))
    return Members(labels, {**case.members.ranges, axis.name: codes})


def first_steps(case: Case, layout: Layout, hours: int) -> Case:
    axis = layout.axis
    if axis is None:
        _refuse("hours", "the model has no single ordered set to cut short.", "leave it out.")
    codes = case.members.ranges[axis.name]
    if not isinstance(hours, numbers.Integral) or not 1 <= hours <= len(codes):
        what = f"{hours!r} steps cannot be kept: the data has {len(codes)}."
        _refuse("hours", what, f"give a whole number from 1 to {len(codes)}.")
    stop = codes.start + hours
    parameters = {}
    for name, values in case.parameters.items():
        kept = (values.keys < stop).all(axis=1)
        cells = values.numbers if kept.all() else values.numbers[kept]
        if values.is_series and axis.name in layout.model.dimensions(name)[-1].sets:
            cells = np.ascontiguousarray(cells[:, :hours])
            if layout.model.components[name] in layout.model.with_role("weight"):
                cells = _with_the_same_sum(cells, values.numbers[kept])
        if _names_steps(layout, name, axis) and (cells >= stop).any():
            needed = int(np.nanmax(cells)) - codes.start + 1
            what = f"{name} names step number {needed}, which would be cut off."
            _refuse("hours", what, f"keep at least {needed} steps.")
        parameters[name] = Values(values.keys[kept], cells)
    return replace(
        case,
        members=_with_steps(case, axis, codes[:hours]),
        relations={name: keys[(keys < stop).all(axis=1)] for name, keys in case.relations.items()},
        parameters=parameters,
        hours=int(hours),
    )


def _with_the_same_sum(kept: Floats, whole: Floats) -> Floats:
    """Weights for a part of the steps, which then stands for all of them."""
    if np.isnan(whole).any():
        return kept * whole.shape[1] / kept.shape[1]
    if not kept.sum(axis=1).all():
        _refuse("hours", "all the steps that are kept have the weight 0.", "keep other steps.")
    return kept * whole.sum(axis=1, keepdims=True) / kept.sum(axis=1, keepdims=True)


def merged_steps(case: Case, layout: Layout, resolution: float) -> Case:
    axis = layout.axis
    if axis is None or axis.step is None:
        fix = "leave it out, or declare the time steps with Set(step=...)."
        _refuse("resolution", "the model has no single set of time steps to merge.", fix)
    setting = layout.model.components[axis.step.name]
    assert isinstance(setting, InputDef)
    given = case.parameters[setting.name].numbers
    length = given[0] if len(given) else getattr(setting.default, "value", math.nan)
    if not 0 < length < math.inf:
        what = f"the length of a step, {setting.column}, is not known."
        _refuse("resolution", what, "set it to a positive number of hours.")
    codes = case.members.ranges[axis.name]
    stride = _stride(len(codes), length, resolution)
    if stride == 1:
        return replace(case, resolution=resolution)
    for name, keys in case.relations.items():
        if len(keys) and _places(layout, name, axis):
            _refuse("resolution", f"{name} lists single steps.", "run it at its own resolution.")
    parameters = {
        c.name: _merged(
            replace(c, default=case.default_of(c)), case.parameters[c.name], stride, layout, axis
        )
        for c in layout.model.all(InputDef)
    }
    parameters[setting.name] = Values(np.zeros((1, 0), np.int32), np.array([resolution]))
    origins = {name: MergedOrigin(o, codes.start, stride) for name, o in case.origins.items()}
    return replace(
        case,
        members=_with_steps(case, axis, codes[::stride]),
        parameters=parameters,
        origins={**origins, setting.name: FixedOrigin("--resolution")},
        settings={**case.settings, setting.column: resolution},
        resolution=resolution,
    )


def _stride(count: int, length: float, resolution: float) -> int:
    stride = round(resolution / length)
    whole = stride >= 1 and math.isclose(stride * length, resolution, rel_tol=1e-4)
    if whole and count % stride == 0:
        return stride
    divisors = [d for d in range(1, count + 1) if count % d == 0]
    closest = sorted(sorted(divisors, key=lambda d: abs(math.log(d * length / resolution)))[:8])
    fix = f"use one of {', '.join(f'{d * length:g}h' for d in closest)}"
    if whole and count > stride:
        fix += f"; or add --hours {count - count % stride}"
    what = f"{count} steps of {length:g} h do not fill whole blocks of {resolution:g} h."
    _refuse("resolution", what, fix + ".")


def _merged(c: InputDef, values: Values, stride: int, layout: Layout, axis: BaseSetDef) -> Values:
    places = _places(layout, c.name, axis)
    default = c.default.value if isinstance(c.default, tree.Number) else None
    if places and c.merge == "sum" and c.default and default != 0:
        what = f"{c.name} is summed over steps, but its default would count once for a whole block."
        _refuse("resolution", what, "give it the default 0 or none, or declare it as a rate.")
    if not len(values.keys) or not (places or _names_steps(layout, c.name, axis)):
        return (
            Values(values.keys, values.numbers[:, ::stride])
            if places and values.is_series
            else values
        )
    if places != [len(c.indices) - 1] or not values.is_series or c.values or c.words:
        what = f"{c.name} refers to single steps, and is no series of numbers that can be merged."
        _refuse("resolution", what, "run it at its own resolution.")
    if c.merge is None:
        fix = 'declare it with merge="sum" (an amount per step) or merge="mean" (a rate).'
        _refuse("resolution", f"the model does not say how to merge steps of {c.name}.", fix)
    blocks = values.numbers.reshape(len(values.keys), -1, stride)
    empty = np.isnan(blocks)
    partly = empty & ~empty.all(axis=2, keepdims=True)
    if partly.any():
        if default is None:
            what = f"{c.name} is empty in part of a block, and has no fixed default to fill it."
            _refuse("resolution", what, "give it for all steps of a block, or for none.")
        blocks = np.where(partly, default, blocks)
    return Values(values.keys, _MERGE[c.merge](blocks, axis=2))
