"""Takes a linear expression apart into coefficients of columns, and constants."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from dieter_dsl.compiler import memory
from dieter_dsl.compiler.effort import spares_a_sum
from dieter_dsl.compiler.evaluation import Evaluator
from dieter_dsl.compiler.grid import Grid, single
from dieter_dsl.compiler.lookups import enter, locate
from dieter_dsl.compiler.sets import expand
from dieter_dsl.compiler.tabulation import StepOrder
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


@dataclass(frozen=True)
class _Earlier(Term):
    """`numbers` times an expression's own value at another step, which is yet to be taken apart."""

    use: tree.Ref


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
        case tree.Ref(name) if steps := _steps_of(evaluator, name):
            if name in path:
                yield _Earlier(grid, scale, None, path, node)
            else:
                yield from _unrolled(steps, node, grid, scale, (*path, name))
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
        case tree.Aggregate(_, tree.Curve(variable=variable)):
            assert variable is not None
            yield from descend(variable)
        case tree.Aggregate(_, body, binders, condition):
            inner = expand(evaluator, grid, binders, condition, body)
            yield from descend(body, inner) if inner.size else ()
        case tree.Choice(condition, then, otherwise):
            mask = evaluator.holds(condition, grid)
            yield from descend(then, grid.where(mask))
            yield from descend(otherwise, grid.where(~mask))


def _steps_of(evaluator: Evaluator, name: str) -> StepOrder | None:
    formula = evaluator.model.components[name]
    table = evaluator.tabulation(formula) if isinstance(formula, parts.Formula) else None
    return table.steps if table else None


def _unrolled(
    steps: StepOrder, node: tree.Ref, grid: Grid, scale: Array, path: tuple[str, ...]
) -> Iterator[Term]:
    """The terms of an expression that is defined from its own previous step, the last step first.

    What is yet to be taken apart is a list of cells of `grid`, each with a tuple of the expression
    and its factor. Like entries are merged, or two lags would double the work at every step.
    """
    evaluator, formula, count = steps.evaluator, steps.formula, 0
    if not evaluator.model.has_variables(node):
        yield Term(
            grid,
            evaluator.compute("*", (scale, evaluator.value(node, grid)), node, grid),
            None,
            path,
        )
        return

    def entries(inner: Grid, *arrays: Array) -> list[Array]:
        flat = [np.broadcast_to(array, inner.shape).ravel() for array in arrays]
        return [array[flat[1] >= 0] for array in flat]

    cells, positions, factors = entries(
        grid, np.add(*grid.cell_numbers()), steps.used_by(node, grid), scale
    )
    while len(cells):
        turns = steps.turns(positions)
        now = turns == turns.max()
        keys, merged = np.unique(cells[now] * steps.size + positions[now], return_inverse=True)
        own_cells, own = np.divmod(keys, steps.size)
        inner = grid.take_cells(own_cells).bind(dict(steps.members(own).items()))
        pending = [[cells[~now], positions[~now], factors[~now]]]
        for term in terms_of(
            evaluator, formula.body, inner, np.bincount(merged, factors[now])[:, None], path
        ):
            if isinstance(term, _Earlier):
                used = steps.used_by(term.use, term.grid, turns.max())
                origins = term.grid.inherit(inner, own_cells[:, None])
                pending.append(entries(term.grid, origins, used, term.numbers))
            else:
                count += term.grid.size
                yield term
        cells, positions, factors = map(np.concatenate, zip(*pending, strict=True))
        if (needed := count * memory.BYTES_PER_CELL) > evaluator.memory_limit:
            what = f"{formula.name} has over {count:,} terms, as each step holds all before it"
            fix = "make it a Variable, with a constraint that ties it to its previous step."
            raise memory.too_large(str(formula.at), what, needed, evaluator.memory_limit, fix)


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
