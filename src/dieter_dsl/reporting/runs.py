"""Charts that set several runs side by side."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dieter_dsl import charts
from dieter_dsl.charts import PALETTE, Chart
from dieter_dsl.language import components as parts
from dieter_dsl.pages.page import Card, PageSection, Part
from dieter_dsl.pages.subject import Subject
from dieter_dsl.reporting import by_member
from dieter_dsl.results import Result, figures, plots
from dieter_dsl.results.plots import MOST_SERIES

MOST_TICKS, MOST_BARS_IN_HALF_A_PAGE = 12, 8
Values = Mapping[str, float | None]


@dataclass(frozen=True)
class LabelledRun:
    label: str
    """Unique among the runs."""
    result: Result | None
    """None unless it is optimal."""
    place: float | None = None
    """Its place on the x-axis of a line chart."""
    line: str = ""
    """The line that it is a point of."""
    full_cost: float | None = None
    """In a pathway, the objective with the cost of what earlier years built."""


class RunCharts:
    def __init__(
        self,
        runs: Sequence[LabelledRun],
        subject: Subject,
        label_title: str = "",
        place_title: str = "",
    ) -> None:
        self.runs, self.subject = runs, subject
        self.label_title, self.place_title = label_title, place_title
        self.solved = [run.result for run in runs if run.result]
        self.is_wide = len(runs) > MOST_BARS_IN_HALF_A_PAGE
        self.has_lines = all(run.place is not None for run in runs)

    def sections(self) -> list[PageSection]:
        if not self.solved:
            return []
        return [PageSection("Objective", list(self.objective())), *self.figures_by_member()]

    def figures_by_member(self) -> list[PageSection]:
        """Under an added index, a run without it stands beside each member of the others."""
        views = [by_member.views_of(run.result) if run.result else {} for run in self.runs]
        sections = {}
        for member in dict.fromkeys(member for own in views for member in own):
            pairs = zip(self.runs, views, strict=True)
            runs = [replace(run, result=own.get(member)) if own else run for run, own in pairs]
            seen = RunCharts(runs, self.subject, self.label_title, self.place_title)
            sections[member] = seen.figures()
        return by_member.merged(sections) if sections else self.figures()

    def figures(self) -> list[PageSection]:
        holders = {n: r for r in self.solved[::-1] for n in self.subject.charted(r.model)}
        cards = {name: self.component(name, result) for name, result in holders.items()}
        indexed = [name for name, result in holders.items() if result.model.dimensions(name)]
        return [
            PageSection("Figures", [cards[name] for name in indexed]),
            PageSection("Totals", [card for name, card in cards.items() if name not in indexed]),
        ]

    def objective(self) -> Iterator[Card]:
        first = self.solved[0]
        name = first.model.objective.name
        title, unit = figures.title_of(first.model, name), first.unit(name)
        title += ", weighted" if any(result.model.added_indices for result in self.solved) else ""
        totals = {"Objective": [run.result.objective if run.result else None for run in self.runs]}
        if any(run.full_cost is not None for run in self.runs):
            totals = {"With earlier builds": [run.full_cost for run in self.runs], **totals}
        if self.has_lines or len(first.objective_parts) < 2:
            yield Card(title, self.totals(totals, unit), wide=self.is_wide)
        if any(len(result.objective_parts) > 1 for result in self.solved):
            shares = [_parts_of(run) for run in self.runs]
            chart = self.breakdown(name, shares, unit, True)
            yield Card(f"{title}, by part", chart, wide=self.is_wide)

    def component(self, name: str, holder: Result) -> Part:
        model, unit = holder.model, holder.unit(name)
        title, keys = figures.title_of(model, name), [d.key for d in model.dimensions(name)]
        if figures.time_key(model, name):
            return ""

        def values(result: Result) -> Values:
            """A run whose model lacks the component, or gives it another meaning, has none."""
            if not isinstance(result.model.components.get(name), parts.Quantity):
                return {}
            if (result.unit(name), len(result.model.dimensions(name))) != (unit, len(keys)):
                return {}
            rows = figures.without_noise(result.value(name)).rows()
            return {", ".join(map(str, key)): value for *key, value in rows}

        found, note = [values(run.result) if run.result else {} for run in self.runs], ""
        if figures.needs_duals(model, name):
            results = {run.label: run.result for run in self.runs if run.result}
            if lacking := {n: r.model for n, r in results.items() if not figures.has_duals(r)}:
                reasons = " ".join(dict.fromkeys(map(figures.why_no_duals, lacking.values())))
                note = f"{reasons} Left out: {'; '.join(lacking)}."
        elif self.lacks_earlier_builds(name, holder):
            note = "Like the objective, this has nothing for what earlier years built."
        if keys:
            content = self.breakdown(name, found, unit, plots.adds_up(unit))
            title = f"{title}, by {' and '.join(keys)}"
        else:
            content = self.totals({title: [each.get("") for each in found]}, unit)
        return Card(title, content, note, self.is_wide and bool(keys)) if content or note else ""

    def lacks_earlier_builds(self, name: str, holder: Result) -> bool:
        """Whether it is a cost in a pathway, which counts each year's own builds."""
        model = holder.model
        carried = {carry.variable for carry in model.all(parts.CarryDef)}
        return (
            any(run.full_cost is not None for run in self.runs)
            and holder.unit(name) == holder.unit(model.objective.name)
            and not carried.isdisjoint(model.reached_from(name))
        )

    def totals(self, series: Mapping[str, Sequence[float | None]], unit: str | None) -> Chart | str:
        """One figure a run: lines if the runs have places, else bars."""
        arrays = {title: np.array(points, float) for title, points in series.items()}
        if not any(np.isfinite(points).any() for points in arrays.values()):
            return ""
        largest = max(float(np.nan_to_num(abs(points)).max()) for points in arrays.values())
        divisor, unit = self.subject.scale(unit, largest)
        if not self.has_lines:
            labels = [run.label for run in self.runs]
            traces = [
                charts.bars(title, colour, labels, points / divisor)
                for (title, points), colour in zip(arrays.items(), PALETTE, strict=False)
            ]
            x = charts.categories(labels, self.label_title)
            return charts.chart(traces, xaxis=x, yaxis=charts.axis(unit), barmode="group")
        places, traces = np.array([run.place for run in self.runs]), []
        for title, points in arrays.items():
            for line in dict.fromkeys(run.line for run in self.runs):
                on_it = [i for i in places.argsort() if self.runs[i].line == line]
                name = f"{title}, {line}" if line and len(arrays) > 1 else line or title
                colour = PALETTE[len(traces) % len(PALETTE)]
                options = {"x": places[on_it].tolist(), "mode": "lines+markers"}
                traces.append(charts.line(name, colour, points[on_it] / divisor, 2, **options))
        x = charts.axis(self.place_title, tickformat="~f", hoverformat="~f")
        if len(ticks := np.unique(places).tolist()) <= MOST_TICKS:
            x["tickvals"] = ticks
        y = charts.axis(unit, rangemode="tozero")
        return charts.chart(traces, xaxis=x, yaxis=y, legend=charts.BELOW)

    def breakdown(
        self, name: str, found: Sequence[Values], unit: str | None, adds_up: bool
    ) -> Chart | str:
        """A bar for each run and label: stacked where they add up, else side by side."""
        labels = dict.fromkeys(label for each in found for label in each)
        series = {label: np.array([each.get(label) for each in found], float) for label in labels}
        sizes = {label: float(np.nan_to_num(abs(points)).max()) for label, points in series.items()}
        used = sorted((label for label in sizes if sizes[label]), key=lambda label: -sizes[label])
        if not used:
            return ""
        divisor, unit = self.subject.scale(unit, sizes[used[0]])
        runs = [run.label for run in self.runs]
        traces = [
            charts.bars(label, colour, runs, series[label] / divisor, showlegend=True)
            for label, colour in self.subject.colours(name, labels).items()
            if label in used[:MOST_SERIES]
        ]
        legend: dict[str, object] = {"traceorder": "reversed" if adds_up else "normal"}
        if len(used) > MOST_SERIES:
            legend["title"] = {"text": f"The largest {MOST_SERIES} of {len(used):,}"}
        return charts.chart(
            traces,
            height=charts.height_for(len(traces)),
            xaxis=charts.categories(runs, self.label_title),
            yaxis=charts.axis(unit),
            barmode="relative" if adds_up else "group",
            legend=legend,
        )


def _parts_of(run: LabelledRun) -> Values:
    if run.result is None:
        return {}
    titles = figures.part_titles(run.result)
    shares = {titles[name]: value for name, value in run.result.objective_parts.items()}
    if run.full_cost is not None and figures.differ(run.full_cost, run.result.objective):
        shares["Earlier builds"] = run.full_cost - (run.result.objective or 0)
    return shares
