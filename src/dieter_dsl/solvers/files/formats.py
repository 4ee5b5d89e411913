"""The text of LP files and of free MPS files, piece by piece."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl
from scipy import sparse

from dieter_dsl.solvers.files.listing import Listing

NEGATED = (
    "MPS has no maximum that all solvers read, so the file minimises the negated objective: "
    "negate its optimum."
)
_PIECE = 500_000
"""Entries that are turned into text at once."""
_TERMS_PER_LINE = 4

name, lower, upper, value, integer = map(pl.col, ("name", "lower", "upper", "value", "integer"))
place, is_last = pl.col("place"), pl.col("is_last")
_limit = pl.when(lower.is_finite()).then(lower).otherwise(upper)


def lp_text(listing: Listing) -> Iterator[str]:
    listing.split_rows(pl.lit(True))
    columns, rows = listing.columns, listing.rows
    # A column that is in no row must be met before its bounds are.
    costs = columns["cost"].to_numpy()
    unused = np.bincount(listing.matrix.indices, minlength=len(costs)) == 0
    listed = np.flatnonzero((costs != 0) | unused)
    objective = sparse.csr_array((costs[listed], listed, [0, len(listed)]), (1, len(costs)))
    yield "maximize\n" if listing.maximize else "minimize\n"
    yield from _sums(objective, pl.DataFrame({"name": ["obj"], "end": [""]}), columns["name"])
    yield "subject to\n"
    ends = rows.select(name, end=pl.format(" {} {}", _sense("=", ">=", "<="), _limit))
    yield from _sums(listing.matrix, ends, columns["name"])
    is_binary = integer & (lower == 0) & (upper == 1)
    bounds = (
        pl.when(lower == upper)
        .then(pl.format(" {} = {}", name, lower))
        .when(upper.is_finite())
        .then(pl.format(" {} <= {} <= {}", lower, name, upper))
        .when(lower.is_infinite())
        .then(pl.format(" {} free", name))
        .when(lower != 0)
        .then(pl.format(" {} >= {}", name, lower))
    )
    yield from _section("bounds", columns.filter(~is_binary), bounds)
    yield from _section("general", columns.filter(integer & ~is_binary), " " + name)
    yield from _section("binary", columns.filter(is_binary), " " + name)
    yield "end\n"


def _sums(matrix: Any, rows: pl.DataFrame, column_names: pl.Series) -> Iterator[str]:
    sign = pl.when(value < 0).then(pl.lit("-")).otherwise(pl.lit("+"))
    start = pl.when(place == 0).then(pl.format(" {}:", name))
    wrap = pl.when((place > 0) & (place % _TERMS_PER_LINE == 0)).then(pl.lit("\n  "))
    term = pl.format(" {} {} {}", sign, value.abs(), "other")
    end = pl.when(is_last).then(pl.col("end") + "\n")
    for entries in _entries(matrix, rows, column_names):
        yield _joined(entries, start, wrap, term, end)


def mps_text(listing: Listing) -> Iterator[str]:
    width = upper - lower
    # A range is given by its width, which cannot be negative and may lose the upper limit's digits.
    listing.split_rows((width < 0) | ((lower + width - upper).abs() > 1e-12 * upper.abs()))
    columns, rows = listing.columns, listing.rows
    if listing.maximize:
        yield f"* {NEGATED}\n"
    yield "NAME model FREE\nROWS\n N obj\n"
    yield _joined(rows, pl.format(" {} {}\n", _sense("E", "G", "L"), name))
    yield "COLUMNS\n"
    costs = columns["cost"].to_numpy() * (-1 if listing.maximize else 1)
    matrix = sparse.vstack([sparse.csr_array(costs[None, :]), listing.matrix]).T.tocsr()
    opens, closes = (integer & ~integer.shift(by, fill_value=False) for by in (1, -1))
    marked = columns.select(name, opens=opens, closes=closes)
    for entries in _entries(matrix, marked, pl.concat([pl.Series(["obj"]), rows["name"]])):
        yield _joined(
            entries,
            pl.when(pl.col("opens") & (place == 0)).then(pl.lit(" MARKER 'MARKER' 'INTORG'\n")),
            pl.format(" {} {} {}\n", name, "other", value),
            pl.when(pl.col("closes") & is_last).then(pl.lit(" MARKER 'MARKER' 'INTEND'\n")),
        )
    yield "RHS\n"
    yield _joined(rows.filter(_limit != 0), pl.format(" RHS {} {}\n", name, _limit))
    ranged = rows.filter(width.is_finite() & (width > 0))
    yield from _section("RANGES", ranged, pl.format(" RANGE {} {}", name, width))
    yield from _section("BOUNDS", columns, _mps_bounds())
    yield "ENDATA\n"


def _mps_bounds() -> pl.Expr:
    """Readers guess what is left out for an integer column, or beside a negative upper bound."""
    below = (
        pl.when(lower.is_infinite())
        .then(pl.format(" MI BOUND {}", name))
        .when((lower != 0) | (upper < 0))
        .then(pl.format(" LO BOUND {} {}", name, lower))
    )
    above = (
        pl.when(upper.is_finite())
        .then(pl.format(" UP BOUND {} {}", name, upper))
        .when(integer)
        .then(pl.format(" PL BOUND {}", name))
    )
    return (
        pl.when(lower == upper)
        .then(pl.format(" FX BOUND {} {}", name, lower))
        .when(lower.is_infinite() & upper.is_infinite())
        .then(pl.format(" FR BOUND {}", name))
        .otherwise(pl.concat_str(below, above, separator="\n", ignore_nulls=True).replace("", None))
    )


def _sense(equal: str, at_least: str, at_most: str) -> pl.Expr:
    sense = pl.when(lower == upper).then(pl.lit(equal))
    return sense.when(lower.is_finite()).then(pl.lit(at_least)).otherwise(pl.lit(at_most))


def _entries(matrix: Any, owners: pl.DataFrame, others: pl.Series) -> Iterator[pl.DataFrame]:
    """Each entry of a CSR matrix with its row of `owners`. An empty row gets a zero."""
    cuts = np.searchsorted(matrix.indptr, np.arange(0, matrix.nnz + 1, _PIECE))
    for first, last in pairwise(np.unique([*cuts, len(owners)])):
        part = matrix[first:last]
        counts = np.diff(part.indptr)
        empty, counts = part.indptr[:-1][counts == 0], counts.clip(1)
        owner = np.repeat(np.arange(last - first), counts)
        places = np.arange(len(owner)) - (counts.cumsum() - counts)[owner]
        yield owners[first + owner].with_columns(
            other=others.gather(np.insert(part.indices, empty, 0)),
            value=np.insert(part.data, empty, 0),
            place=places,
            is_last=places == counts[owner] - 1,
        )


def _section(heading: str, frame: pl.DataFrame, line: pl.Expr) -> Iterator[str]:
    """Nothing if there are no lines, as CBC misreads an empty section."""
    if lines := _joined(frame, line + "\n"):
        yield f"{heading}\n{lines}"


def _joined(frame: pl.DataFrame, *parts: pl.Expr) -> str:
    return str(frame.select(pl.concat_str(parts, ignore_nulls=True).str.join("")).item())
