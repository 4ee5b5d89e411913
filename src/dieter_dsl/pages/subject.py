"""What a report may know about a model's field. This base class knows nothing."""

from __future__ import annotations

import itertools
from collections.abc import Iterable

from dieter_dsl.charts import PALETTE
from dieter_dsl.language import Model
from dieter_dsl.pages.page import PageSection, Tile
from dieter_dsl.results import Result, figures

MOST_TILES = 5


class Subject:
    def tiles(self, result: Result) -> list[Tile]:
        """The headline figures beside the objective."""
        return [self.tile(result, name) for name in self.scalars(result.model)[:MOST_TILES]]

    def tile(self, result: Result, name: str) -> Tile:
        title, value = figures.title_of(result.model, name), result.value(name).item()
        if figures.needs_duals(result.model, name) and not figures.has_duals(result):
            return Tile(title, figures.NO_VALUE, "this run has no duals")
        return self.tile_of(title, value, result.unit(name))

    def tile_of(self, title: str, value: float | None, unit: str | None) -> Tile:
        divisor, unit = self.scale(unit, abs(value or 0))
        return Tile(title, figures.figure(None if value is None else value / divisor), unit)

    def sections(self, result: Result) -> list[PageSection]:
        """The charts of an optimal result."""
        return []

    def charted(self, model: Model) -> list[str]:
        """The components to chart across runs."""
        return list(dict.fromkeys(figures.headlines_of(model) + self.scalars(model)))

    def scalars(self, model: Model) -> list[str]:
        return [report.name for report in figures.reports_of(model) if not report.indices]

    def colours(self, name: str, labels: Iterable[str]) -> dict[str, str]:
        """A colour for each label of the component `name`, in the order of stacking."""
        return dict(zip(labels, itertools.cycle(PALETTE)))

    def scale(self, unit: str | None, largest: float) -> tuple[float, str]:
        """What to divide figures by to make them short, and their unit then."""
        for divisor, word in (1e9, "billion"), (1e6, "million"):
            if largest >= divisor:
                return divisor, f"{word} {unit or ''}".rstrip()
        return 1, unit or ""
