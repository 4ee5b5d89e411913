"""Two results side by side: what was changed, and what that did."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from dieter_dsl.errors import DataError, Fault, indexed_name
from dieter_dsl.language import components as parts
from dieter_dsl.results import Result, figures, load_result
from dieter_dsl.results.figures import exact
from dieter_dsl.results.plans import as_plan
from dieter_dsl.results.steps import run_notes, steps_note
from dieter_dsl.studies.comparison_text import as_markdown, as_text
from dieter_dsl.typeset import Diff, diff

A, B, CHANGE = "a", "b", "change"
EXAMPLES = 3
# With a smaller share of their names in common, two models are not versions of one.
LEAST_IN_COMMON = 0.5
DIFFERENT_STEPS = (
    "Warning: A and B are solved on different steps, which alone can change every figure. "
    "Solve both on the same steps to see the effect of anything else."
)


@dataclass(frozen=True)
class Effect:
    """One figure in both results."""

    name: str
    title: str
    unit: str | None
    table: pl.DataFrame
    """The keys, then `a`, `b` and `change`. What a result lacks is null; noise is no change."""
    is_main: bool

    @property
    def keys(self) -> list[str]:
        return self.table.columns[:-3]

    @property
    def changed(self) -> pl.DataFrame:
        is_one_sided = pl.col(A).is_null() != pl.col(B).is_null()
        return self.table.filter((pl.col(CHANGE) != 0) | is_one_sided)


@dataclass(frozen=True, repr=False)
class Comparison:
    """Two results side by side. Get one from `compare`; it prints as text.

    >>> from dieter_dsl import compare, solve
    >>> a, b = (solve("transport", "transport", settings={"Freight": f}) for f in (1, 2))
    >>> compare(a, b).effects["Cost"].table.rows()
    [('Total', 1707.5, 3415.0, 1707.5)]
    """

    a: Result
    b: Result
    names: tuple[str, str]
    model_diff: Diff | None
    """None if the two models have little in common."""
    inputs: tuple[str, ...]
    """The settings and data that differ, a sentence each."""
    effects: dict[str, Effect]
    """By name: the objective by part, and each report that is no time series."""
    notes: tuple[str, ...]
    """Why something is not compared, or should be compared with care."""
    steps: tuple[str, ...] = ()
    """Which steps stand for the year, unless both results solve all of them."""

    def __repr__(self) -> str:
        return self.document().rstrip()

    def document(self, format: str = "text", *, everything: bool = False) -> str:
        """As "text" or "markdown": the main figures, or `everything`."""
        if format not in ("text", "markdown"):
            raise DataError(Fault("", f"there is no format {format!r}.", "use text or markdown."))
        return (as_text if format == "text" else as_markdown)(self, everything)

    def to_dict(self) -> dict[str, Any]:
        """Plain data, ready for JSON."""
        kept = "model", "variants", "case", "status", "objective"
        content: dict[str, Any] = {
            side: {"name": name, **{key: result.manifest[key] for key in kept}}
            for side, name, result in zip((A, B), self.names, (self.a, self.b), strict=True)
        }
        content["model_diff"] = None
        if self.model_diff is not None:
            content["model_diff"] = {
                verb: [change.name for change in getattr(self.model_diff, verb)]
                for verb in ("added", "removed", "changed")
            }
            if indexed := [change.name for change in self.model_diff.indexed]:
                content["model_diff"]["indexed"] = indexed
        effects = {
            name: {"title": effect.title, "unit": effect.unit, "rows": effect.table.to_dicts()}
            for name, effect in self.effects.items()
        }
        content |= {"inputs": [*self.inputs], "effects": effects, "notes": [*self.notes]}
        return content | {"steps": [*self.steps]}


def compare(a: Result | str | os.PathLike[str], b: Result | str | os.PathLike[str]) -> Comparison:
    """How the model and the inputs differ from result `a` to result `b`, and the effect.

    Each is a result or its folder. A note warns if they are solved on different steps.

    >>> from dieter_dsl import compare, solve
    >>> a, b = (solve("transport", "transport", settings={"Freight": f}) for f in (1, 2))
    >>> compare(a, b).inputs
    ('Freight: 1 → 2',)
    """
    first, second = (r if isinstance(r, Result) else load_result(r) for r in (a, b))
    first, second = (as_plan(r.incumbent or r) for r in (first, second))
    name_a, name_b = (figures.name_of(r) if isinstance(r, Result) else str(Path(r)) for r in (a, b))
    notes = []
    old, new = first.model.components.keys(), second.model.components.keys()
    are_related = len(old & new) >= LEAST_IN_COMMON * min(len(old), len(new))
    if not are_related:
        notes.append("These are results of different models, so their figures are not compared.")
    for side, result in ("A", first), ("B", second):
        if result.objective is None:
            status = result.status.replace("_", " ")
            notes.append(f"{side} has no optimum ({status}), so there are no figures to compare.")
    effects = {} if notes else {e.name: e for e in _effects(first, second, notes)}
    steps = run_notes([("A", first), ("B", second)])
    if effects and steps_note(first) != steps_note(second):
        notes.insert(0, DIFFERENT_STEPS)
    for side, result in ("A", first), ("B", second):
        notes += [f"{side} has a warning. {warning}" for warning in result.warnings]
    return Comparison(
        first,
        second,
        (name_a, name_b),
        diff(first.model, second.model) if are_related else None,
        tuple(_changed_inputs(first, second)) if are_related else (),
        effects,
        tuple(notes),
        tuple(steps),
    )


def _effects(a: Result, b: Result, notes: list[str]) -> Iterator[Effect]:
    old, new = a.model.objective, b.model.objective
    if (old.maximize, a.unit(old.name)) == (new.maximize, b.unit(new.name)):
        title = figures.title_of(b.model, new.name)
        yield Effect(new.name, title, b.unit(new.name), _objective_table(a, b), True)
    else:
        notes.append("The objectives differ in sense or in unit, so they are not compared.")
    names = [figures.headlines_of(r.model) + figures.figures_of(r.model) for r in (a, b)]
    main = {name for r in (a, b) for name in figures.headlines_of(r.model)}
    for name in dict.fromkeys(names[0] + names[1]):
        holders = [r for r in (a, b) if _has_values(r, name)]
        model = holders[-1].model
        if figures.time_key(model, name) and figures.reports_of(model):
            continue
        frames = [figures.without_noise(table) for table in _alike(name, holders)]
        if len({(r.unit(name), *f.columns) for r, f in zip(holders, frames, strict=True)}) > 1:
            notes.append(f"{name} differs in its unit or its sets, so it is not compared.")
            continue
        empty = frames[0].clear(0 if frames[0].width > 1 else 1)
        table = _paired(*(frames.pop(0) if _has_values(r, name) else empty for r in (a, b)))
        is_single = len(model.dimensions(name)) == len(model.components[name].added)
        is_main = name in main or is_single or figures.needs_duals(model, name)
        title, unit = figures.title_of(model, name), holders[0].unit(name)
        yield Effect(name, title, unit, _with_change(table), is_main)


def _alike(name: str, results: Sequence[Result]) -> list[pl.DataFrame]:
    """Each one's table. One that lacks an index that a variant added serves for every member."""
    tables, added = (
        [r.value(name) for r in results],
        [r.model.components[name].added for r in results],
    )
    members = {
        over: table.select(key).unique(maintain_order=True)
        for table, sets in zip(tables, added, strict=True)
        for over, key in zip(sets, table.columns, strict=False)
    }
    keys = [members[over].columns[0] for over in sorted(members)]
    for place, table in enumerate(tables):
        for labels in (m for m in members.values() if m.columns[0] not in table.columns):
            table = labels.join(table, how="cross", maintain_order="left_right")
        tables[place] = table.select(*keys, pl.exclude(keys))
    return tables


def _has_values(result: Result, name: str) -> bool:
    return isinstance(result.model.components.get(name), parts.Quantity)


def _objective_table(a: Result, b: Result) -> pl.DataFrame:
    """A part that one objective lacks adds nothing to it."""
    old, new = a.objective_parts, b.objective_parts
    names = list(old | new) if len(old | new) > 1 else []
    rows: list[tuple[Any, ...]] = [(n, old.get(n, 0.0), new.get(n, 0.0)) for n in names]
    rows.append(("Total", a.objective, b.objective))
    schema = {"Part": pl.String, A: pl.Float64, B: pl.Float64}
    return _with_change(pl.DataFrame(rows, schema, orient="row"))


def _paired(a: pl.DataFrame, b: pl.DataFrame) -> pl.DataFrame:
    """Keys are text, since one case may number its steps and the other date them."""
    keys = a.columns[:-1]
    free = {key: f"{key}_" for key in keys if key in (A, B, CHANGE)}
    frames = [frame.cast(dict.fromkeys(keys, pl.String)).rename(free) for frame in (a, b)]
    return figures.side_by_side(frames, [A, B])


def _with_change(table: pl.DataFrame) -> pl.DataFrame:
    change = pl.col(B) - pl.col(A)
    noise = figures.noise_among([*table[A], *table[B]])
    change = pl.when(change.abs() <= noise).then(0.0).otherwise(change)
    return table.with_columns(change.alias(CHANGE))


def _changed_inputs(a: Result, b: Result) -> Iterator[str]:
    for key, word in ("case", "Case"), ("hours", "Steps kept"), ("resolution", "Resolution"):
        if a.manifest[key] != b.manifest[key]:
            yield f"{word}: {exact(a.manifest[key] or None)} → {exact(b.manifest[key] or None)}"
    for key, word in ("start", "First step"), ("fix", "Capacities held at"):
        if a.manifest.get(key) != b.manifest.get(key):
            yield f"{word}: {exact(a.manifest.get(key))} → {exact(b.manifest.get(key))}"
    inputs = {c.name: c for r in (a, b) for c in r.model.all(parts.InputDef)}
    by_member = {c.name for r in (a, b) for c in r.model.all(parts.InputDef) if c.added}
    settings = [figures.settings_of(a), figures.settings_of(b)]
    for name in settings[0] | settings[1]:
        if name not in by_member and settings[0].get(name) != settings[1].get(name):
            yield f"{name}: {exact(settings[0].get(name))} → {exact(settings[1].get(name))}"
    if a.manifest["input_hash"] == b.manifest["input_hash"]:
        return
    if a.objective is None or b.objective is None:
        yield "The data may differ too: a result without an optimum keeps no tables to tell by."
        return
    for name in (name for name, c in inputs.items() if c.indices or name in by_member):
        if all(isinstance(r.model.components.get(name), parts.InputDef) for r in (a, b)):
            yield from _changed_values(name, *_alike(name, (a, b)))


def _changed_values(name: str, a: pl.DataFrame, b: pl.DataFrame) -> Iterator[str]:
    if a.equals(b):
        return
    if a.columns != b.columns or a.dtypes[-1] != b.dtypes[-1]:
        yield f"{name}: given over other sets, or in another form"
        return
    changed = _paired(a, b).filter(pl.col(A).ne_missing(pl.col(B)))
    if changed.is_empty():
        return
    examples = [
        f"{indexed_name('', key)} {exact(old)} → {exact(new)}"
        for *key, old, new in changed.head(EXAMPLES).rows()
    ]
    more = f"; and {len(changed) - EXAMPLES:,} more" if len(changed) > EXAMPLES else ""
    yield f"{name}: {'; '.join(examples)}{more}"
