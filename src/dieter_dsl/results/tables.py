"""Works out a solution's tables, each when it is first asked for."""

from __future__ import annotations

import numpy as np
import polars as pl

from dieter_dsl.compiler.program import Block, Program
from dieter_dsl.compiler.solved import SolvedEvaluator, on_cells
from dieter_dsl.compiler.tuples import Array
from dieter_dsl.data.case import Case
from dieter_dsl.language import Model
from dieter_dsl.language import components as parts
from dieter_dsl.solvers import Solution

VALUE, DUAL, REDUCED_COST = "value", "dual", "reduced_cost"


class SolvedTables:
    def __init__(self, model: Model, case: Case, program: Program, solution: Solution) -> None:
        assert solution.values is not None
        self.model, self.case, self.program, self.solution = model, case, program, solution
        self.evaluator = SolvedEvaluator(model, case, program, solution.values, solution.duals)

    def __call__(self, name: str) -> pl.DataFrame:
        component, solution = self.model.components[name], self.solution
        if isinstance(component, parts.Formula | parts.InputDef):
            block, numbers, _ = self.evaluator.table(component)
            kind = self.model.signatures[name].kind
            if isinstance(kind, parts.Dimension):
                return self._frame(block, [self._labels(kind, block, numbers).alias(VALUE)])
            finite = numbers if isinstance(component, parts.InputDef) else _finite(numbers)
            return self._frame(block, [_column(VALUE, block, finite)])
        if isinstance(component, parts.VariableDef):
            block = self.program.variables[name]
            vectors = {VALUE: solution.values, REDUCED_COST: solution.reduced_costs}
        else:
            block, vectors = self.program.constraints[name], {DUAL: solution.duals}
        known = {column: vector for column, vector in vectors.items() if vector is not None}
        return self._frame(block, [_column(c, block, on_cells(block, v)) for c, v in known.items()])

    def _frame(self, block: Block, columns: list[pl.Series]) -> pl.DataFrame:
        taken = (VALUE, DUAL, REDUCED_COST)
        keys = [
            self._labels(dimension, block, codes).alias(
                f"{dimension.key}_" if dimension.key in taken else dimension.key
            )
            for dimension, codes in zip(self.model.dimensions(block.name), block.codes, strict=True)
        ]
        return pl.DataFrame(keys + columns)

    def _labels(self, dimension: parts.Dimension, block: Block, codes: Array) -> pl.Series:
        """Text, except that an ordered set of whole numbers gives integers."""
        labels = self.case.members.labels
        base, *others = dimension.sets
        if not others and getattr(self.model.components[base], "ordered", False):
            span = self.case.members.ranges[base]
            numbers = labels.cast(pl.Int64, strict=False)
            if numbers.cast(pl.String).eq_missing(labels)[span.start : span.stop].all():
                labels = numbers
        places = pl.Series(np.broadcast_to(codes, block.shape).ravel().astype(np.int64))
        return labels.gather(places.replace(-1, None) if (codes < 0).any() else places)


def _finite(numbers: Array) -> Array:
    return np.where(np.isinf(numbers), np.nan, numbers) + 0.0


def _column(name: str, block: Block, numbers: Array) -> pl.Series:
    return pl.Series(name, np.broadcast_to(numbers, block.shape).ravel(), pl.Float64).fill_nan(None)
