"""Takes a linear expression apart into coefficients of columns, and constants."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from dieter_dsl.compiler.effort import spares_a_sum
from dieter_dsl.compiler.evaluation import Evaluator
from dieter_dsl.compiler.grid import Grid, single
from dieter_dsl.compiler.lookups import enter, locate
from dieter_dsl.compiler.sets import expand
from dieter_dsl.compiler.tuples import Array
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.tree import Node


@dataclass(frozen=True)
class Term:
    """At each cell of `grid`: `numbers` times a column, or `numbers` alone if there is none."""

    grid: Grid
    numbers: Array
    column: list[Array] | None
    """Arrays whose sum is the column. They stay apart, and so small, until they are written."""
    path: tuple[str, ...]
    """The named expressions that it was reached through."""


def terms_of(
    evaluator: Evaluator,
    node: Node,
    grid: Grid,
    scale: Array | None = None,
    path: tuple[str, ...] = (),
) -> Iterator[Term]:
    """The terms of `scale * node`. Their grids descend from `grid`."""
    if not grid.size:
        return
    model = evaluator.model
    scale = single(1.0) if scale is None else scale

    def descend(child: Node, inner: Grid = grid, factor: Array = scale) -> Iterator[Term]:
        return terms_of(evaluator, child, inner, inner.inherit(grid, factor), path)

    if not model.has_variables(node) and not _is_expression(evaluator, node):
        value = evaluator.value(node, grid)
        yield Term(grid, evaluator.compute("*", (scale, value), node, grid, node), None, path)
        return
    match node:
        case tree.Ref(name) if isinstance(model.components[name], parts.VariableDef):
            positions, _ = locate(evaluator, node, grid)
            yield Term(grid, scale, [single(evaluator.variables[name].start), *positions], path)
        case tree.Ref(name):
            yield from terms_of(evaluator, *enter(evaluator, node, grid), scale, (*path, name))
        case tree.Negative() | tree.Arithmetic("+" | "-"):
            for sign, term in tree.signed_terms(node):
                yield from descend(term, factor=scale if sign > 0 else -scale)
        case tree.Arithmetic(operator, left, right):
            linear, constant = (left, right) if model.has_variables(left) else (right, left)
            operands = scale, evaluator.value(constant, grid)
            factor = evaluator.compute(operator, operands, node, grid, constant)
            if (infinite := np.isinf(factor)).any():
                evaluator.undefined(node, grid, infinite, [constant])
            is_sparse = not factor.all() and spares_a_sum(evaluator, constant, linear, grid)
            yield from descend(linear, grid.where(factor != 0) if is_sparse else grid, factor)
        case tree.Aggregate(_, body, binders, condition):
            inner = expand(evaluator, grid, binders, condition, body)
            yield from descend(body, inner) if inner.size else ()
        case tree.Choice(condition, then, otherwise):
            mask = evaluator.holds(condition, grid)
            yield from descend(then, grid.where(mask))
            yield from descend(otherwise, grid.where(~mask))


def _is_expression(evaluator: Evaluator, node: Node) -> bool:
    """Even a constant one is entered, so that it shows in the terms' paths."""
    components = evaluator.model.components
    return isinstance(node, tree.Ref) and isinstance(components[node.name], parts.ExpressionDef)


def add_up(addends: list[Array], out: Array | None = None) -> Array:
    """Their sum, with only the last addition at full size."""
    smallest_first = sorted([single(0), *addends], key=np.size)
    down = [a for a in smallest_first if a.shape[1] == 1]
    across = [a for a in smallest_first if a.shape[1] > 1] or [down.pop()]
    return np.asarray(np.add(reduce(np.add, down, single(0)), reduce(np.add, across), out=out))
