"""A page and its pieces. Each takes plain text, unless it says that it takes HTML."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from dieter_dsl import typeset
from dieter_dsl.charts import Chart
from dieter_dsl.errors import DieterError, Fault
from dieter_dsl.results.figures import figure
from dieter_dsl.tabulating import TextTable

MOST_ROWS = 300
_OFFLINE = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)


@dataclass(frozen=True)
class Tile:
    title: str
    value: str
    unit: str = ""
    member: str = ""
    """If set, it shows only while the reader has chosen this member."""


@dataclass(frozen=True)
class Card:
    title: str
    content: Chart | str
    """A chart, or HTML."""
    note: str = ""
    wide: bool = False

    def __str__(self) -> str:
        heading = f"<h3>{escape(self.title)}</h3>" if self.title else ""
        remark = f'<p class="note">{escape(self.note)}</p>' if self.note else ""
        content = self.content.html() if isinstance(self.content, Chart) else self.content
        return (
            f'<div class="{"card wide" if self.wide else "card"}">{heading}{remark}{content}</div>'
        )


@dataclass(frozen=True)
class OfMember:
    """A part that shows only while the reader has chosen this member of an added index."""

    member: str
    part: Part

    def __str__(self) -> str:
        return _of_member(self.member, str(self.part))


def _of_member(member: str, html: str) -> str:
    return f'<div data-member="{escape(member)}" hidden>{html}</div>' if member else html


Part = Card | OfMember | str
"""A card, or HTML."""


@dataclass(frozen=True)
class PageSection:
    title: str
    parts: Sequence[Part]
    """Empty ones are left out, and so is a section with nothing else."""


def paragraph(text: str) -> str:
    return f'<p class="wide">{escape(text)}</p>'


def listing(lines: Iterable[str]) -> str:
    return f'<ul class="wide">{"".join(f"<li>{escape(line)}</li>" for line in lines)}</ul>'


def folded(title: str, content: str) -> str:
    return f'<details class="card wide"><summary>{escape(title)}</summary>{content}</details>'


def table(
    headings: Sequence[str], rows: Iterable[Sequence[Any]], labels: int = 1, count: int = 0
) -> str:
    """The first `labels` columns are text, and the rest figures. `count` rows exist in all."""
    every = list(rows)
    texts = [
        [figure(v) if v is None or isinstance(v, float) else str(v) for v in row]
        for row in every[:MOST_ROWS]
    ]
    html = f'<div class="rows">{TextTable(headings, texts, labels).html()}</div>'
    if (count := max(count, len(every))) > MOST_ROWS:
        html += f'<p class="note">The first {MOST_ROWS} of {count:,} rows.</p>'
    return html


@dataclass(frozen=True)
class Page:
    title: str
    subtitle: str
    alerts: Sequence[str]
    tiles: Sequence[Tile]
    sections: Sequence[PageSection]

    def charts(self) -> dict[str, Chart]:
        """By their cards' titles, with a number where two have the same."""
        found: dict[str, Chart] = {}
        for part in (part for section in self.sections for part in section.parts):
            card = part.part if isinstance(part, OfMember) else part
            if isinstance(card, Card) and isinstance(card.content, Chart):
                stem = f"{card.title}: {part.member}" if isinstance(part, OfMember) else card.title
                title, number = stem, 1
                while title in found:
                    number += 1
                    title = f"{stem} ({number})"
                found[title] = card.content
        return found

    def members(self) -> list[str]:
        """Those that the reader can choose from."""
        parts = (part for section in self.sections for part in section.parts)
        named = [t.member for t in self.tiles] + [
            p.member for p in parts if isinstance(p, OfMember)
        ]
        return list(dict.fromkeys(filter(None, named)))


def html_of(page: Page) -> str:
    shown = {re.sub(r"\W+", "-", s.title.lower()): s for s in page.sections if any(s.parts)}
    links = "".join(f'<a href="#{key}">{escape(s.title)}</a>' for key, s in shown.items())
    if choices := "".join(
        f'<option value="{escape(member)}">{escape(member)}</option>' for member in page.members()
    ):
        links = (
            f'<select id="member" aria-label="The member that is shown">{choices}</select>{links}'
        )
    body = [f'<p class="alert">{escape(alert)}</p>' for alert in page.alerts]
    figures = (
        _of_member(
            t.member,
            f'<div class="tile"><span>{escape(t.title)}</span><b>{escape(t.value)}</b>'
            f"<small>{escape(t.unit)}</small></div>",
        )
        for t in page.tiles
    )
    body.append(f'<div class="tiles">{"".join(figures)}</div>' if page.tiles else "")
    for key, section in shown.items():
        grid = f'<div class="grid">{"".join(map(str, section.parts))}</div>'
        body.append(f'<section id="{key}"><h2>{escape(section.title)}</h2>{grid}</section>')
    main = "\n".join(body)
    scripts = [_plotly()] if page.charts() else []
    scripts += [_asset("page.js")] if scripts or choices else []
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_OFFLINE}">
<title>{escape(page.title)}</title>
<style>
{_asset("page.css")}{typeset.CSS}</style>
</head>
<body>
<header><h1>{escape(page.title)}</h1><p>{escape(page.subtitle)}</p></header>
<nav>{links}</nav>
<main>
{main}
</main>
{"".join(f"<script>{script}</script>" for script in scripts)}
</body>
</html>
"""


def _asset(name: str) -> str:
    return (files(__package__) / name).read_text("utf-8")


def _plotly() -> str:
    """Only plotly's JavaScript is used, so the slow import of its Python is spared."""
    spec = find_spec("plotly")
    script = spec and spec.origin and Path(spec.origin).parent / "package_data" / "plotly.min.js"
    if not script or not script.is_file():
        raise DieterError(Fault("", "charts need plotly.", "pip install 'plotly>=6'"))
    return script.read_text("utf-8")
