"""Units as products of words, which are compared and never converted."""

from __future__ import annotations

import ast
import functools
import math
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

_WORD = re.compile(r"(?<![\d.])(?:[^\W\d]|[$€£¥°%])[\w$€£¥°]*|(?<=\d)(?![eE][-+]?\d)[^\W\d]\w*")
_SPELLINGS = str.maketrans({"^": "**", "·": "*", "×": "*", "²": "**2", "³": "**3"})
_WATT_HOUR = re.compile(r"([kMGT]?W)h")
# A literal 100 has no unit, so a percentage could never be turned into a share if it had one.
_PURE_NUMBERS = ("%", "percent", "dimensionless")
# pint reads these as knots, a textile count, a constant of physics and the like.
_MEANINGS = {
    "kt": "1000 t", "dt": "100 kg", "Nm": "N*m", "MMBtu": "1e6 Btu", "Mb": "Mbit", "kb": "kbit",
    "k": "1e3", "M": "1e6", "G": "1e9",
}  # fmt: skip
# And these, which are money, pieces or unclear, as carats, parsecs, millitonnes and the like.
_OWN_WORDS = frozenset({"c", "ct", "cts", "mt", "pa", "pc", "pcs", "pu", "R", "Rs", "Ft", "kts"})


@dataclass(frozen=True)
class Unit:
    powers: tuple[tuple[str, Fraction], ...] = ()
    scale: float = 1.0

    def __mul__(self, other: Unit) -> Unit:
        powers = dict(self.powers)
        for word, power in other.powers:
            powers[word] = powers.get(word, 0) + power
        kept = tuple(sorted(item for item in powers.items() if item[1]))
        return Unit(kept, self.scale * other.scale)

    def __pow__(self, exponent: Fraction | int) -> Unit:
        powers = tuple((word, power * exponent) for word, power in self.powers if exponent)
        return Unit(powers, self.scale ** float(exponent))

    def __truediv__(self, other: Unit) -> Unit:
        return self * other**-1

    def same_as(self, other: Unit) -> bool:
        """MW·h is MWh, and J/s is W; but kW is not MW."""
        ratio = self / other
        return _cancels(ratio) if ratio.powers else math.isclose(ratio.scale, 1)

    def __str__(self) -> str:
        powers = dict(self.powers)
        for word, power in self.powers:
            if _WATT_HOUR.fullmatch(f"{word}h") and power * powers.get("h", 0) > 0:
                powers[f"{word}h"] = powers.pop(word)
                powers["h"] -= power
        above = [] if math.isclose(self.scale, 1) else [f"{self.scale:g}"]
        above += [_raised(word, power) for word, power in powers.items() if power > 0]
        below = [_raised(word, -power) for word, power in powers.items() if power < 0]
        if not below:
            return "·".join(above)
        divisor = below[0] if len(below) == 1 else f"({'·'.join(below)})"
        return f"{'·'.join(above) or 1}/{divisor}"


def _raised(word: str, power: Fraction) -> str:
    return word + {"1": "", "2": "²", "3": "³"}.get(str(power), f"^{float(power):g}")


@functools.cache
def parse(text: str) -> Unit:
    """Raises ValueError unless the text is words and numbers with *, /, ** and brackets."""
    words: list[str] = []

    def numbered(match: re.Match[str]) -> str:
        words.append(match.group())
        return f" _{len(words) - 1}"

    formula = _WORD.sub(numbered, re.sub(r"\bper\b", "/", text.translate(_SPELLINGS)))
    formula = re.sub(r"(?<=[\d)])\s+(?=[_(])", "*", formula.strip())

    def read(node: ast.expr) -> Unit:
        match node:
            case ast.Name(name):
                return _word(words[int(name[1:])])
            case ast.Constant(int(value) | float(value)) if 0 < value < math.inf:
                return Unit(scale=value)
            case ast.BinOp(left, ast.Mult(), right):
                return read(left) * read(right)
            case ast.BinOp(left, ast.Div(), right):
                return read(left) / read(right)
            case ast.BinOp(left, ast.Pow(), right):
                return read(left) ** Fraction(ast.unparse(right).replace(" ", ""))
        raise ValueError(text)

    try:
        return read(ast.parse("1" if formula in ("", "-") else formula, mode="eval").body)
    except (SyntaxError, ArithmeticError) as error:
        raise ValueError(text) from error


def _word(word: str) -> Unit:
    if energy := _WATT_HOUR.fullmatch(word):
        return _word(energy[1]) * _word("h")
    return Unit() if word in _PURE_NUMBERS else Unit(((word, Fraction(1)),))


@functools.cache
def _registry() -> Any:
    # Half a second to load, so it is asked only about words that do not cancel as written.
    import pint

    return pint.UnitRegistry()


@functools.cache
def _cancels(ratio: Unit) -> bool:
    rest = Unit(scale=ratio.scale)
    for word, power in ratio.powers:
        rest *= _in_base_units(word) ** power
    return not rest.powers and math.isclose(rest.scale, 1)


def _in_base_units(word: str) -> Unit:
    """A word that pint does not know, such as USD or case, is a dimension of its own."""
    if word in _MEANINGS:
        meant = parse(_MEANINGS[word])
        factors = (_in_base_units(own) ** power for own, power in meant.powers)
        return functools.reduce(Unit.__mul__, factors, Unit(scale=meant.scale))
    if word in _OWN_WORDS or not word.isidentifier() or not _registry().parse_unit_name(word):
        return _word(word)
    try:
        quantity = _registry().Quantity(1, word).to_root_units()
    except (TypeError, ValueError):  # such as a prefix before °C
        return _word(word)
    powers = sorted((name, Fraction(power)) for name, power in quantity.unit_items())
    return Unit(tuple(powers), quantity.magnitude)
