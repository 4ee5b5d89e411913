"""Evaluates sets, and spreads grids over them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from dieter_dsl.compiler import effort, memory
from dieter_dsl.compiler.driving import Driver, joinable
from dieter_dsl.compiler.grid import Grid
from dieter_dsl.compiler.lookups import index_name
from dieter_dsl.compiler.members import unbounded_member
from dieter_dsl.compiler.support import restricts, support_of
from dieter_dsl.compiler.tuples import Array, Tuples, owners
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.tree import Node
from dieter_dsl.packing import runs

if TYPE_CHECKING:
    from dieter_dsl.compiler.evaluation import Evaluator


def evaluate_set(evaluator: Evaluator, node: Node) -> Tuples:
    if isinstance(node, tree.Named):
        component = evaluator.model.components[node.name]
        if isinstance(component, parts.DerivedSetDef):
            with evaluator.faults.deriving(component):
                return evaluator.tuples(component.definition)
        if isinstance(component, parts.RelationDef):
            return Tuples.of_rows(evaluator.case.relations[node.name])
        span = evaluator.case.members.ranges[node.name]
        return Tuples([np.arange(span.start, span.stop)])
    if isinstance(node, tree.SetBuilder):
        grid = expand(evaluator, Grid(), node.binders, node.condition)
        if not grid.size:
            return Tuples([np.empty(0)] * len(node.elements))
        return Tuples.distinct([evaluator.member(element, grid) for element in node.elements])
    assert isinstance(node, tree.SetOperation)
    left, right = evaluator.tuples(node.left), evaluator.tuples(node.right)
    if node.operator == "|":
        pairs = zip(left.columns, right.columns, strict=True)
        return Tuples.distinct([np.concatenate(pair) for pair in pairs])
    if node.operator == "*":
        _refuse_if_too_many(evaluator, node, left.size * right.size)
        return Tuples.distinct([c[:, None] for c in left.columns] + right.columns)
    shared = np.broadcast_to(right.find(left.columns).ravel() >= 0, left.size)
    return left.keep(shared if node.operator == "&" else ~shared)


def domain_grid(
    evaluator: Evaluator,
    component: parts.Component,
    condition: Node | None = None,
    body: Node | None = None,
) -> Grid:
    """A component's tuples, in the order of their positions.

    Of many, some are left out where the condition cannot hold; of very many, where `body` is 0.
    """
    names = iter(component.indices)
    binders = [
        tree.Binder(tuple(next(names) for _ in evaluator.tuples(factor).columns), factor)
        for factor in component.domain
    ]
    grid, size = Grid(), math.prod(evaluator.tuples(factor).size for factor in component.domain)
    if size > effort.LARGE_LOOP:
        support = support_of(evaluator, condition, body if size > effort.LARGE_TABLE else None)
        if restricts(support):
            grid, binders = Driver(evaluator, support, component).join(grid, binders, in_order=True)
    size = grid.size * math.prod(evaluator.tuples(binder.over).size for binder in binders)
    _refuse_if_too_many(evaluator, component, size)
    for binder in binders:
        grid = _product(evaluator, grid.flattened(), binder.indices, evaluator.tuples(binder.over))
    return grid


def expand(
    evaluator: Evaluator,
    grid: Grid,
    binders: Sequence[tree.Binder],
    condition: Node | None = None,
    summand: Node | None = None,
) -> Grid:
    """A cell for each of the grid's cells and each tuple that the binders give there.

    Cells at which the summand is 0 may be left out.
    """
    grid = loop_cells(evaluator, grid, binders, condition, summand)
    return grid.where(evaluator.holds(condition, grid)) if condition and grid.size else grid


def loop_cells(
    evaluator: Evaluator,
    grid: Grid,
    binders: Sequence[tree.Binder],
    condition: Node | None,
    summand: Node | None,
) -> Grid:
    """As `expand`, but the condition is only used to leave out cells that cannot meet it."""
    pending, driver = list(binders), None
    if binders and (condition or summand) and effort.is_large(evaluator, grid, binders):
        support = support_of(evaluator, condition, summand)
        if restricts(support):
            driver = Driver(evaluator, support, binders[-1])
            grid, pending = driver.join(grid, pending)
    while pending and grid.size:
        if driver and joinable(pending, driver.support):
            grid, pending = driver.join(grid, pending)
        else:
            grid = _loop(evaluator, grid, pending.pop(0))
    return grid


def _loop(evaluator: Evaluator, grid: Grid, binder: tree.Binder) -> Grid:
    if isinstance(binder.over, tree.Slice):
        return _join(evaluator, grid, binder, binder.over)
    if isinstance(binder.over, tree.Window):
        return _window(evaluator, grid, binder, binder.over)
    over = evaluator.tuples(binder.over)
    _refuse_if_too_many(evaluator, binder, grid.size * over.size)
    return _product(evaluator, grid, binder.indices, over)


def _product(evaluator: Evaluator, grid: Grid, names: Sequence[str], over: Tuples) -> Grid:
    if (
        evaluator.broadcast
        and len(names) == 1
        and over.size
        and evaluator.labels.is_ordered(over.columns[0])
    ):
        return grid.with_axis(names[0], over.columns[0])
    if (count := grid.shape[0]) == 1:
        return grid.with_tuples(over, tuple(names))
    tuples = np.repeat(np.arange(count), over.size)
    positions = np.tile(np.arange(over.size, dtype=np.int32), count)
    return grid.take_pairs(tuples, over, positions, tuple(names), new=names)


def _join(evaluator: Evaluator, grid: Grid, binder: tree.Binder, node: tree.Slice) -> Grid:
    over = evaluator.tuples(node.over)
    if not over.size:
        return grid.take_tuples(np.empty(0, int))
    fixed = {
        place: evaluator.member(member, grid, over.columns[place])
        for place, member in enumerate(node.places)
        if member
    }
    if not fixed:
        return expand(evaluator, grid, [tree.Binder(binder.indices, node.over, at=binder.at)])
    varies_by_step = any(codes.shape[1] > 1 for codes in fixed.values())
    left = grid.flattened() if varies_by_step else grid
    shape = (left.shape[0], 1)
    fixed = {p: np.broadcast_to(left.inherit(grid, c), shape) for p, c in fixed.items()}
    affordable = evaluator.memory_limit / memory.BYTES_PER_CELL / left.shape[1]
    join = over.join(fixed)
    _refuse_if_too_many(evaluator, binder, join.most_pairs(affordable) * left.shape[1])
    tuples, positions = join.pairs()
    new = iter(binder.indices)
    names = tuple(next(new) if p is None else index_name(p) for p in node.places)
    return left.take_pairs(tuples, over, positions, names, binder.indices)


def _window(evaluator: Evaluator, grid: Grid, binder: tree.Binder, node: tree.Window) -> Grid:
    over, grid = evaluator.tuples(node.over), grid.flattened()
    if not over.size:
        return grid.take_tuples(np.empty(0, int))
    _, span = evaluator.labels.base_set_of(over.columns[0])

    def codes_of(end: Node) -> Array:
        codes = unbounded_member(evaluator, end, grid, over.columns[0])
        return np.broadcast_to(codes, grid.shape)[:, 0]

    first, last = codes_of(node.first), codes_of(node.last)
    if node.cyclic:  # from 22 to 6 passes the end, whereas from h + 1 to h is empty
        passes = codes_of(tree.unshifted(node.first)) > codes_of(tree.unshifted(node.last))
        last = last + len(span) * passes
    else:
        first, last = np.maximum(first, span.start), np.minimum(last, span.stop - 1)
    lengths = np.clip(last - first + 1, 0, len(span))
    _refuse_if_too_many(evaluator, binder, int(lengths.sum()))
    tuples, steps = owners(lengths), runs((first - span.start).astype(np.int32), lengths)
    codes = (span.start + steps % len(span))[:, None]
    return grid.take_tuples(tuples, {binder.indices[0]: codes}).where(over.find([codes]) >= 0)


def _refuse_if_too_many(evaluator: Evaluator, culprit: Node | parts.Component, cells: int) -> None:
    memory.refuse_if_too_many(culprit, cells, evaluator.memory_limit)
