"""Charts, as the data that plotly draws: in a page, or as a figure in Python."""

from __future__ import annotations

import base64
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Trace = dict[str, Any]
# Paul Tol's colours, which readers with colour blindness can tell apart.
PALETTE = (
    "#4477AA", "#EE7733", "#228833", "#CC3311", "#66CCEE", "#AA3377", "#CCBB44", "#332288",
    "#44AA99", "#EE99AA", "#997700", "#777777",
)  # fmt: skip
_AXIS = {"gridcolor": "#e9ecf0", "zerolinecolor": "#9aa3ad", "automargin": True}
BELOW = {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"}
_TEMPLATE = {
    "font": {"family": "system-ui, Segoe UI, Roboto, Arial, sans-serif", "color": "#1c2530"},
    "margin": {"l": 10, "r": 10, "t": 30, "b": 10},  # the toolbar has the top to itself
    "xaxis": _AXIS
    | {"title": {"standoff": 8}, "exponentformat": "none", "separatethousands": True},
    "yaxis": _AXIS
    | {"title": {"standoff": 8}, "exponentformat": "none", "separatethousands": True},
    "hoverlabel": {"namelength": -1},
    "barmode": "relative",
}


@dataclass(frozen=True)
class Chart:
    traces: Sequence[Trace]
    layout: Mapping[str, Any]
    height: int
    name: str = ""
    steers: Mapping[str, Any] | None = None
    """In a page, a click moves the x-axis of the chart with this `chart` as its name."""

    def html(self) -> str:
        content = {"data": self.traces, "layout": self.layout, "steers": self.steers}
        # No label may end the script.
        script = json.dumps(content, allow_nan=False).replace("<", "\\u003c")
        identity = f' id="{self.name}"' if self.name else ""
        return (
            f'<div class="chart"{identity} style="height:{self.height}px"></div>'
            f'<script type="application/json">{script}</script>'
        )

    def figure(self, title: str) -> Figure:
        from plotly.graph_objects import Figure

        traces = [{key: _unpacked(value) for key, value in t.items()} for t in self.traces]
        heading = {"title": {"text": text(title)}, "margin": {"t": 50}, "height": self.height + 20}
        return Figure(traces, {**self.layout, **heading})


def _unpacked(value: Any) -> Any:
    is_packed = isinstance(value, dict) and "bdata" in value
    return np.frombuffer(base64.b64decode(value["bdata"]), "<f4") if is_packed else value


def text(label: object) -> str:
    """plotly.js reads some tags in a label."""
    return escape(str(label), quote=False)


def numbers(values: Any) -> dict[str, str]:
    """Single precision is finer than a screen, and a third of the size of text. None is a gap."""
    packed = np.asarray(values, dtype="<f4").tobytes()
    return {"dtype": "f4", "bdata": base64.b64encode(packed).decode()}


def axis(title: str = "", **options: Any) -> dict[str, Any]:
    return {"title": {"text": text(title)}, "hoverformat": ",.4~r", **options}


def categories(labels: Iterable[object], title: str = "", **options: Any) -> dict[str, Any]:
    """Labels stay labels in their given order, even if they look like numbers or dates."""
    order = {"categoryorder": "array", "categoryarray": [*map(text, labels)], "showgrid": False}
    return {"title": {"text": text(title)}, "type": "category", **order, **options}


def line(name: str, colour: str, values: Any, width: float = 1.5, **options: Any) -> Trace:
    style = {"color": colour, "width": width, **options.pop("line", {})}
    trace = {"type": "scatter", "mode": "lines", "name": text(name), "y": numbers(values)}
    return trace | {"line": style, **options}


def bars(name: str, colour: Any, labels: Iterable[object], values: Any, **options: Any) -> Trace:
    along, across = ("y", "x") if options.get("orientation") == "h" else ("x", "y")
    marker = {"color": colour, "line": {"color": "#fff", "width": 0.5}, **options.pop("marker", {})}
    trace = {"type": "bar", "name": text(name), "marker": marker}
    return trace | {along: [*map(text, labels)], across: numbers(values), **options}


def height_for(legend_entries: int) -> int:
    return max(330, 108 + 19 * min(legend_entries, 40))


def ranking(
    labels: Sequence[str],
    traces: Sequence[Trace],
    unit: str,
    ends: Iterable[tuple[float, float]] = (),
    **layout: Any,
) -> Chart:
    """Horizontal bars, the first at the top. `ends` has each one's length, and a figure to show."""
    style = {"showarrow": False, "xanchor": "left", "xshift": 3, "font": {"color": "#5b6673"}}
    figures = [
        {"x": max(length, 0), "y": row, "text": f"{shown:,.{_decimals(shown)}f}", **style}
        for row, (length, shown) in enumerate(ends)
    ]
    return chart(
        traces,
        # In half a page, a longer legend has a line for each entry.
        height=max(200, 108 + 24 * len(labels)) + 20 * max(0, len(traces) - 2),
        xaxis=axis(unit, **layout.pop("xaxis", {})),
        yaxis=categories(labels, autorange="reversed", ticklabelstandoff=6, dtick=1),
        legend=BELOW | {"traceorder": "normal"},
        hovermode="y unified",
        annotations=figures,
        **layout,
    )


def _decimals(number: float) -> int:
    return sum(abs(number) < limit for limit in (100, 10, 1))


def chart(
    traces: Sequence[Trace],
    height: int = 330,
    name: str = "",
    steers: Mapping[str, Any] | None = None,
    **layout: Any,
) -> Chart:
    layout = {"template": {"layout": _TEMPLATE}, "hovermode": "x unified", **layout}
    return Chart(traces, layout, height, name, steers)
