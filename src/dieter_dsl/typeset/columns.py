"""Shares the width of a printed page among a table's columns, and lets long symbols break."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from dieter_dsl.typeset.elements import Code, Line, Maths, Reference, Span, Tabular
from dieter_dsl.typeset.layout import BEFORE_TERM, QUAD, width

BETWEEN_WORDS = r"(?<=_)|(?<=[a-z])(?=[A-Z])"
_BREAK = BEFORE_TERM + r"\allowbreak"
# The most that a column may take of a table of six; the meaning has the rest.
_SHARES = {"Symbol": 0.3, "Name": 0.2, "Over": 0.1, "Unit": 0.2}
_SHARE_OF_MEANING, _LARGEST_SHARE = 0.25, 0.4


def with_breaks(table: Tabular, widest: float) -> Tabular:
    """A name in maths that is wider may break between its words."""

    def breakable(span: Span) -> Span:
        if not isinstance(span, Maths) or least_width(span) <= widest:
            return span
        tex = re.sub(r"(?<![{^_\w])(\\(?:mathit|text))\{(\w+)\}", _word_by_word, span.tex)
        return replace(span, tex=re.sub(r"\\_(?=\\(mathit|text))", lambda _: rf"\_{_BREAK}", tex))

    return replace(table, rows=[[list(map(breakable, cell)) for cell in row] for row in table.rows])


def _word_by_word(name: re.Match[str]) -> str:
    return _BREAK.join(f"{name[1]}{{{word}}}" for word in re.split(BETWEEN_WORDS, name[2]))


def column_widths(table: Tabular, total: float) -> list[float]:
    natural, least, widths = {}, {}, {}
    for place, header in enumerate(table.headers):
        cells: list[Line] = [[header], *(row[place] for row in table.rows)]
        natural[header] = max(sum(map(_width, cell)) for cell in cells)
        unbroken = max(least_width(span) for cell in cells for span in cell)
        least[header] = min(unbroken, _LARGEST_SHARE * total)
        most = total * _SHARES.get(header, 0.2) * 6 / len(table.headers)
        widths[header] = max(min(natural[header], most), least[header])
    if sum(natural.values()) <= total:
        widths = natural
    elif "Meaning" in widths:
        widths["Meaning"] = max(
            least["Meaning"], min(natural["Meaning"], _SHARE_OF_MEANING * total)
        )
    excess, spare = sum(widths.values()) - total, sum(widths.values()) - sum(least.values())
    if excess > 0 and spare > 0:
        kept = max(0, 1 - excess / spare)
        widths = {h: least[h] + kept * (widths[h] - least[h]) for h in widths}
    elif excess < 0 and "Meaning" in widths:
        widths["Meaning"] -= excess
    return [column * min(1, total / sum(widths.values())) for column in widths.values()]


def line_count(cell: Line, column_width: float) -> int:
    """It errs on the high side, as ragged lines are not full."""
    return math.ceil(1.5 * sum(map(_width, cell)) / column_width)


def _width(span: Span) -> float:
    match span:
        case Maths(tex):
            return width(tex)
        case Reference():
            return 25
        case Code(text):
            return 5.3 * len(text)
    return width(f"\\text{{{span if isinstance(span, str) else span.text}}}")


def least_width(span: Span) -> float:
    """Of its widest piece that cannot break."""
    match span:
        case Maths(tex) if BEFORE_TERM in tex:
            return max(map(width, tex.split(BEFORE_TERM))) + QUAD
        case Maths() | Reference():
            return _width(span)
    text = span if isinstance(span, str) else span.text
    word = max(re.split(f" |{BETWEEN_WORDS}", text), key=len)
    return _width(Code(word) if isinstance(span, Code) else word)
