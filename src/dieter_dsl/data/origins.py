"""Remembers where each value stood, for the messages of those who find it wrong later."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dieter_dsl.data.case import Codes, Origin
from dieter_dsl.data.table import cell_place


@dataclass(frozen=True)
class Region:
    """Cells of one table. Its rows give some places of a key, and its headings the others."""

    table: str
    down: tuple[int, ...]
    """The places of a key that the rows give."""
    row_keys: Codes
    rows: NDArray[np.int32]
    column_keys: Codes
    headings: tuple[str, ...]

    @property
    def across(self) -> list[int]:
        width = self.row_keys.shape[1] + self.column_keys.shape[1]
        return [place for place in range(width) if place not in self.down]

    @property
    def place(self) -> str:
        return cell_place(self.table, None, None if self.across else self.headings[0])

    def locate(self, key: tuple[int, ...]) -> str | None:
        """A key that is cut short stands for the first cell that it leads to."""
        row, column = (
            _find(self.row_keys, self.down, key),
            _find(self.column_keys, self.across, key),
        )
        if row is None or column is None:
            return None
        whole_column = min(self.down, default=0) >= len(key)
        return cell_place(
            self.table, None if whole_column else self.rows[row], self.headings[column]
        )


def _find(keys: Codes, places: tuple[int, ...] | list[int], key: tuple[int, ...]) -> int | None:
    matches = np.ones(len(keys), bool)
    for column, place in enumerate(places):
        if place < len(key):
            matches &= keys[:, column] == key[place]
    return int(matches.argmax()) if matches.any() else None


@dataclass(frozen=True)
class TableOrigin:
    regions: tuple[Region, ...]
    """Those that override others come first."""
    expected: str
    """Where to put it, if no table has it."""

    def locate(self, key: tuple[int, ...] | None) -> str | None:
        if key is None:
            return " or ".join(region.place for region in self.regions) or self.expected
        return next(filter(None, (region.locate(key) for region in self.regions)), None)


@dataclass(frozen=True)
class FixedOrigin:
    """A setting, or a set that the model lists."""

    place: str

    def locate(self, key: tuple[int, ...] | None) -> str | None:
        return self.place


@dataclass(frozen=True)
class KeptOrigin:
    """Finds a step at its place before others were left out. Steps have the codes from `start`."""

    origin: Origin
    start: int
    places: NDArray[np.intp]

    def locate(self, key: tuple[int, ...] | None) -> str | None:
        if key is not None:
            steps = range(self.start, self.start + len(self.places))
            key = tuple(
                self.start + int(self.places[c - self.start]) if c in steps else c for c in key
            )
        return self.origin.locate(key)
