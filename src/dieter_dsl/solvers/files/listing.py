"""A program with names, and with nothing that the readers of files disagree about."""

from __future__ import annotations

import numpy as np
import polars as pl
from scipy import sparse

from dieter_dsl.compiler.program import Flags, Floats, Program
from dieter_dsl.solvers.files.names import CONSTANT, names_of
from dieter_dsl.solvers.magnitudes import INFINITE
from dieter_dsl.solvers.proofs.optimality import matrix_of
from dieter_dsl.solvers.steps.inspection import with_whole_bounds


class Listing:
    """`columns` and `rows` are frames of name, lower and upper. Columns add cost and integer."""

    def __init__(self, program: Program) -> None:
        program = with_whole_bounds(program)  # GLPK takes no others
        column_names, row_names = names_of(program)
        self.maximize, self.matrix = program.maximize, matrix_of(program)
        self.rows = _limits(row_names, program.row_lower, program.row_upper)
        self.columns = _limits(column_names, program.column_lower, program.column_upper)
        self.columns = self.columns.with_columns(cost=program.cost, integer=program.integer)
        self._keep_rows(self.rows.select(_has("lower") | _has("upper")).to_series().to_numpy())
        # A constant is dropped by one reader and negated by another, and GLPK needs a row.
        if program.offset or not all(self.matrix.shape):
            self._add_constant(program.offset)

    def _keep_rows(self, kept: Flags) -> None:
        self.rows, self.matrix = self.rows.filter(kept), self.matrix[np.flatnonzero(kept)]

    def _add_constant(self, offset: float) -> None:
        self.columns = _with_record(self.columns, CONSTANT, 1.0, 1.0, float(offset), False)
        height, width = self.matrix.shape
        self.matrix.resize((height, width + 1))
        if not height:
            self.rows = _with_record(self.rows, f"{CONSTANT}.is_one", 1.0, 1.0)
            self.matrix = sparse.csr_array(([1.0], ([0], [width])))

    def split_rows(self, which: pl.Expr) -> None:
        """Make two rows of each of these that has two different limits."""
        two_sided = _has("lower") & _has("upper") & (pl.col("lower") != pl.col("upper"))
        rows = self.rows.with_row_index("place").with_columns(splits=which & two_sided)
        if not rows["splits"].any():
            return
        halves = rows.filter("splits")
        rows = pl.concat(
            [
                rows.remove(pl.col("splits")),
                halves.with_columns(pl.col("name") + ".lo", upper=np.inf),
                halves.with_columns(pl.col("name") + ".up", lower=-np.inf),
            ]
        ).sort("place", maintain_order=True)
        self.rows, self.matrix = rows.drop("place", "splits"), self.matrix[rows["place"].to_numpy()]


def _has(side: str) -> pl.Expr:
    return pl.col(side).is_finite()


def _limits(names: pl.Series, lower: Floats, upper: Floats) -> pl.DataFrame:
    lower = np.where(lower <= -INFINITE, -np.inf, lower + 0.0)
    upper = np.where(upper >= INFINITE, np.inf, upper + 0.0)
    return pl.DataFrame({"name": names, "lower": lower, "upper": upper})


def _with_record(frame: pl.DataFrame, *record: object) -> pl.DataFrame:
    return frame.vstack(pl.DataFrame([record], frame.schema, orient="row"))
