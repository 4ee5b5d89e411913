"""Where in time the rows of a program lie, so that a search can take a few steps at once."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from dieter_dsl.compiler.program import Floats, Ints, Program
from dieter_dsl.solvers.conflicts.subsystems import Places
from dieter_dsl.solvers.watch import Watch

WINDOW_NONZEROS = 200_000
"""A larger program is first searched in windows of steps of this size, for half the time."""


def steps_of_columns(program: Program) -> Ints:
    """-1 for a column outside time."""
    steps = np.full(program.column_count, -1, np.int32)
    for block in program.variables.values():
        if block.step is not None:
            steps[block.span] = block.spread(block.step)
    return steps


class Timeline:
    """The first and the last step at which each row has a column. Rows outside time fit any."""

    def __init__(self, program: Program) -> None:
        self.program, steps = program, steps_of_columns(program)
        self.count = count = int(steps.max(initial=-1)) + 1
        self.first, self.last = np.full(program.row_count, count), np.full(program.row_count, -1)
        if len(filled := np.flatnonzero(np.diff(program.starts))):
            starts, entries = program.starts[filled], steps[program.columns]
            self.first[filled] = np.minimum.reduceat(np.where(entries < 0, count, entries), starts)
            self.last[filled] = np.maximum.reduceat(entries, starts)

    def near(self, step: int, reach: int) -> Places:
        first = self.first >= min(step - reach, self.count)
        return np.flatnonzero(first & (self.last <= step + reach))

    def busiest(self, rows: Places, weights: Floats | float = 1.0) -> Places:
        """All steps, from the one at which these rows ask for most."""
        asked = abs(
            weights * np.clip(0, self.program.row_lower[rows], self.program.row_upper[rows])
        )
        timed = self.last[rows] >= 0
        totals = np.bincount(self.last[rows][timed], asked[timed], self.count)
        return np.argsort(-totals, kind="stable")

    def span(self, rows: Places) -> int:
        """The number of steps from the first of these rows to the last."""
        return int(self.last[rows].max(initial=-1) - self.first[rows].min(initial=self.count) + 1)

    def windows(self, watch: Watch) -> Iterator[Places]:
        """Parts that are cheap to search: the rows outside time, then windows of steps."""
        if self.count:
            yield np.flatnonzero(self.last < 0)
        reach = max(1, self.count * WINDOW_NONZEROS // max(1, 2 * self.program.nonzero_count))
        if 4 * reach < self.count:
            reserve, seen = watch.remaining / 2, np.zeros(self.count, bool)
            for step in self.busiest(np.flatnonzero(self.first == self.last)):
                if not seen[step] and watch.remaining >= reserve:
                    seen[max(0, step - reach) : step + reach + 1] = True
                    yield self.near(step, reach)
