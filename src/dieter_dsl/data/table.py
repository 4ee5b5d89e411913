"""A table as it was read, and what was found wrong while reading."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NoReturn

import numpy as np
import polars as pl
from numpy.typing import NDArray

from dieter_dsl.errors import DataError, Fault, nearest

Decimal = Literal[".", ",", "likely .", "unknown"]
MOST_FAULTS_OF_A_KIND = 8
_NEARLY = 0.8


@dataclass(eq=False)
class Table:
    """Columns of any type. A heading may be blank, or stand twice."""

    place: str
    headings: list[str]
    columns: list[pl.Series]
    rows: NDArray[np.int32]
    """The number by which its owner knows each row."""
    decimal: Decimal = "likely ."
    """The decimal mark of its text. Where it is not certain, `1,234` is refused."""
    overrides: bool = False
    """Whether it was given in Python, on top of a folder."""
    unlabelled: int = 0
    """How many leading columns are an index without a name."""
    levels: tuple[str, ...] = ()
    """The names of the levels that its headings are made of, if it is a pandas frame."""
    uncalculated: frozenset[str] = frozenset()
    """The text of the formulas that no spreadsheet has worked out."""

    def where(self, row: int | None = None, column: int | None = None) -> str:
        heading = None if column is None else self.headings[column]
        return cell_place(self.place, None if row is None else self.rows[row], heading)


def cell_place(table: str, row: int | None = None, heading: str | None = None) -> str:
    row_part = f", row {row}" if row is not None else ""
    return table + row_part + (f", column {heading}" if heading else "")


@dataclass
class Findings:
    """Collects errors, so that they are all reported at once."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)

    def error(self, where: str, what: str, fix: str) -> None:
        self.faults.append(Fault(where, what, fix))

    def warn(self, where: str, what: str, fix: str) -> None:
        self.warnings.append(Fault(where, what, fix))

    def each(self, places: Sequence[int] | NDArray[np.intp], fault: Callable[[int], Fault]) -> None:
        """One fault for each of the first places, and a count of the rest."""
        self.faults += [fault(int(place)) for place in places[:MOST_FAULTS_OF_A_KIND]]
        if (more := len(places) - MOST_FAULTS_OF_A_KIND) > 0:
            last = self.faults.pop()
            self.error(last.where, f"{last.what} {more} more like it follow.", last.fix)

    def stop(self, *faults: Fault) -> NoReturn:
        raise DataError(*self.faults, *faults)


@functools.lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """A name without what people vary in typing it: case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFC", name).casefold())


def same_name(name: str, known: Iterable[str]) -> str | None:
    """The one known name that `name` spells."""
    names = list(dict.fromkeys(known))
    alike = [name] if name in names else [n for n in names if folded(n) == folded(name)]
    return alike[0] if len(alike) == 1 else None


def near_name(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is probably a slip for, is short for, or has a unit added to."""
    names = list(known)
    bare = re.sub(r"\s*[(\[].*", "", name)
    jumbled = (n for n in names if len(n) > 2 and sorted(folded(n)) == sorted(folded(name)))
    # One word, such as Demand beside DemandZone, may well head a note.
    is_phrase = re.search(r"[a-z][A-Z]|\w[ _-]\w", name)
    longer = (n for n in names if is_phrase and folded(n).startswith(folded(name)))
    close = same_name(bare, names) or nearest(name, names, _NEARLY)
    return close or next(jumbled, None) or next(longer, None)


def listed(names: Iterable[str], most: int = 8) -> str:
    items = list(names)
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest
