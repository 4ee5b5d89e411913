"""Evaluates a piecewise-linear function at arguments that are known."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from dieter_dsl.compiler.grid import Grid, single
from dieter_dsl.compiler.sets import expand
from dieter_dsl.compiler.tuples import Array
from dieter_dsl.language import tree
from dieter_dsl.language.text import text_of

if TYPE_CHECKING:
    from dieter_dsl.compiler.evaluation import Evaluator

SOLVER_NOISE = 1e-6


def interpolated(
    evaluator: Evaluator, node: tree.Aggregate, curve: tree.Curve, grid: Grid
) -> Array:
    outer = grid.narrowed(tree.free_indices(node))
    inner = expand(evaluator, outer, node.binders, node.condition)
    x, y = (evaluator.value(n, inner) if inner.size else single(np.nan) for n in (curve.x, curve.y))

    def extreme(function: str, values: Array, mask: Array | bool = True) -> Array:
        kept = np.where(mask, values, np.inf if function == "min" else -np.inf)
        return inner.reduce_onto(outer, kept, function)

    with np.errstate(invalid="ignore", divide="ignore"):
        given = evaluator.value(curve.argument, outer)
        argument = np.clip(given, extreme("min", x), extreme("max", x))
        is_inside = abs(argument - given) <= SOLVER_NOISE * np.maximum(1, abs(given))
        at = inner.inherit(outer, argument)
        left, right = extreme("max", x, x <= at), extreme("min", x, x >= at)
        ends = [x == inner.inherit(outer, end) for end in (left, right)]
        start, stop = (extreme("max", y, is_end) for is_end in ends)
        result = start + np.where(right > left, (argument - left) / (right - left), 0) * (
            stop - start
        )
    name = text_of(curve.argument)
    if not evaluator.model.has_variables(curve.argument):
        what = f"`{name}` is outside the breakpoints of its piecewise-linear function"
        evaluator.refuse(node, outer, ~is_inside, what, "add a breakpoint.", [curve.argument])
    has_twins = (start != extreme("min", y, ends[0])) | (stop != extreme("min", y, ends[1]))
    what = f"two breakpoints beside `{name}` have the same argument"
    evaluator.refuse(node, outer, has_twins & is_inside, what, "give each its own.")
    return np.where(is_inside & ~has_twins, result, np.nan)
