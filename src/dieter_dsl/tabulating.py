"""The one table for people to read: in a terminal, in Markdown or in a page."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape


@dataclass(frozen=True)
class TextTable:
    """The first `labels` columns hold words and are set left; the rest hold figures."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1

    def text(self, width: int = 200) -> str:
        """Cells are folded to keep it within `width` characters."""
        from rich import box
        from rich.console import Console
        from rich.table import Table

        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for heading, is_label in zip(self.headings, self._are_labels, strict=True):
            table.add_column(heading, justify="left" if is_label else "right", overflow="fold")
        for row in self.rows:
            table.add_row(*row)
        console = Console(
            file=(buffer := io.StringIO()),
            width=width,
            color_system=None,
            force_jupyter=False,
            legacy_windows=False,
            markup=False,
            emoji=False,
        )
        console.print(table)
        return "\n".join(line.rstrip() for line in buffer.getvalue().splitlines())

    def markdown(self) -> str:
        head, *rows = ([*map(markdown_text, row)] for row in (self.headings, *self.rows))
        rule = [":--" if is_label else "--:" for is_label in self._are_labels]
        return "\n".join(f"| {' | '.join(row)} |" for row in (head, rule, *rows))

    def html(self) -> str:
        def cells(row: Sequence[str], tag: str) -> str:
            kinds = ("" if is_label else ' class="figure"' for is_label in self._are_labels)
            pairs = zip(row, kinds, strict=False)
            return "".join(f"<{tag}{kind}>{escape(text)}</{tag}>" for text, kind in pairs)

        head = f"<thead><tr>{cells(self.headings, 'th')}</tr></thead>"
        body = "".join(f"<tr>{cells(row, 'td')}</tr>\n" for row in self.rows)
        return f"<table>{head}<tbody>\n{body}</tbody></table>"

    @property
    def _are_labels(self) -> list[bool]:
        return [place < self.labels for place in range(len(self.headings))]


def markdown_text(text: str) -> str:
    """On one line, and with nothing that Markdown would act on."""
    return re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", " ".join(text.split()))
