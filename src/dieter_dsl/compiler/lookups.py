"""Finds what a name stands for at some indices, and says so where there is nothing."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from dieter_dsl.compiler.grid import Grid, single
from dieter_dsl.compiler.labels import Sets
from dieter_dsl.compiler.tuples import ABSENT, Array, Tuples
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tree import Node

if TYPE_CHECKING:
    from dieter_dsl.compiler.evaluation import Evaluator

LazyCodes = Callable[[], list[Array]]


def index_name(node: Node) -> str | None:
    return node.name if isinstance(node, tree.Index) else None


def places(
    evaluator: Evaluator, component: parts.Component, codes: Sequence[Array]
) -> list[tuple[Tuples, Array]]:
    """Each set of a component's domain, with the position of these members in it."""
    found, rest = [], list(codes)
    for factor in map(evaluator.tuples, component.domain):
        own, rest = rest[: len(factor.columns)], rest[len(factor.columns) :]
        found.append((factor, factor.find(own)))
    return found


def arguments(evaluator: Evaluator, node: tree.Ref, grid: Grid) -> LazyCodes:
    """Lazy, since a use at a loop's own tuple needs only that tuple's position."""
    pairs = list(zip(node.arguments, evaluator.model.dimensions(node.name), strict=True))
    return cache(
        lambda: [
            code_of_label(evaluator, argument, grid, dimension.sets)
            if isinstance(argument, tree.Label)
            else evaluator.member(argument, grid)
            for argument, dimension in pairs
        ]
    )


def locate(
    evaluator: Evaluator, node: tree.Ref, grid: Grid, codes: LazyCodes | None = None
) -> tuple[list[Array], Array]:
    """Terms that add up to a use's position in its domain, and where it lies outside."""
    codes = codes or arguments(evaluator, node, grid)
    component = evaluator.model.components[node.name]
    terms, outside, stride = [], single(False), 1
    names = tuple(map(index_name, node.arguments))
    stop = len(names)
    for factor in map(evaluator.tuples, reversed(component.domain)):
        own = slice(stop - len(factor.columns), stop)
        positions = grid.drawn_from(factor, names[own])
        if positions is None:
            positions = factor.find(codes()[own])
            if positions.min() < 0:
                outside = outside | (positions < 0)
        terms.append(positions if stride == 1 else positions * np.int64(stride))
        stop, stride = own.start, stride * factor.size

    def complaint(cell: Grid) -> str:
        key = [cell.inherit(grid, members).item() for members in codes()]
        used = evaluator.faults.name_of(node.name, key)
        return f"{used} is outside its set, {' × '.join(map(text_of, component.domain))}"

    fix = "loop over that set, or add a condition such as .where(Set.has(...))."
    evaluator.refuse(node, grid, outside, complaint, fix)
    return terms, outside


def enter(evaluator: Evaluator, node: tree.Ref, grid: Grid) -> tuple[Node, Grid]:
    """A named formula's body, and the grid on which its own indices mean these members."""
    formula = evaluator.model.components[node.name]
    assert isinstance(formula, parts.Formula)
    locate(evaluator, node, grid, codes := arguments(evaluator, node, grid))
    return formula.body, grid.bind(dict(zip(formula.indices, codes(), strict=True)))


def read_input(
    evaluator: Evaluator, node: tree.Ref, parameter: parts.InputDef, grid: Grid
) -> Array:
    positions, outside = locate(evaluator, node, grid, codes := arguments(evaluator, node, grid))
    numbers = given = _looked_up(evaluator, parameter, codes, positions, outside)
    empty = np.isnan(numbers)
    if (default := parameter.default) and empty.any():
        inner = grid.bind(dict(zip(parameter.indices, codes(), strict=True)))
        numbers = inner.choose(
            empty,
            lambda part: _default(evaluator, parameter, default, part),
            lambda part: part.inherit(inner, given),
        )
    elif empty.any() and evaluator.faults.readings is None:
        is_series = evaluator.case.parameters[parameter.name].is_series
        evaluator.faults.missing(parameter, empty & ~outside, codes(), is_series)
    if evaluator.faults.readings is not None:
        columns = [a.ravel()[:3].tolist() for a in np.broadcast_arrays(numbers, empty, *codes())]
        for number, is_empty, *key in zip(*columns, strict=True):
            reading = evaluator.faults.reading(parameter, tuple(key), number, not is_empty)
            evaluator.faults.readings.append(reading)
    return np.where(outside, np.nan, numbers) if outside.any() else numbers


def _looked_up(
    evaluator: Evaluator,
    parameter: parts.InputDef,
    codes: LazyCodes,
    positions: list[Array],
    outside: Array,
) -> Array:
    """Over one set, the data is put in that set's order once, which spares a join per use."""
    name = parameter.name
    if len(positions) != 1 or outside.any():
        return evaluator.given.at(name, codes())
    in_order = evaluator.given.along(name, evaluator.tuples(parameter.domain[0]))
    return np.asarray(in_order.take(positions[0]))


def _default(evaluator: Evaluator, parameter: parts.InputDef, default: Node, grid: Grid) -> Array:
    kind = evaluator.model.signatures[parameter.name].kind
    if not isinstance(kind, parts.Dimension):
        return evaluator.value(default, grid)
    if isinstance(default, tree.Label):
        return code_of_label(evaluator, default, grid, kind.sets).astype(float)
    return evaluator.member(default, grid).astype(float)


def code_of_label(evaluator: Evaluator, node: tree.Label, grid: Grid, sets: Sets) -> Array:
    codes = evaluator.labels.codes_of(node.text, sets)
    if sets and not codes:
        codes = evaluator.labels.codes_of(node.text, evaluator.labels.united_with(sets))
    if not codes:
        evaluator.refuse(node, grid, single(True), *evaluator.labels.unknown(node.text, sets))
    elif len(codes) > 1:
        what = f"{node.text!r} is a member of several sets"
        evaluator.refuse(node, grid, single(True), what, "use an index, and a condition on it.")
    return single(codes[0] if len(codes) == 1 else ABSENT)
