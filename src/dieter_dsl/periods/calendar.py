"""Which typical period stands for each period of the calendar."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dieter_dsl.compiler.program import Floats

Places = NDArray[np.intp]


@dataclass(frozen=True)
class Calendar:
    """Periods and steps are counted from 0. The last period may be cut short."""

    length: int
    """The steps in a period."""
    step_count: int
    stand_ins: Places
    """For each period, the whole period that stands for it."""
    weights: Floats | None = None
    """How often each typical period counts, if that is all that is known. Then `stand_ins` lists
    each of them once, and they do not follow each other."""

    @cached_property
    def typical(self) -> Places:
        return np.unique(self.stand_ins)

    @cached_property
    def kept_steps(self) -> Places:
        """The steps of the typical periods."""
        return (self.typical[:, None] * self.length + np.arange(self.length)).ravel()

    @cached_property
    def periods(self) -> Places:
        return np.arange(len(self.stand_ins)) if self.weights is None else self.typical

    @cached_property
    def steps(self) -> Places:
        return np.arange(self.step_count) if self.weights is None else self.kept_steps

    @cached_property
    def typical_places(self) -> Places:
        """For each of `periods`, the place of its stand-in in `typical`."""
        return np.searchsorted(self.typical, self.stand_ins)

    @cached_property
    def step_places(self) -> Places:
        """For each of `steps`, the place of its stand-in in `kept_steps`."""
        places = self.typical_places[:, None] * self.length + np.arange(self.length)
        return places.ravel()[: len(self.steps)]

    def totals(self, series: Floats) -> Floats:
        """For each row and each typical step, the sum over the steps that it stands for."""
        if self.weights is not None:
            return series[:, self.kept_steps] * self.weights.repeat(self.length)
        sums = np.zeros((len(self.kept_steps), len(series)))
        np.add.at(sums, self.step_places, series.T)
        return sums.T
