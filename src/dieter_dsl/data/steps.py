"""Keeps some time steps of a case, and merges them into longer ones."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from dieter_dsl.data.case import Case, Entry, Members, Values
from dieter_dsl.data.layout import Layout
from dieter_dsl.data.origins import FixedOrigin, KeptOrigin
from dieter_dsl.data.starts import place_of
from dieter_dsl.errors import DataError, Fault
from dieter_dsl.language import Model, tree
from dieter_dsl.language.components import BaseSetDef, Dimension, InputDef

Floats = NDArray[np.float64]
Places = NDArray[np.intp]
_HOURS_IN = {"": 1, "h": 1, "hr": 1, "hour": 1, "hours": 1, "min": 1 / 60, "d": 24}
_HOURS_IN |= {"day": 24, "days": 24, "w": 168, "week": 168, "weeks": 168}
_MERGE: dict[str, Any] = {"sum": np.sum, "mean": np.mean, "min": np.min, "max": np.max}


def refuse_option(option: str, what: str, fix: str) -> NoReturn:
    raise DataError(Fault(f"--{option}", what, fix))


def hours_of(resolution: float | str, option: str = "resolution") -> float:
    """6, "6h", "30min" or "1d" in hours."""
    match = re.fullmatch(r"(\d+\.?\d*|\.\d+) *([a-z]*)", str(resolution).strip().lower())
    if not match or match[2] not in _HOURS_IN or not float(match[1]):
        refuse_option(option, f"{resolution!r} is no length of time.", "write it like 6h.")
    return float(match[1]) * _HOURS_IN[match[2]]


def _places(layout: Layout, name: str, axis: BaseSetDef) -> list[int]:
    return [i for i, d in enumerate(layout.model.dimensions(name)) if axis.name in d.sets]


def _names_steps(model: Model, name: str, axis: BaseSetDef) -> bool:
    kind = model.signatures[name].kind
    return isinstance(kind, Dimension) and axis.name in kind.sets


def _with_steps(case: Case, axis: BaseSetDef, places: Places) -> Case:
    """With the labels of some steps only. The steps have the last codes, so no others move."""
    start = case.members.ranges[axis.name].start
    labels = case.members.labels.gather(np.append(np.arange(start), start + places))
    ranges = {**case.members.ranges, axis.name: range(start, start + len(places))}
    origins = {name: KeptOrigin(origin, start, places) for name, origin in case.origins.items()}
    return replace(case, members=Members(labels, ranges), origins=origins)


def kept_steps(case: Case, model: Model, axis: BaseSetDef, places: Places) -> Case:
    """The case on some of its steps, given by their places from 0, ascending."""
    codes = case.members.ranges[axis.name]
    recoded = np.append(np.arange(codes.start), np.full(len(codes), -1)).astype(np.int32)
    recoded[codes.start + places] = codes.start + np.arange(len(places))
    parameters = {}
    for name, values in case.parameters.items():
        keys = recoded[values.keys]
        kept = (keys >= 0).all(axis=1)
        cells = values.numbers if kept.all() else values.numbers[kept]
        if values.is_series and axis.name in model.dimensions(name)[-1].sets:
            cells = cells.take(places, axis=1)
        if _names_steps(model, name, axis):
            named = np.nan_to_num(cells).astype(int)
            if len(lost := named[~np.isnan(cells) & (recoded[named] < 0)] - codes.start + 1):
                what = f"{name} names step number {lost.max()}, which would be cut off."
                fix = "move --start." if places[0] else f"keep at least {lost.max()} steps."
                refuse_option("hours", what, fix)
            cells = np.where(np.isnan(cells), np.nan, recoded[named])
        parameters[name] = Values(keys[kept], cells)
    relations = {name: recoded[keys] for name, keys in case.relations.items()}
    return replace(
        _with_steps(case, axis, places),
        relations={name: keys[(keys >= 0).all(axis=1)] for name, keys in relations.items()},
        parameters=parameters,
    )


def window_of(case: Case, layout: Layout, hours: int | None, start: object = None) -> Case:
    """`hours` steps, or else all, from the step or the date `start`, or else from the first."""
    axis, model = layout.axis, layout.model
    if axis is None:
        what = "the model has no single ordered set to cut short."
        refuse_option("hours" if start is None else "start", what, "leave it out.")
    codes = case.members.ranges[axis.name]
    labels = case.members.labels[codes.start :]
    first = 0 if start is None else place_of(start, labels, step_length(case, model, axis))
    left = len(codes) - first
    count = left if hours is None else hours
    if not isinstance(count, numbers.Integral) or not 1 <= count <= left:
        what = f"{hours!r} steps cannot be kept: the data has {left}"
        what += f" from step {labels[first]} on." if first else "."
        refuse_option("hours", what, f"give a whole number from 1 to {left}.")
    part = kept_steps(case, model, axis, np.arange(first, first + count))
    parameters = dict(part.parameters)
    for name in (weight.name for weight in model.with_role("weight")):
        if name in parameters and (kept := parameters[name]).is_series:
            scaled = _with_the_same_sum(kept.numbers, case.parameters[name].numbers)
            parameters[name] = Values(kept.keys, scaled)
    shaping = {**case.shaping, "start": labels[first]} if first else case.shaping
    return replace(part, parameters=parameters, hours=int(count), shaping=shaping)


def step_length(case: Case, model: Model, axis: BaseSetDef) -> float:
    """In hours; NaN if it is not known."""
    if axis.step is None:
        return math.nan
    setting = model.components[axis.step.name]
    assert isinstance(setting, InputDef)
    given = case.parameters[setting.name].numbers
    length = float(given[0] if len(given) else getattr(setting.default, "value", math.nan))
    return length if 0 < length < math.inf else math.nan


def _with_the_same_sum(kept: Floats, whole: Floats) -> Floats:
    """Weights for a part of the steps, which then stands for all of them."""
    if np.isnan(whole).any():
        return np.asarray(kept * whole.shape[1] / kept.shape[1])
    if not kept.sum(axis=1).all():
        refuse_option(
            "hours", "all the steps that are kept have the weight 0.", "keep other steps."
        )
    return np.asarray(kept * whole.sum(axis=1, keepdims=True) / kept.sum(axis=1, keepdims=True))


def merged_steps(case: Case, layout: Layout, resolution: float) -> Case:
    axis = layout.axis
    if axis is None or axis.step is None:
        fix = "leave it out, or declare the time steps with Set(step=...)."
        refuse_option("resolution", "the model has no single set of time steps to merge.", fix)
    setting = layout.model.components[axis.step.name]
    assert isinstance(setting, InputDef)
    if math.isnan(length := step_length(case, layout.model, axis)):
        what = f"the length of a step, {setting.column}, is not known."
        refuse_option("resolution", what, "set it to a positive number of hours.")
    codes = case.members.ranges[axis.name]
    stride = _stride(len(codes), length, resolution)
    if stride == 1:
        return replace(case, resolution=resolution)
    for name, keys in case.relations.items():
        if len(keys) and _places(layout, name, axis):
            refuse_option(
                "resolution", f"{name} lists single steps.", "run it at its own resolution."
            )
    parameters = {
        c.name: _merged(
            replace(c, default=case.default_of(c)), case.parameters[c.name], stride, layout, axis
        )
        for c in layout.model.all(InputDef)
    }
    parameters[setting.name] = Values(np.zeros((1, 0), np.int32), np.array([resolution]))
    warnings = (*case.warnings, *_mixed_weights(case, layout.model, stride))
    case = _with_steps(case, axis, np.arange(0, len(codes), stride))
    return replace(
        case,
        warnings=warnings,
        parameters=parameters,
        origins={**case.origins, setting.name: FixedOrigin("--resolution")},
        settings={**case.settings, setting.column: resolution},
        resolution=resolution,
        entries=tuple(e for e in case.entries if not _is_used_up(e, case, setting)),
    )


def _mixed_weights(case: Case, model: Model, stride: int) -> Iterator[Fault]:
    for weight in model.with_role("weight"):
        given = case.parameters.get(weight.name)
        if given and given.is_series and (np.ptp(given.numbers.reshape(-1, stride), 1) > 0).any():
            what = f"steps that differ in {weight.name} are merged, which changes yearly totals."
            yield Fault("--resolution", what, "leave it out, or use --periods.")


def _is_used_up(entry: Entry, case: Case, step: InputDef) -> bool:
    """Whether merging has used it: the length of a step, or a default that filled a series."""
    if entry.kind != "default":
        return entry.name == step.name
    values = case.parameters[entry.name]
    return values.is_series and bool(np.isnan(values.numbers).any())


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
    refuse_option("resolution", what, fix + ".")


def _merged(c: InputDef, values: Values, stride: int, layout: Layout, axis: BaseSetDef) -> Values:
    places = _places(layout, c.name, axis)
    default = c.default.value if isinstance(c.default, tree.Number) else None
    if places and c.merge == "sum" and c.default and default != 0:
        what = f"{c.name} is summed over steps, but its default would count once for a whole block."
        refuse_option("resolution", what, "give it the default 0 or none, or declare it as a rate.")
    if not len(values.keys) or not (places or _names_steps(layout.model, c.name, axis)):
        return (
            Values(values.keys, values.numbers[:, ::stride])
            if places and values.is_series
            else values
        )
    if places != [len(c.indices) - 1] or not values.is_series or c.values or c.words:
        what = f"{c.name} refers to single steps, and is no series of numbers that can be merged."
        refuse_option("resolution", what, "run it at its own resolution.")
    if c.merge is None:
        fix = 'declare it with merge="sum" (an amount per step) or merge="mean" (a rate).'
        refuse_option("resolution", f"the model does not say how to merge steps of {c.name}.", fix)
    blocks = values.numbers.reshape(len(values.keys), -1, stride)
    empty = np.isnan(blocks)
    partly = empty & ~empty.all(axis=2, keepdims=True)
    if partly.any():
        if default is None:
            what = f"{c.name} is empty in part of a block, and has no fixed default to fill it."
            refuse_option("resolution", what, "give it for all steps of a block, or for none.")
        blocks = np.where(partly, default, blocks)
    return Values(values.keys, _MERGE[c.merge](blocks, axis=2))
