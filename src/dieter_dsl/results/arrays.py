"""Tables of labels and values as xarray's arrays, and as a netCDF file."""

from __future__ import annotations

import importlib
import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from dieter_dsl.errors import DataError, DieterError, Fault
from dieter_dsl.results.times import as_times

if TYPE_CHECKING:
    from xarray import Dataset

MOST_CELLS = 500_000_000
"""4 GB. An array has a cell for each combination of labels, however few of them exist."""


def dataset_of(
    tables: Mapping[str, pl.DataFrame], attributes: Mapping[str, Mapping[str, Any]]
) -> Dataset:
    """Each table has a column for each index, and then its values. What it lacks is NaN."""
    xarray = _optional("xarray")
    keys = dict.fromkeys(key for table in tables.values() for key in table.columns[:-1])
    axes = {key: _axis([t[key] for t in tables.values() if key in t.columns[:-1]]) for key in keys}
    cells = {n: math.prod(len(axes[key]) for key in t.columns[:-1]) for n, t in tables.items()}
    if sum(cells.values()) > MOST_CELLS:
        largest = max(cells, key=lambda name: cells[name])
        what = f"the arrays would have {sum(cells.values()):,} cells, most in {largest}."
        raise DataError(Fault("", what, "name fewer tables, or take the sparse ones as frames."))
    arrays = {
        f"{name}_" if name in axes else name: (
            table.columns[:-1],
            _dense(table, axes),
            {key: value for key, value in attributes[name].items() if value},
        )
        for name, table in tables.items()
    }
    coordinates = {key: as_times(labels).to_numpy() for key, labels in axes.items()}
    dataset: Dataset = xarray.Dataset(arrays, coordinates)
    return dataset


def _axis(columns: list[pl.Series]) -> pl.Series:
    """The labels of some columns. The fullest one sets the order, as it may be that of time."""
    distinct = sorted((c.unique(maintain_order=True) for c in columns), key=len, reverse=True)
    if any(labels.dtype != distinct[0].dtype for labels in distinct):
        distinct = [labels.cast(pl.String) for labels in distinct]
    labels = pl.concat(distinct).unique(maintain_order=True)
    return labels.sort() if as_times(labels).dtype != pl.String else labels


def _dense(table: pl.DataFrame, axes: Mapping[str, pl.Series]) -> np.ndarray:
    *keys, values = table.iter_columns()
    is_text = values.dtype == pl.String
    shape = [len(axes[key.name]) for key in keys]
    array = np.full(shape, "", object) if is_text else np.full(shape, np.nan)
    if table.is_empty():
        return array
    places = []
    for key in keys:
        axis = axes[key.name]
        places.append(key.cast(axis.dtype).replace_strict(axis, range(len(axis))).to_numpy())
    given = (values.fill_null("") if is_text else values.cast(pl.Float64)).to_numpy()
    array[tuple(places)] = given if keys else given[0]
    return array


def write_netcdf(dataset: Dataset, path: Path) -> None:
    _optional("netCDF4")
    large = (name for name, array in dataset.items() if array.ndim and array.dtype.kind == "f")
    compressed = {name: {"zlib": True, "complevel": 1} for name in large}
    try:
        dataset.to_netcdf(path, engine="netcdf4", encoding=compressed)
    except (RuntimeError, ValueError) as error:  # the library's own, also for a full disk
        raise OSError(str(error)) from error


def _optional(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        fix = f"run `pip install {name}`."
        raise DieterError(Fault("", f"this needs {name}, which is not installed.", fix)) from error
