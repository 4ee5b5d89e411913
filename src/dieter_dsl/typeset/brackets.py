"""Pieces of TeX, put together with only the brackets that their meaning needs."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from dieter_dsl.typeset import layout
from dieter_dsl.typeset.layout import BEFORE_FACTOR, BEFORE_RELATION, BEFORE_TERM, CLOSE, OPEN, flat

LOOSE, SUM, PRODUCT, POWER, ATOM = range(5)
PLAIN, SCRIPTED, STACKED, TOWERING = range(4)

_WIDEST_FRACTION = 260
_SIZES = (("", ""), (r"\bigl", r"\bigr"), (r"\biggl", r"\biggr"), (r"\left", r"\right"))
_BRACES = (r"\lbrace ", r"\rbrace ")


@dataclass(frozen=True)
class Tex:
    text: str
    binding: int = ATOM
    height: int = PLAIN
    open_ended: bool = False
    """Whether it ends in a sum sign's term or a divisor, which would swallow a further factor."""

    @property
    def signed(self) -> bool:
        return self.text.startswith("-")

    @property
    def small(self) -> str:
        """For a script, where nothing breaks and brackets do not grow."""
        return re.sub(r"\\bigg?[lr](?![a-z])", "", flat(self.text)).replace(", ", ",")

    def fenced(self, left: str = "(", right: str = ")") -> Tex:
        opening, closing = _SIZES[self.height]
        inner = f"{OPEN}{self.text}{CLOSE}"
        if self.height == TOWERING:
            opening, closing = layout.HOLD + opening, layout.RELEASE + closing
        return Tex(f"{opening}{left}{inner}{closing}{right}".strip(), ATOM, self.height)

    def as_factor(self) -> Tex:
        return self.fenced() if self.binding < PRODUCT or self.signed else self

    def at_least(self, binding: int) -> Tex:
        return self if self.binding >= binding else self.fenced()


def joined(separator: str, items: Sequence[Tex], binding: int = LOOSE) -> Tex:
    text = separator.join(item.text for item in items)
    return Tex(text, binding, max(item.height for item in items), items[-1].open_ended)


def related(sign: str, *sides: Tex) -> Tex:
    return joined(f" {BEFORE_RELATION}{sign} ", sides)


def listed(items: Sequence[Tex]) -> Tex:
    return joined(f",\\; {BEFORE_RELATION}", [unbroken(item) for item in items])


def unbroken(tex: Tex) -> Tex:
    """Its own breaks come after those of what surrounds it."""
    return replace(tex, text=f"{OPEN}{tex.text}{CLOSE}")


def braced(items: Sequence[Tex]) -> Tex:
    return joined(f", {BEFORE_TERM}", items or [Tex("")]).fenced(*_BRACES)


def cases(branches: Sequence[tuple[Tex, Tex]], otherwise: Tex) -> Tex:
    """Each branch is a value and its condition."""
    rows = [f"{value.text}{layout.TEST}\\text{{if }} {test.text}" for value, test in branches]
    rows.append(f"{otherwise.text}{layout.TEST}\\text{{otherwise}}")
    return Tex(layout.CASES + layout.NEXT_CASE.join(rows) + layout.END_CASES, LOOSE, TOWERING)


def number(value: float) -> Tex:
    if value < 0:
        size = number(-value)
        return Tex(f"-{size.text}", PRODUCT, size.height)
    if math.isinf(value):
        return Tex(r"\infty")
    digits = repr(value + 0.0).removesuffix(".0")
    ratio = Fraction(value).limit_denominator(10_000)
    if len(digits) > 12 and ratio.denominator > 1 and float(ratio) == value:
        return Tex(f"\\frac{{{ratio.numerator}}}{{{ratio.denominator}}}", POWER, STACKED)
    if digits.endswith("000000") and float(f"{value:e}") == value:
        digits = re.sub(r"\.?0*e", "e", f"{value:e}")
    mantissa, _, exponent = digits.partition("e")
    if not exponent:
        return Tex(digits)
    power = f"10^{{{int(exponent)}}}"
    return Tex(power, POWER) if mantissa == "1" else Tex(f"{mantissa} \\cdot {power}", PRODUCT)


def _product(left: Tex, right: Tex) -> Tex:
    left = left.fenced() if left.open_ended else left.at_least(PRODUCT)
    right = right.as_factor()
    # Side by side, 2 and 3 would read as 23, and 2 and a fraction as a mixed number.
    clash = right.text[0].isdigit() or (left.text[-1].isdigit() and right.text[:5] == r"\frac")
    space = r" \cdot " if clash else " " if right.text[:4] == r"\sum" else r"\,"
    return joined(BEFORE_FACTOR + space, (left, right), PRODUCT)


def _quotient(above: Tex, below: Tex) -> Tex:
    if (
        max(layout.width(above.text), layout.width(below.text)) > _WIDEST_FRACTION
    ):  # it could not break
        sides = above.at_least(POWER), below.at_least(ATOM)
        return replace(joined(f" {BEFORE_TERM}/ ", sides, PRODUCT), open_ended=True)
    height = max(STACKED, above.height, below.height)
    return Tex(f"\\frac{{{flat(above.text)}}}{{{flat(below.text)}}}", POWER, height)


def _sum(operator: str, left: Tex, right: Tex) -> Tex:
    right = right.as_factor() if operator == "-" else right.at_least(SUM)
    if right.signed:
        operator, right = "-", replace(right, text=right.text[1:])
    return joined(f" {BEFORE_TERM}{operator} ", (left.at_least(SUM), right), SUM)


def grouped(items: Sequence[Tex]) -> Tex:
    if len(items) == 1:
        return items[0]
    return Tex(f"({','.join(item.small for item in items)})")


def builder(element: Tex, tests: Sequence[Tex]) -> Tex:
    return related(r"\mid", element, listed(tests)).fenced(*_BRACES)


def arithmetic(operator: str, left: Tex, right: Tex) -> Tex:
    if operator == "*":
        return _product(left, right)
    if operator == "/":
        return _quotient(left, right)
    if operator == "**":
        base = left.at_least(ATOM)
        return Tex(f"{base.text}^{{{right.small}}}", POWER, max(base.height, SCRIPTED))
    return _sum(operator, left, right)
