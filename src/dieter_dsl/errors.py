"""The errors that a user can cause. Each says where, what, and how to fix it."""

from __future__ import annotations

import csv
import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

MOST_FAULTS_SHOWN = 30


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong, or suspect, in a model, its data or an option.

    An error has them as `faults`. Each has `where`, `what` and `fix`.

    >>> from dieter_dsl import Fault
    >>> print(Fault("load.csv, row 3", "the cell is empty.", "fill it in."))
    load.csv, row 3: the cell is empty.
      Fix: fill it in.
    """

    where: str
    what: str
    fix: str = ""
    source: str = ""
    """The offending line of a model file."""

    def __str__(self) -> str:
        lines = [f"{self.where}: {self.what}" if self.where else self.what]
        lines += [f"    {self.source}"] if self.source else []
        lines += [f"  Fix: {self.fix}"] if self.fix else []
        return "\n".join(lines)


class DieterError(Exception):
    """Bad input of any kind. The command line prints it and exits with 2.

    >>> from dieter_dsl import DieterError, solve
    >>> try:
    ...     solve("transport", "transport", settings={"Freight": "dear"})
    ... except DieterError as error:
    ...     print(len(error.faults))
    1
    """

    def __init__(self, *faults: Fault | str) -> None:
        self.faults = tuple(
            dict.fromkeys(Fault("", f) if isinstance(f, str) else f for f in faults)
        )
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return listing(self.faults)


class ModelError(DieterError):
    """A model file or a variant is wrong, whatever the data.

    >>> from dieter_dsl import ModelError, load_model
    >>> try:
    ...     load_model("transprot")
    ... except ModelError as error:
    ...     print(error.faults[0].fix)
    did you mean 'transport'?
    """


class DataError(DieterError):
    """The data does not fit the model.

    >>> from dieter_dsl import DataError, solve
    >>> try:
    ...     solve("transport", "transport", tables={"Capacity": {"seatle": 350}})
    ... except DataError as error:
    ...     print(error.faults[0].what)
    'seatle' is not in Plants.
    """


class SolverError(DieterError):
    """A solver is missing or refuses an option, or a result lacks what was asked of it.

    >>> from dieter_dsl import SolverError, solve
    >>> small = {"Capacity": {"seattle": 1, "san-diego": 1}}
    >>> try:
    ...     solve("transport", "transport", tables=small).value("Ship")
    ... except SolverError as error:
    ...     print(str(error).splitlines()[0])
    The status is infeasible, so there are no values or duals.
    """


def listing(faults: Sequence[Fault], noun: str = "problems") -> str:
    """The first faults in full, and a count of them all."""
    lines = [str(fault) for fault in faults[:MOST_FAULTS_SHOWN]]
    if len(faults) > MOST_FAULTS_SHOWN:
        lines.append(f"{len(faults)} {noun} in all; the first {MOST_FAULTS_SHOWN} are shown.")
    elif len(faults) > 1:
        lines.append(f"{len(faults)} {noun} in all.")
    return "\n".join(lines)


def indexed_name(name: str, labels: Iterable[object]) -> str:
    """`Name[a, b]`; or `Name`, with no labels."""
    texts = [str(label) for label in labels]
    return f"{name}[{', '.join(texts)}]" if texts else name


def name_and_labels(text: str, place: str) -> tuple[str, list[str]]:
    """The parts of `Name[a, "b, c"]`, as a user has typed it at `place`."""
    match = re.fullmatch(r"\s*(\w+)\s*(?:\[(.*)\])?\s*", text)
    if not match:
        raise DieterError(Fault(place, "this is no name with labels.", "write Name[label, label]."))
    labels = next(csv.reader([match[2]], skipinitialspace=True)) if match[2] else []
    return match[1], [label.strip() for label in labels]


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name most like `name`, letter case aside."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    matches = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def suggest(name: str, known: Iterable[str]) -> str:
    """A remedy for a name that is not among `known`."""
    names = list(known)
    if close := nearest(name, names):
        return f"did you mean {close!r}?"
    if not names:
        return "there are none to choose from."
    return f"use one of {', '.join(names[:12])}{', ...' if len(names) > 12 else '.'}"
