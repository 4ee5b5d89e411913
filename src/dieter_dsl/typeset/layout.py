"""Breaks long equations into aligned lines, from an estimate of their printed width."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

# Marks in a formula's TeX: where a line may break, and how deep in brackets that place is.
BEFORE_RELATION, BEFORE_TERM, BEFORE_FACTOR, OPEN, CLOSE = MARKS = "\x01\x02\x03\x04\x05"
# Round a bracket that grows with its contents, and so holds them on one line.
HOLD, RELEASE = "\x06\x07"
# Cases stand as CASES value TEST condition NEXT_CASE value ... END_CASES, until they are laid out.
CASES, TEST, NEXT_CASE, END_CASES = "\x0e\x0f\x10\x11"
QUAD = 10.0
_GAP = 2 * QUAD
_STUB = 2 * QUAD
"""What is no wider, such as `(1` or `- 1)`, does not stand apart from the rest of its bracket."""
_INNERMOST_CASES = re.compile(f"{CASES}([^{CASES}{END_CASES}]*){END_CASES}")

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}|\\\\\[\w+\]|\\[A-Za-z]+|\\.|.", re.DOTALL)
_RELATIONS = r"= < > \leq \geq \neq \in \notin \subseteq \mid"
_OPERATORS = r"+ - \times \cup \cap \setminus \land \lor \ominus \oplus"
_WIDTHS = (
    dict.fromkeys(r"( ) [ ] f j l r s t I \lfloor \rfloor \lceil \rceil".split(), 4.3)  # noqa: SIM905
    | dict.fromkeys(r", . i ' \lvert \rvert \mid".split(), 3.2)  # noqa: SIM905
    | {r"\,": 1.7, r"\;": 2.8, r"\ ": 3.3, r"\quad": QUAD, r"\qquad": _GAP, r"\_": 4, "m": 8.8}
    | {r"\sum": 16.1, r"\max": 20.3, r"\min": 18.4, r"\exp": 15.3, r"\ln": 8.4, r"\sqrt": 10}
    | {r"\infty": 10, r"\cdot": 7.2, "M": 10.5, "W": 10.5, "w": 7.4, "&": QUAD}
    | {r"\bigl": 0.7, r"\bigr": 0.7, r"\biggl": 4, r"\biggr": 4, r"\left": 5, r"\right": 5}
    | {r"\Biggl": 5, r"\Biggr": 5}
)
_WIDTHLESS = re.compile(r"\\(text|math|wide|over|bar|hat|tilde|bold|subs|allow)")
_LIMITS = (r"\sum", r"\max", r"\min")


def flat(tex: str) -> str:
    return _with_cases(tex).translate(dict.fromkeys(map(ord, MARKS + HOLD + RELEASE)))


def _with_cases(tex: str, line_width: float = math.inf) -> str:
    while CASES in tex:
        tex = _INNERMOST_CASES.sub(lambda found: _cases(found[1], line_width), tex)
    return tex


def _cases(marked: str, line_width: float) -> str:
    """In two columns; or if those are too wide, with each condition after or below its value."""
    branches = [re.sub(r"^\\frac", r"\\dfrac", row).split(TEST) for row in marked.split(NEXT_CASE)]
    rows = [flat(" & ".join(branch)) for branch in branches]
    is_tall = any(r"\dfrac" in row for row in rows)
    line_width -= _GAP  # for the brace
    if QUAD + sum(max(map(width, column)) for column in zip(*branches, strict=True)) > line_width:
        rows = [r" \\ ".join(_branch(value, test, line_width)) for value, test in branches]
        is_tall = True
    body = (r" \\[2ex] " if is_tall else r" \\ ").join(rows)
    return f"\\begin{{cases}} {body} \\end{{cases}}"


def _branch(value: str, test: str, line_width: float) -> list[str]:
    lines = _lines(_pieces(value), line_width)
    if width(lines[-1]) + QUAD + width(test) <= line_width:
        return [*lines[:-1], rf"{lines[-1]} \quad {flat(test)}"]
    return lines + _lines(_pieces(test), line_width, indent=2)


def width(tex: str) -> float:
    """In points, at a type size of 10 pt. It errs on the wide side."""
    return _run(_TOKEN.findall(flat(tex))[::-1], in_script=False)


def _run(tokens: list[str], in_script: bool, in_text: bool = False) -> float:
    """Measures up to the end of the group. `tokens` is a stack."""

    def argument(script: bool = in_script, text: bool = False) -> float:
        if tokens and tokens[-1] == "{":
            tokens.pop()
            return _run(tokens, script, text)
        return _run([tokens.pop()], script) if tokens else 0

    widest = total = shared = 0.0
    while tokens and (token := tokens.pop()) != "}" and not token.startswith(r"\end"):
        if token in ("^", "_"):  # scripts share their room with each other, or with a sum sign
            script = 0.82 * argument(script=True) + 0.5
            total, shared = total + max(script - shared, 0), max(script, shared)
            continue
        if token.startswith(r"\\"):
            widest, total = max(widest, total), 0
        elif token in (r"\frac", r"\dfrac"):
            total += max(argument(), argument()) + 2.4
        elif token == r"\text":
            total += argument(text=True)
        elif token.startswith(r"\begin"):
            total += _run(tokens, in_script) + QUAD
        elif token == "{":
            total += _run(tokens, in_script, in_text)
        else:
            total += 3.4 * in_text if token == " " else _glyph(token, in_script or in_text)
        shared = _WIDTHS[token] - 3 if token in _LIMITS else 0
    return max(widest, total)


def _glyph(token: str, tight: bool) -> float:
    spacing = 5.6 if token in _RELATIONS.split() else 4.5 if token in _OPERATORS.split() else 0
    if _WIDTHLESS.match(token):
        return 0
    usual = 7.8 if spacing else 8 if token.isupper() else 6.2 if len(token) > 1 else 5.3
    return _WIDTHS.get(token, usual) + (0 if tight else spacing)


@dataclass(frozen=True)
class Alignment:
    """Rows that align between their two cells, and the ∀ clause beside or below the last."""

    rows: tuple[tuple[str, str], ...]
    beside: str = ""
    below: tuple[str, ...] = ()
    too_wide: bool = False


def lay_out(body: str, quantifier: str, line_width: float) -> Alignment:
    """If nothing else makes it fit, cases are broken, and brackets round them stop growing."""
    layout = _lay_out(_with_cases(body), quantifier, line_width)
    if not layout.too_wide or CASES not in body:
        return layout
    loosened = re.sub(rf"{HOLD}\\left|{RELEASE}\\right", _fixed_bracket, body)
    for share in 0.95, 0.85, 0.75, 0.6:
        for tex in body, loosened:
            layout = _lay_out(_with_cases(tex, share * line_width), quantifier, line_width)
            if not layout.too_wide:
                return layout
    return layout


def _fixed_bracket(growing: re.Match[str]) -> str:
    return r"\Biggl" if growing[0].startswith(HOLD) else r"\Biggr"


def _lay_out(body: str, quantifier: str, line_width: float) -> Alignment:
    pieces = _pieces(body)
    cut = next((place for place, (rank, _) in enumerate(pieces) if rank == 0), len(pieces))
    left = "".join(text for _, text in pieces[:cut])
    rows = [("", flat(body))]
    if width(body) > line_width:
        rows = [("", line) for line in _lines(pieces, line_width)]
        if pieces[cut:] and width(left) < 0.3 * line_width:
            beside = _lines(pieces[cut:], line_width - width(left))
            if width(left) + max(map(width, beside)) <= line_width + QUAD:
                rows = [(left, beside[0]), *(("", line) for line in beside[1:])]
    ends = [width(rows[0][0]) + width(right) for _, right in rows]
    too_wide = max(ends) > line_width + QUAD
    if rows[0][1].startswith("-"):  # after an alignment point it would be spaced as a subtraction
        rows[0] = ("", "{-}" + rows[0][1][1:])
    if not quantifier or (not too_wide and ends[-1] + _GAP + width(quantifier) <= line_width):
        return Alignment(tuple(rows), flat(quantifier), too_wide=too_wide)
    below = [line.removeprefix(r"\quad ") for line in _lines(_pieces(quantifier), line_width)]
    return Alignment(tuple(rows), below=tuple(below), too_wide=too_wide)


def _pieces(tex: str) -> list[tuple[int, str]]:
    """The stretches between breaks, each with the cost of breaking before it."""
    pieces, depth, holds = [(-1, "")], 0, 0
    parts = re.split(f"([{MARKS}{HOLD}{RELEASE}])", _with_cases(tex))
    for place, part in enumerate(parts):
        if part in (OPEN, CLOSE):
            depth += 1 if part == OPEN else -1
        elif part in (HOLD, RELEASE):
            holds += 1 if part == HOLD else -1
        elif part in (BEFORE_RELATION, BEFORE_TERM, BEFORE_FACTOR):
            if holds or _leaves_a_stub(parts, place):
                continue
            cost = {BEFORE_RELATION: 0, BEFORE_TERM: 1, BEFORE_FACTOR: 4}[part]
            pieces.append((2 * depth + cost, BEFORE_FACTOR * (part == BEFORE_FACTOR)))
        else:
            pieces[-1] = (pieces[-1][0], pieces[-1][1] + part)
    return pieces


def _leaves_a_stub(parts: Sequence[str], place: int) -> bool:
    """Whether a break would cut a short start or end off a bracket. Marks and TeX alternate."""
    is_first = place > 1 and parts[place - 2] == OPEN and width(parts[place - 1]) <= _STUB
    is_last = parts[place + 2 : place + 3] == [CLOSE] and width(parts[place + 1]) <= _STUB
    return is_first or is_last


def _lines(pieces: Sequence[tuple[int, str]], line_width: float, indent: int = 0) -> list[str]:
    """Fills lines with the stretches between the cheapest breaks, and splits any too long."""

    def line(held: Sequence[tuple[int, str]], quads: int) -> str:
        text = "".join(text for _, text in held).strip()
        text = re.sub(rf"^{BEFORE_FACTOR} *(\\,|\\cdot)?", r"\\times ", text)
        if quads:  # so that a leading sign is spaced as an operator
            text = re.sub(r"^(?=[-+]|\\times)", "{}", text)
        return r"\quad " * quads + flat(text)

    if len(pieces) == 1 or width(line(pieces, indent)) <= line_width:
        return [line(pieces, indent)]
    cheapest = min(rank for rank, _ in pieces[1:])
    starts = [p for p, (rank, _) in enumerate(pieces) if rank == cheapest or p == 0]
    filled: list[list[tuple[int, str]]] = []
    for start, end in zip(starts, [*starts[1:], len(pieces)], strict=True):
        stretch = list(pieces[start:end])
        if filled and width(line(filled[-1] + stretch, indent + (len(filled) > 1))) <= line_width:
            filled[-1] += stretch
        else:
            filled.append(stretch)
    return [
        text for n, held in enumerate(filled) for text in _lines(held, line_width, indent + (n > 0))
    ]
