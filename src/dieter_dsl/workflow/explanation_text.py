"""An explanation as a screen of text."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from dieter_dsl.compiler.program import Ints
from dieter_dsl.errors import indexed_name
from dieter_dsl.language import Model

Entry = Mapping[str, Any]
MOST_TUPLES, MOST_RANGES = 3, 6
MOST_INPUTS, MOST_GROUPS, MOST_SAMPLES = 8, 8, 3
_MORE_TIME = "Allow more with --explain-time"


def labels_text(model: Model, labels: pl.Series, name: str, codes: Sequence[Ints]) -> str:
    """Such as `[north, wind], [south, wind]; Hour 5-9, 14`."""
    unordered, texts = [], []
    for dimension, members in zip(model.dimensions(name), codes, strict=True):
        base, *others = dimension.sets
        if not others and getattr(model.components[base], "ordered", False):
            texts.append(f"{dimension.key} {_ranges(labels, np.unique(members))}")
        else:
            unordered.append(members)
    if unordered:
        tuples = np.unique(np.column_stack(unordered), axis=0)
        shown = [indexed_name("", labels.gather(key)) for key in tuples[:MOST_TUPLES]]
        texts.insert(0, _some(shown, len(tuples)))
    return "; ".join(texts)


def _ranges(labels: pl.Series, codes: Ints) -> str:
    runs = np.split(codes, np.flatnonzero(np.diff(codes) > 1) + 1)
    shown = []
    for run in runs[:MOST_RANGES]:
        first, last = labels[int(run[0])], labels[int(run[-1])]
        joint = "-" if (first + last).isdigit() else " to "
        shown.append(first if len(run) == 1 else f"{first}{joint}{last}")
    return _some(shown, len(shown) + sum(map(len, runs[MOST_RANGES:])))


def _some(shown: Sequence[str], count: int) -> str:
    return ", ".join(shown) + (f" and {count - len(shown):,} more" if count > len(shown) else "")


def _counted(entries: Sequence[Entry], noun: str) -> str:
    count = sum(entry["count"] for entry in entries)
    if not count:
        return ""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def _title(entry: Entry, noun: str) -> str:
    count = f"({_counted([entry], noun)})" if entry["count"] > 1 else ""
    return " ".join(filter(None, [entry["name"], entry["labels"], count]))


def explanation_text(found: Entry, status: str, seconds: float) -> str:
    if found["variables"]:
        sections = [_runaway(found["variables"]), _inputs(found["inputs"], "their costs")]
    elif found["constraints"] or found["bounds"]:
        sections = [
            _verdict(found, seconds),
            _inputs(found["inputs"], "it"),
            _constraints(found["constraints"]),
            _bounds(found["bounds"]),
        ]
    elif found["timed_out"]:
        return (
            f"The {seconds:g} s for finding the cause ran out. {_MORE_TIME}, "
            "or try fewer steps (--hours, --resolution)."
        )
    elif "error" in found:
        return f"The search for the cause failed: {found['error']}"
    else:
        return (
            f"No cause was found: the model is {status} only within the solver's tolerances, "
            "or is badly scaled. Look at the coefficient ranges that `dieter build` prints."
        )
    return "\n\n".join(filter(None, map("\n".join, sections)))


def _verdict(found: Entry, seconds: float) -> Iterator[str]:
    integer = [entry for entry in found["bounds"] if entry["side"] == "integer"]
    bounds = [entry for entry in found["bounds"] if entry["side"] != "integer"]
    counts = _counted(found["constraints"], "row"), _counted(bounds, "bound")
    what = " and ".join(filter(None, counts))
    if integer:
        yield f"{what} can hold with fractions, but not with whole numbers."
    elif what == "1 row":
        yield "1 row cannot hold."
    else:
        yield f"{what} cannot hold together."
    if found["timed_out"]:
        yield (
            f"The {seconds:g} s for shrinking this conflict ran out, so some of it may be "
            f"innocent. {_MORE_TIME}."
        )


def _inputs(inputs: Sequence[Entry], subject: str) -> Iterator[str]:
    if inputs:
        yield f"Inputs behind {subject}, likeliest first:"
    for entry in inputs[:MOST_INPUTS]:
        hint = {"higher": ", too low?", "lower": ", too high?", None: ""}[entry["try"]]
        others = f"; and {entry['others']:,} more like it" if entry["others"] else ""
        place = entry["place"] or "the default"
        yield f"  {entry['name']} = {entry['value']}{hint} ({place}){others}"
    if rest := list(dict.fromkeys(e["name"].partition("[")[0] for e in inputs[MOST_INPUTS:])):
        yield f"  Also {', '.join(rest)}"


def _constraints(constraints: Sequence[Entry]) -> Iterator[str]:
    if constraints:
        yield "Constraints:"
    # Of a conflict that takes in much of the model, most is plumbing.
    count = MOST_GROUPS if len(constraints) <= 2 * MOST_GROUPS else MOST_SAMPLES
    for place, entry in enumerate(constraints[:count]):
        yield f"  {_title(entry, 'row')}"
        yield f"      {entry['equation']}"
        if place < MOST_SAMPLES:
            yield f"      {entry['sample']}"
    if rest := constraints[count:]:
        yield f"  Also {', '.join(entry['name'] for entry in rest)} (in full with --json)"


def _bounds(bounds: Sequence[Entry]) -> Iterator[str]:
    if bounds:
        yield "Bounds:"
    # Where there are many, those that only say "not negative" share a line.
    plain = [e for e in bounds if e["equation"].endswith(" >= 0") and len(bounds) > MOST_SAMPLES]
    for entry in bounds:
        if entry not in plain:
            is_number = entry["sample"].split()[-1] == entry["equation"].split()[-1]
            sample = "" if is_number else f", so {entry['sample']}"
            yield f"  {_title(entry, 'bound')}: {entry['equation']}{sample}"
    if plain:
        yield f"  Not negative: {', '.join(entry['name'] for entry in plain)}"


def _runaway(variables: Sequence[Entry]) -> Iterator[str]:
    yield "The objective improves without end as these variables run away, and no row stops them:"
    for entry in variables[:MOST_GROUPS]:
        cost = f"; {entry['sample']} has the objective coefficient {entry['cost']:.6g}"
        movement = f"  {_title(entry, 'column')} goes {entry['direction']}"
        yield movement + cost if entry["cost"] else movement
    if rest := variables[MOST_GROUPS:]:
        yield f"  Also {', '.join(entry['name'] for entry in rest)} (in full with --json)"
    yield "Give one of them a bound or a constraint, or correct its cost."
