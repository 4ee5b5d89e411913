"""Timestamps set the lengths of a step and of a year, or must agree with them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from dieter_dsl.data.calendar import COMMON_YEAR, LEAP_YEAR, Spacing
from dieter_dsl.data.members import Coder
from dieter_dsl.data.settings import Setting
from dieter_dsl.data.table import Findings
from dieter_dsl.language import tree
from dieter_dsl.language.components import InputDef


def settings_from_steps(given: Mapping[str, Setting], coder: Coder) -> dict[str, Setting]:
    """Those that were not given."""
    inferred = {}
    settings = {c.name: c for c in coder.layout.settings.values()}
    for name, spacing in coder.spacing.items():
        steps, place = coder.layout.base_sets[name], coder.homes[name].table.place
        assert steps.step is not None
        step, year = settings[steps.step.name], settings.get(steps.year or "")
        _check_step(step, given.get(step.column), spacing, place, coder.findings)
        for c, hours in _lengths(step, year, spacing):
            if c.column not in given:
                inferred[c.column] = Setting(hours, hours, place, is_inferred=True)
        if year:
            length = _value(step, {**given, **inferred})
            _check_year(year, given.get(year.column), spacing, length, place, coder.findings)
    return inferred


def _value(c: InputDef, given: Mapping[str, Setting]) -> float:
    return given[c.column].number if c.column in given else getattr(c.default, "value", 0)


def _lengths(
    step: InputDef, year: InputDef | None, spacing: Spacing
) -> Iterator[tuple[InputDef, float]]:
    if spacing.are_times:
        yield step, spacing.step
    if year and spacing.year and year.default != tree.Number(spacing.year):
        yield year, spacing.year


def _check_step(
    c: InputDef, given: Setting | None, spacing: Spacing, place: str, findings: Findings
) -> None:
    apart = spacing.step
    if given and spacing.are_times and abs(given.number - apart) > 1e-3 * apart:
        findings.error(
            given.place,
            f"{c.column} is {given.number:g}, but the times in {place} are {apart:g} h apart.",
            f"set it to {apart:g}, or leave it out; for longer steps use --resolution.",
        )
    elif not given and not spacing.are_times and apart != 1:
        findings.warn(
            place,
            f"the steps are numbered {apart:g} apart, but {c.column} is not set.",
            f"set {c.column} to the hours in one step; only timestamps set it themselves.",
        )


def _check_year(
    c: InputDef,
    given: Setting | None,
    spacing: Spacing,
    step: float,
    place: str,
    findings: Findings,
) -> None:
    """Numbered steps do not say which year they are, and a given length is kept."""
    hours = given.number if given else getattr(c.default, "value", None)
    is_leap_year = round(spacing.count * step) == LEAP_YEAR and (given or not spacing.year)
    if is_leap_year and hours == COMMON_YEAR:
        findings.warn(
            given.place if given else place,
            f"the steps last {LEAP_YEAR} h, as a leap year does, but {c.column} is {hours:g}.",
            f"set {c.column} to {LEAP_YEAR}, for each step to count once.",
        )
