"""Data that has been bound to a model: integer codes and numbers, and where each came from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

import numpy as np
import polars as pl
from numpy.typing import NDArray

from dieter_dsl.errors import Fault
from dieter_dsl.language import tree
from dieter_dsl.language.components import InputDef

Codes = NDArray[np.int32]


@dataclass(frozen=True)
class Members:
    """The labels of all base sets, in one list. A label's code is its place in that list.

    Each base set, and each parameter's list of words, has its own range of codes. So one label in
    two sets is two members, and a union of sets needs no recoding. Within an ordered set the codes
    follow its order; within another they follow the sorted labels, whatever order the tables have.
    """

    labels: pl.Series
    ranges: Mapping[str, range]


class Origin(Protocol):
    """Where the values of a set or a parameter stand, for messages."""

    def locate(self, key: tuple[int, ...] | None) -> str | None:
        """Such as `technologies.csv, row 7, column Lifetime`; None if no row has this key.

        `key` has one code for each index. The place of an empty cell, or of a cell in an absent
        column, is found too. With no key, the answer is the table (and column) alone.
        """


@dataclass(frozen=True)
class Values:
    """What the data gives for a parameter. Defaults are not filled in."""

    keys: Codes
    """Distinct tuples, shape (tuples, indices). A series leaves its last index out."""
    numbers: NDArray[np.float64]
    """Shape (tuples,), or (tuples, steps) for a series. NaN is an empty cell; a flag is 0 or 1,
    and a word or a member is its code. A setting has one tuple of no indices, or none."""

    @property
    def is_series(self) -> bool:
        """Whether the last index runs over all of an ordered base set, along `numbers`' rows."""
        return self.numbers.ndim == 2


@dataclass(frozen=True, eq=False)
class Entry:
    """Something that was given for a set or a parameter, and so is meant to have an effect."""

    name: str
    place: str
    kind: Literal["setting", "default", "column", "table", "change"]
    keys: Codes | None = None
    """The tuples that it gives, if others give some too."""


@dataclass(frozen=True)
class Case:
    """The data for one model. Make one with `load_case`.

    Keys are known to be members of their base sets. Whether they lie in a parameter's domain,
    which may be a derived set, is for the compiler to check, as are the values that it needs.
    """

    members: Members
    relations: Mapping[str, Codes]
    """The tuples of each set that is read as tuples: distinct and sorted."""
    parameters: Mapping[str, Values]
    """One entry for each parameter that the data may give."""
    origins: Mapping[str, Origin]
    """One entry for each base set, relation and parameter."""
    name: str = ""
    settings: Mapping[str, float | bool | str] = field(default_factory=dict)
    """The settings that were given, in `case.toml`, as overrides, or by merging steps."""
    hours: int | None = None
    resolution: float | None = None
    shaping: Mapping[str, Any] = field(default_factory=dict)
    """What else a run has made of it, for the manifest: its `start`, `periods` and `fix`."""
    warnings: tuple[Fault, ...] = ()
    faults: tuple[Fault, ...] = ()
    """Errors that left the rest readable. The compiler adds its own, and then refuses the case."""
    defaults: Mapping[str, float] = field(default_factory=dict)
    """For some parameters, the value that the case gives wherever its tables give none."""
    entries: tuple[Entry, ...] = ()

    def default_of(self, parameter: InputDef) -> tree.Node | None:
        """The case's default, or else the model's."""
        own = self.defaults.get(parameter.name)
        return parameter.default if own is None else tree.Number(own)
