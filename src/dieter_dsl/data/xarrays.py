"""Turns xarray's objects into pandas frames. It never imports xarray."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any

from dieter_dsl.data.columns import main_parameter, value_column
from dieter_dsl.data.layout import Layout, Reading
from dieter_dsl.data.table import same_name
from dieter_dsl.errors import DataError, Fault
from dieter_dsl.language.components import BaseSetDef, InputDef, RelationDef


def is_xarray(value: Any, *kinds: str) -> bool:
    xarray = sys.modules.get("xarray")
    return bool(xarray) and isinstance(value, tuple(getattr(xarray, kind) for kind in kinds))


def frame_of(value: Any, place: str, readings: Sequence[Reading], layout: Layout) -> Any:
    """A long frame, with an index level for each dimension.

    An array has a cell for every combination of labels, so one that is NaN throughout is no row.
    """
    if unlabelled := [str(dim) for dim in value.dims if dim not in value.indexes]:
        what = f"the dimension {unlabelled[0]} has no labels."
        raise DataError(Fault(place, what, f"give it some: assign_coords({unlabelled[0]}=[...])."))
    keys = [name for reading in readings for key in reading.keys for name in key.headings]
    columns = [r.component.column for r in readings if isinstance(r.component, InputDef)]
    notes = [c for c in value.coords if c not in value.indexes]
    value = value.drop_vars([c for c in notes if not same_name(str(c), [*keys, *columns])])
    if is_xarray(value, "DataArray"):
        lists_a_set = len(columns) < len(readings) and not main_parameter(readings)
        holds_labels = value.dtype.kind not in "iuf" or value.name in value.dims
        if lists_a_set and (not columns or (holds_labels and value.name not in columns)):
            return _members(value, place, readings[0])
        owner = getattr(value_column(readings), "column", value.name or "Value")
        value = value.to_dataset(name=value.name if value.name in columns else owner)
    frame = _long(value)
    if frame.index.nlevels == 1 and any(isinstance(r.component, BaseSetDef) for r in readings):
        return frame
    filled = frame[list(value.data_vars)].notna().any(axis=1)
    steps = [h for r in readings if _needs_all_steps(r, layout) for h in r.keys[-1].headings]
    heads = [name for name in frame.index.names if not same_name(str(name), steps)]
    if len(heads) < frame.index.nlevels:  # a gap in a series must not pass unseen
        filled = filled.groupby(level=heads).transform("any") if heads else filled | filled.any()
    return frame[filled.to_numpy()]


def _needs_all_steps(reading: Reading, layout: Layout) -> bool:
    c = reading.component
    return isinstance(c, InputDef) and not c.sparse and layout.steps_of(c) is not None


def _long(dataset: Any) -> Any:
    """Stacked dimensions become the levels that they were stacked from."""
    frame = dataset.to_dataframe()
    return frame.drop(columns=[name for name in frame.index.names if name in frame.columns])


def _members(array: Any, place: str, reading: Reading) -> Any:
    """A set, as an array of its labels, or of flags over its keys."""
    if array.dtype != bool and array.ndim == 1 and len(reading.keys) == 1:
        return array.to_numpy().tolist() if array.dtype.kind != "M" else array.to_index()
    frame = _long(array.reset_coords(drop=True).to_dataset(name="member"))
    flags = frame["member"].fillna(0)
    if not flags.isin([0, 1]).all():
        what = f"{reading.component.name} is a set, but this array holds other values than flags."
        raise DataError(Fault(place, what, "give true for each member, and false elsewhere."))
    return frame.loc[flags.to_numpy(bool), []]


def entries_of(dataset: Any, layout: Layout, *, with_sets: bool) -> dict[str, Any]:
    """A Dataset as a case: its variables by name, and the sets that its dimensions list."""
    known = [*layout.names, *layout.settings]
    coordinates = [name for name in dataset.coords if name not in dataset.indexes]
    names = [*dataset.data_vars, *(name for name in coordinates if same_name(str(name), known))]
    entries = {name: value for name, value in dataset.attrs.items() if name in layout.settings}
    for name in names:
        entries[name] = dataset[name].reset_coords(drop=True)
    for base in layout.base_sets.values() if with_sets else ():
        indexes = _indexes_of(base, dataset, layout)
        if indexes and base.members is None and not same_name(base.name, map(str, entries)):
            labels = indexes[0].append(indexes[1:]).unique()
            entries[base.name] = labels.to_frame(index=False, name=base.key)
    return entries


def _indexes_of(base: BaseSetDef, dataset: Any, layout: Layout) -> list[Any]:
    """The dimension that is named after a set; or else those that are its keys, as From and To."""
    tables = [c for c in layout.readable.values() if isinstance(c, InputDef | RelationDef)]
    for components in [base], tables:
        keys = [key for c in components for key in layout.keys(c.name) if key.sets == (base.name,)]
        headings = [heading for key in keys for heading in key.headings]
        if names := [name for name in dataset.indexes if same_name(str(name), headings)]:
            return [dataset[name].to_index().get_level_values(name) for name in names]
    return []
