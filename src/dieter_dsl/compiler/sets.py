"""Evaluates sets, and spreads grids over them."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from dieter_dsl.compiler import memory
from dieter_dsl.compiler.grid import Grid
from dieter_dsl.compiler.tuples import Array, Tuples, owners
from dieter_dsl.data.case import Case
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tree import Node
from dieter_dsl.packing import runs


def index_name(node: Node) -> str | None:
    return node.name if isinstance(node, tree.Index) else None


class SetEvaluator(ABC):
    """Sets depend on conditions, and conditions on sets: `Evaluator` supplies the other half."""

    def __init__(self, model: Model, case: Case, memory_limit: float, broadcast: bool) -> None:
        self.model, self.case, self.memory_limit = model, case, memory_limit
        self.broadcast = broadcast
        """Whether ordered sets become a dense axis. Without, everything is joined."""
        self._sets: dict[Node, Tuples] = {}

    @abstractmethod
    def holds(self, node: Node, grid: Grid) -> Array: ...

    @abstractmethod
    def member(self, node: Node, grid: Grid, like: Array | None = None) -> Array: ...

    @abstractmethod
    def unbounded_member(self, node: Node, grid: Grid, like: Array) -> Array: ...

    @abstractmethod
    def derive(self, name: str, definition: Node) -> Tuples: ...

    def base_set_of(self, codes: Array) -> tuple[str, range]:
        code = int(codes.max(initial=-1))
        ranges = self.case.members.ranges.items()
        return next(((name, span) for name, span in ranges if code in span), ("", range(0)))

    def is_ordered(self, codes: Array) -> bool:
        name, span = self.base_set_of(codes)
        ordered = getattr(self.model.components.get(name), "ordered", False)
        return ordered and int(codes.min()) in span

    def tuples(self, node: Node) -> Tuples:
        if node not in self._sets:
            self._sets[node] = self._evaluate(node)
        return self._sets[node]

    def _evaluate(self, node: Node) -> Tuples:
        if isinstance(node, tree.Named):
            component = self.model.components[node.name]
            if isinstance(component, parts.DerivedSetDef):
                return self.derive(node.name, component.definition)
            if isinstance(component, parts.RelationDef):
                return Tuples.of_rows(self.case.relations[node.name])
            span = self.case.members.ranges[node.name]
            return Tuples([np.arange(span.start, span.stop)])
        if isinstance(node, tree.SetBuilder):
            grid = self.expand(Grid(), node.binders, node.condition)
            if not grid.size:
                return Tuples([np.empty(0)] * len(node.elements))
            return Tuples.distinct([self.member(element, grid) for element in node.elements])
        assert isinstance(node, tree.SetOperation)
        left, right = self.tuples(node.left), self.tuples(node.right)
        if node.operator == "|":
            pairs = zip(left.columns, right.columns, strict=True)
            return Tuples.distinct([np.concatenate(pair) for pair in pairs])
        if node.operator == "*":
            self._make_room(node, left.size * right.size)
            return Tuples.distinct([c[:, None] for c in left.columns] + right.columns)
        shared = np.broadcast_to(right.find(left.columns).ravel() >= 0, left.size)
        return left.keep(shared if node.operator == "&" else ~shared)

    def places(
        self, component: parts.Component, codes: Sequence[Array]
    ) -> list[tuple[Tuples, Array]]:
        """Each set of a component's domain, with the position of these members in it."""
        found, rest = [], list(codes)
        for factor in map(self.tuples, component.domain):
            own, rest = rest[: len(factor.columns)], rest[len(factor.columns) :]
            found.append((factor, factor.find(own)))
        return found

    def domain_grid(self, component: parts.Component) -> Grid:
        """All of a component's tuples, in the order of their positions."""
        factors = [self.tuples(factor) for factor in component.domain]
        self._make_room(component, math.prod(factor.size for factor in factors))
        grid, names = Grid(), iter(component.indices)
        for factor in factors:
            indices = [next(names) for _ in factor.columns]
            grid = self._product(grid.flattened(), indices, factor)
        return grid

    def expand(
        self, grid: Grid, binders: Sequence[tree.Binder], condition: Node | None = None
    ) -> Grid:
        """A cell for each of the grid's cells and each tuple that the binders give there."""
        for binder in binders:
            if not grid.size:
                return grid
            if isinstance(binder.over, tree.Slice):
                grid = self._join(grid, binder, binder.over)
            elif isinstance(binder.over, tree.Window):
                grid = self._window(grid, binder, binder.over)
            else:
                over = self.tuples(binder.over)
                self._make_room(binder, grid.size * over.size)
                grid = self._product(grid, binder.indices, over)
        return grid.where(self.holds(condition, grid)) if condition and grid.size else grid

    def _product(self, grid: Grid, names: Sequence[str], over: Tuples) -> Grid:
        if self.broadcast and len(names) == 1 and over.size and self.is_ordered(over.columns[0]):
            return grid.with_axis(names[0], over.columns[0])
        if (count := grid.shape[0]) == 1:
            return grid.with_tuples(over, tuple(names))
        tuples = np.repeat(np.arange(count), over.size)
        positions = np.tile(np.arange(over.size, dtype=np.int32), count)
        return grid.take_pairs(tuples, over, positions, tuple(names), new=names)

    def _join(self, grid: Grid, binder: tree.Binder, node: tree.Slice) -> Grid:
        over = self.tuples(node.over)
        if not over.size:
            return grid.take_tuples(np.empty(0, int))
        fixed = {
            place: self.member(member, grid, over.columns[place])
            for place, member in enumerate(node.places)
            if member
        }
        if not fixed:
            return self.expand(grid, [tree.Binder(binder.indices, node.over, at=binder.at)])
        varies_by_step = any(codes.shape[1] > 1 for codes in fixed.values())
        left = grid.flattened() if varies_by_step else grid
        shape = (left.shape[0], 1)
        fixed = {p: np.broadcast_to(left.inherit(grid, c), shape) for p, c in fixed.items()}
        room = self.memory_limit / memory.BYTES_PER_CELL / left.shape[1]
        join = over.join(fixed)
        self._make_room(binder, join.most_pairs(room) * left.shape[1])
        tuples, positions = join.pairs()
        new = iter(binder.indices)
        names = tuple(next(new) if p is None else index_name(p) for p in node.places)
        return left.take_pairs(tuples, over, positions, names, binder.indices)

    def _window(self, grid: Grid, binder: tree.Binder, node: tree.Window) -> Grid:
        over, grid = self.tuples(node.over), grid.flattened()
        if not over.size:
            return grid.take_tuples(np.empty(0, int))
        _, span = self.base_set_of(over.columns[0])

        def codes_of(end: Node) -> Array:
            codes = self.unbounded_member(end, grid, over.columns[0])
            return np.broadcast_to(codes, grid.shape)[:, 0]

        first, last = codes_of(node.first), codes_of(node.last)
        if node.cyclic:  # from 22 to 6 passes the end, whereas from h + 1 to h is empty
            passes = codes_of(tree.unshifted(node.first)) > codes_of(tree.unshifted(node.last))
            last = last + len(span) * passes
        else:
            first, last = np.maximum(first, span.start), np.minimum(last, span.stop - 1)
        lengths = np.clip(last - first + 1, 0, len(span))
        self._make_room(binder, int(lengths.sum()))
        tuples, steps = owners(lengths), runs((first - span.start).astype(np.int32), lengths)
        codes = (span.start + steps % len(span))[:, None]
        return grid.take_tuples(tuples, {binder.indices[0]: codes}).where(over.find([codes]) >= 0)

    def _make_room(self, culprit: Node | parts.Component, cells: int) -> None:
        needed = cells * memory.BYTES_PER_CELL
        if needed > self.memory_limit:
            name = f"`{text_of(culprit)}`" if isinstance(culprit, Node) else culprit.name
            raise memory.too_large(
                str(culprit.at),
                f"{name} makes {cells:,} combinations",
                needed,
                self.memory_limit,
                "if this product of sets is a slip, slice a mapping set, as in Pairs[i, :]; "
                "else use fewer steps (--hours, --resolution).",
            )
