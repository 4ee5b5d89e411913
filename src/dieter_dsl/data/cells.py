"""What the text in a cell means: a label, a number or a flag."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from dieter_dsl.data.table import Decimal
from dieter_dsl.errors import Fault
from dieter_dsl.language.components import InputDef

Numbers = NDArray[np.float64]
Mask = NDArray[np.bool_]
Places = NDArray[np.intp]

# White space, with the no-break and zero-width kinds that come with pasted text.
BLANKS = " \t\r\n\u00a0\u2007\u2009\u202f\u200b\ufeff\u3000"
TRIMMED = pl.all().str.strip_chars(BLANKS).replace("", None)
_GROUPING = r"[ '’_\u00a0\u2009\u202f]"
_IN_DOUBT = {
    "unknown": r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$",
    "likely .": r"^[+-]?[1-9]\d{0,2},\d{3}$",
}
_CALCULATE = "type the value; or open the file in a spreadsheet and save it, to work it out."
_FLAGS = {
    **dict.fromkeys(["true", "t", "yes", "y", "wahr", "ja", "vrai", "oui"], 1.0),
    **dict.fromkeys(["false", "f", "no", "n", "falsch", "nein", "faux", "non"], 0.0),
}


def cell_texts(column: pl.Series) -> pl.Series:
    """Each cell as trimmed text, or null if empty. The number 2030.0 is the label 2030."""
    if column.dtype.is_float() or column.dtype.is_decimal():
        numbers = column.cast(pl.Float64).fill_nan(None)
        whole = numbers.cast(pl.Int64, strict=False)
        is_whole = (whole == numbers).fill_null(False)
        return whole.cast(pl.String).zip_with(is_whole, numbers.cast(pl.String))
    if column.dtype.is_integer():
        return column.cast(pl.String)
    if column.dtype.is_nested() or column.dtype in (pl.Object, pl.Binary, pl.Duration):
        column = pl.Series(
            [None if c is None else str(c) for c in column.to_list()], dtype=pl.String
        )
    return column.cast(pl.String).to_frame().select(TRIMMED).to_series()


def labels_of(column: pl.Series) -> pl.Series:
    """As `cell_texts`, with one spelling of the space and of each accented letter."""
    if column.dtype.is_numeric():
        return cell_texts(column)
    text = column if column.dtype == pl.String else cell_texts(column)
    spelt = TRIMMED.str.normalize("NFC").str.replace_all("\u00a0", " ", literal=True)
    distinct = text.unique().to_frame()
    if distinct.select(spelt).equals(distinct):  # as is usual, and quick to see in a long table
        return text
    return text.to_frame().select(spelt).to_series()


def _number_pattern(decimal: str) -> str:
    mark, other = (r"\.", ",") if decimal == "." else (",", r"\.")
    grouped = rf"[1-9]\d{{0,2}}(({other}|{_GROUPING})\d{{3}})+|[1-9]\d?(,\d\d)+,\d{{3}}"
    return rf"^[+-]?(({grouped}|\d+)({mark}\d*)?|{mark}\d+)([eE][+-]?\d+)?$"


def decimal_mark(columns: Sequence[pl.Series]) -> Decimal | None:
    """The mark that most of the telling cells use: 0,5 and 1.234.567 tell, 1,234 does not."""
    cells = pl.concat(columns)
    cells = cells.filter(cells.str.contains("[.,]"))
    point, comma = (cells.str.contains(_number_pattern(mark)) for mark in ".,")
    lead = int((point & ~comma).sum()) - int((comma & ~point).sum())
    return None if lead == 0 else "." if lead > 0 else ","


def numbers_of(column: pl.Series, decimal: Decimal) -> tuple[Numbers, Mask]:
    """The numbers, with NaN for each other cell; and which cells are neither number nor empty."""
    if column.dtype.is_numeric() or column.dtype == pl.Null:
        return column.cast(pl.Float64).to_numpy(), np.zeros(len(column), bool)
    if decimal in (".", "likely .") and column.dtype == pl.String:
        plain = column.cast(pl.Float64, strict=False)
        if plain.null_count() == column.null_count():
            return plain.to_numpy(), np.zeros(len(column), bool)
    text = cell_texts(column)
    cell = pl.col("cell").str.replace("^[−–]", "-")
    number = pl.when(~cell.str.contains("[.,]")).then(cell.cast(pl.Float64, strict=False))
    readings = [number]
    for mark in ".," if decimal in _IN_DOUBT else decimal:
        fits = cell.str.contains(_number_pattern(mark))
        if decimal in _IN_DOUBT:
            fits &= ~cell.str.contains(_IN_DOUBT[decimal])
        digits = cell.str.replace_all(rf"[^\d{mark}eE+-]", "").str.replace(",", ".")
        readings.append(pl.when(fits).then(digits.cast(pl.Float64, strict=False)))
    parsed = text.to_frame("cell").select(pl.coalesce(readings)).to_series()
    return parsed.to_numpy(), (parsed.is_null() & text.is_not_null()).to_numpy()


def values_of(column: pl.Series, c: InputDef, decimal: Decimal) -> tuple[Numbers, Mask]:
    """The values of a number, integer or flag parameter, and which of them it cannot take."""
    numbers, bad = numbers_of(column, decimal)
    if c.kind == "flag":
        if bad.any():
            words = cell_texts(column).str.to_lowercase()
            spelt = words.replace_strict(_FLAGS, default=None, return_dtype=pl.Float64).to_numpy()
            numbers, bad = np.where(bad, spelt, numbers), bad & np.isnan(spelt)
        bad = bad | ~(np.isnan(numbers) | (numbers == 0) | (numbers == 1))
        return np.where(bad, np.nan, numbers), bad
    low, high = c.within
    if low is not None:
        bad = bad | (numbers < low)
    if high is not None:
        bad = bad | (numbers > high)
    if c.kind == "integer":
        bad = bad | (numbers > np.floor(numbers))
    return numbers, bad


def objection(text: str, number: float, c: InputDef, decimal: Decimal) -> tuple[str, str]:
    """What is wrong with a cell that `values_of` refused, and the remedy."""
    if c.kind == "flag":
        fix = _CALCULATE if text.startswith("=") else "write 1 or 0."
        return f"{c.column} is {text!r}, which is neither true nor false.", fix
    if np.isnan(number):
        return _not_a_number(text, c, decimal)
    low, high = c.within
    if (low is None or number >= low) and (high is None or number <= high):
        return f"{c.column} is {text}, which is not a whole number.", "round it."
    allowed = (
        f"at most {high:g}"
        if low is None
        else f"at least {low:g}"
        if high is None
        else f"from {low:g} to {high:g}"
    )
    fix = f"give a value {'' if allowed.startswith('from') else 'of '}{allowed}"
    if high == 1 and 1 < number <= 100:
        fix += f"; {text} percent is {number / 100:g}"
    elif number == -1 and c.default is None:
        fix += "; for no value, leave the cell empty"
    return f"{c.column} is {text}, but must be {allowed}.", fix + "."


def uncalculated(where: str, formula: str) -> Fault:
    return Fault(where, f"the formula {formula} was never calculated.", _CALCULATE)


def _not_a_number(text: str, c: InputDef, decimal: Decimal) -> tuple[str, str]:
    cell = pl.Series([text])
    point, comma = numbers_of(cell, ".")[0][0], numbers_of(cell, ",")[0][0]
    if not (np.isnan(point) or np.isnan(comma)):
        what = f"{text!r} may be {point:g} or {comma:g}: nothing shows which mark is the decimal."
        return what, "write it without a thousands separator, or with a fourth decimal."
    if not (np.isnan(point) and np.isnan(comma)):
        name = "comma" if decimal == "," else "point"
        what = f"{text!r} does not use the decimal {name} of the other numbers."
        return what, f"write {np.fmax(point, comma):.15g}".replace(".", decimal[-1]) + "."
    fix = "write a plain number, without a unit; for no value, leave it empty."
    if text.startswith("="):
        fix = _CALCULATE
    elif text.endswith("%"):
        scale = "in percent" if c.within[1] == 100 else "as a fraction, such as 0.05 for 5%"
        fix = f"write a plain number, {scale}."
    return f"{c.column} is {text!r}, which is not a number.", fix
