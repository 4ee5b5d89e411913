"""From run options to the model and the case that are compiled. Every command comes this way."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from dieter_dsl.data import Case, read_case
from dieter_dsl.data.layout import Layout
from dieter_dsl.data.steps import hours_of, merged_steps, refuse_option, window_of
from dieter_dsl.errors import DataError
from dieter_dsl.forking import refuse_if_forked
from dieter_dsl.language import Model, load_model
from dieter_dsl.language.loading import bundled
from dieter_dsl.language.units import check_units
from dieter_dsl.periods.shortening import on_periods
from dieter_dsl.periods.weighting import unweighted_sums
from dieter_dsl.workflow.case_variants import with_case_variants
from dieter_dsl.workflow.fixing import held_at
from dieter_dsl.workflow.options import RunOptions


def model_for(options: RunOptions) -> Model:
    """The checked model that the case is read for, with its variants and those of the case."""
    case = find_case(options) if options.case_variants else None
    model = with_case_variants(load_model(options.model), case, options.variants)
    check_units(model)
    return model


def prepare(model: Model, options: RunOptions) -> tuple[Model, Case]:
    """What is compiled, given the model from `model_for`."""
    return shaped(model, whole_case(model, options), options)


def whole_case(model: Model, options: RunOptions) -> Case:
    """The case with all of its steps."""
    refuse_if_forked()
    return read_case(model, find_case(options), tables=options.tables, settings=options.settings)


def shaped(model: Model, case: Case, options: RunOptions) -> tuple[Model, Case]:
    """The model and the whole case as the options ask for them, such as on fewer steps."""
    layout, linked = Layout(model), model
    try:
        if options.hours is not None or options.start is not None:
            case = window_of(case, layout, options.hours, options.start)
        if options.resolution is not None:
            case = merged_steps(case, layout, hours_of(options.resolution))
        if options.periods is not None:
            periods, length = _located(options.periods, options), options.period_length
            linked, case = on_periods(model, case, periods, length, options.kept_periods)
        elif options.period_length is not None:
            refuse_option("period-length", "there are no periods.", "give --periods N too.")
        case = replace(case, warnings=(*case.warnings, *unweighted_sums(model, case)))
        if options.fix is not None:
            return held_at(_located(options.fix, options), linked, case)
    except DataError as error:
        raise DataError(*case.faults, *error.faults) from None
    return linked, case


def _located(source: Any, options: RunOptions) -> Any:
    if not isinstance(source, str | os.PathLike):
        return source
    path = Path(source).expanduser()
    return path if Path.cwd() == options.working_folder else options.working_folder / path


def find_case(options: RunOptions) -> Any:
    """A name that is no path may be a shipped case, such as `example`."""
    case = options.case
    if not isinstance(case, str | os.PathLike):
        return case
    path = options.working_folder / Path(case).expanduser()
    is_name = isinstance(case, str) and case.isidentifier() and not os.path.exists(path)
    if is_name and (bundled("data") / case).is_dir():
        return bundled("data") / case
    return case if Path.cwd() == options.working_folder else path
