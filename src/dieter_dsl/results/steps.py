"""Says what a result's yearly figures rest on, wherever they are shown."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from dieter_dsl.language import Model, tree
from dieter_dsl.language.components import BaseSetDef, InputDef, VariableDef
from dieter_dsl.results.result import Result

HOURS_IN_A_YEAR, HOURS_IN_A_LEAP_YEAR = 8760, 8784


def run_note(result: Result) -> str | None:
    """Which steps stand for the year, how long that is, and whose capacities are held."""
    notes = [steps_note(result)]
    for name in (steps.year for steps in result.model.all(BaseSetDef)):
        if name and name in result.manifest["tables"]:
            hours = result.scalar(name)
            if not HOURS_IN_A_YEAR <= hours <= HOURS_IN_A_LEAP_YEAR:
                notes.append(f"The yearly figures are for {hours:,g} h, which is {name}.")
    if place := result.manifest.get("fix"):
        notes.append(f"The capacities are held at those of {place}, so prices need not cover them.")
    return " ".join(filter(None, notes)) or None


def steps_note(result: Result) -> str | None:
    """A sentence; or None if the solve covered all that its figures claim to."""
    kept, resolution = result.manifest["hours"], result.manifest["resolution"]
    window = f"first {kept:,} steps of the data" if kept else ""
    if start := result.manifest.get("start"):
        window = f"{kept:,} steps of the data from step {start}"
    if periods := result.manifest.get("periods"):
        return _periods_note(periods, window, resolution, _is_yearly(result.model))
    if not _is_yearly(result.model):
        return f"Only the {window} are solved." if kept else None
    count, length = _extent(result) or (None, None)
    merged = f", merged into steps of {resolution:g} h," if resolution else ""
    if count and length and HOURS_IN_A_YEAR <= round(count * length) <= HOURS_IN_A_LEAP_YEAR:
        is_coarse = resolution and length > 1
        return f"{count:,} merged steps of {length:g} h stand for the year." if is_coarse else None
    covered = f" ({count * length:,g} h in all)" if count and length else ""
    if kept:
        return f"The {window}{covered}{merged} stand for the year."
    return f"The steps of the data{covered}{merged} stand for the year." if covered else None


def _periods_note(periods: dict[str, Any], window: str, resolution: Any, is_yearly: bool) -> str:
    count, hours = periods["count"], periods["hours"]
    noun = {24: "day", 168: "week"}.get(hours and round(hours, 1), "period")
    subject = f"1 typical {noun}" if count == 1 else f"{count:,} typical {noun}s"
    if noun == "period":
        subject += f" of {hours:g} h" if hours else f" of {periods['steps']:,} steps"
    if window:
        subject += f" among the {window}"
    if resolution:
        subject += f", in steps of {resolution:g} h,"
    verb = "stands" if count == 1 else "stand"
    return f"{subject} {verb} for {'the year' if is_yearly else 'all the steps'}."


def run_notes(results: Iterable[tuple[str, Result]]) -> list[str]:
    """For some labelled results: one sentence if it holds for all, else one for each group."""
    groups: dict[str | None, list[str]] = {}
    for label, result in results:
        groups.setdefault(run_note(result), []).append(label)
    if len(groups) == 1:
        return [note for note in groups if note]
    whole = "Every step is solved."
    return [f"{'; '.join(labels)}: {note or whole}" for note, labels in groups.items()]


def _is_yearly(model: Model) -> bool:
    """Whether a model of time steps gives figures for a year, by its own account."""
    has_steps = any(steps.step for steps in model.all(BaseSetDef))
    docs = (component.doc.lower() for component in model.components.values())
    return has_steps and any("year" in doc or "annual" in doc for doc in docs)


def _extent(result: Result) -> tuple[int, float] | None:
    """The number of steps and their length. Only a result with tables can tell."""
    model, stored = result.model, result.manifest["tables"]
    steps = next(steps for steps in model.all(BaseSetDef) if steps.step)
    assert steps.step is not None
    series = [c for c in (*model.all(InputDef), *model.all(VariableDef)) if c.name in stored]
    for component in sorted(series, key=lambda c: len(c.indices)):
        if component.domain[-1:] == (tree.Named(steps.name),):
            labels = result.table(component.name)[:, len(model.dimensions(component.name)) - 1]
            if len(labels):
                return labels.n_unique(), result.scalar(steps.step.name)
    return None
