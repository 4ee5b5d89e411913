"""The way in: from a folder, a workbook or Python objects to a `Case`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from dieter_dsl.data.binding import CaseReader
from dieter_dsl.data.case import Case
from dieter_dsl.data.layout import Layout
from dieter_dsl.data.settings import GivenSetting
from dieter_dsl.data.steps import hours_of, merged_steps, window_of
from dieter_dsl.data.supplied import Supplied
from dieter_dsl.data.table import Findings
from dieter_dsl.errors import DataError, Fault
from dieter_dsl.language.model import Model

CaseSource = str | os.PathLike[str] | Mapping[str, Any] | None


def load_case(
    model: Model,
    source: CaseSource = None,
    *,
    tables: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    hours: int | None = None,
    resolution: float | str | None = None,
) -> Case:
    """The data for a model; or a `DataError` that lists all that is wrong with it.

    `source` is a folder, a workbook, or a mapping like `tables`. `tables` maps the name of a table,
    a set or a parameter to a frame, Series, dict, list, array or single value. It overrides
    `source`, as `settings` does. `hours` keeps the first steps, and `resolution` then merges them.
    """
    case = read_case(
        model, source, tables=tables, settings=settings, hours=hours, resolution=resolution
    )
    if case.faults:
        raise DataError(*case.faults)
    return case


def read_case(
    model: Model,
    source: CaseSource = None,
    *,
    tables: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    hours: int | None = None,
    resolution: float | str | None = None,
) -> Case:
    """As `load_case`, but errors that leave the rest readable go into `Case.faults`."""
    layout, findings = Layout(model), Findings()
    try:
        supplied = Supplied(layout, findings)
        supplied.add_objects({} if tables is None else tables, overrides=True)
        name = ""
        if isinstance(source, Mapping):
            supplied.add_objects(source, overrides=False)
        elif isinstance(source, str | os.PathLike):
            path = Path(source).expanduser()
            supplied.add_files(path)
            name = path.resolve().name if path.is_dir() else path.stem
        elif source is not None:
            fix = "give a folder, a workbook, or a dict of tables by name."
            raise DataError(Fault("", f"a {type(source).__name__} is not a case.", fix))
        supplied.settings.append(
            [GivenSetting(k, v, f"--set {k}") for k, v in (settings or {}).items()]
        )
        case = CaseReader(supplied).case()
        if hours is not None:
            case = window_of(case, layout, hours)
        if resolution is not None:
            case = merged_steps(case, layout, hours_of(resolution))
    except DataError as error:
        raise DataError(*findings.faults, *error.faults) from None
    faults, warnings = (tuple(dict.fromkeys(f)) for f in (findings.faults, findings.warnings))
    return replace(case, name=name, faults=faults, warnings=warnings)
