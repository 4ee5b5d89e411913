"""Follows a model's rows, bounds, costs and reports down to the given values that they read.

A value is not reached if it is only read where no term results, or multiplied by 0. The search
enters only the trees that could read something still sought, so it ends soon in most cases.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from dieter_dsl.compiler.grid import Grid, single
from dieter_dsl.compiler.lookups import arguments, enter
from dieter_dsl.compiler.program import Block
from dieter_dsl.compiler.sets import domain_grid, expand, loop_cells
from dieter_dsl.compiler.tuples import Array
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.tree import Node

if TYPE_CHECKING:
    from dieter_dsl.compiler.evaluation import Evaluator

SAMPLE_SHAPE = (2048, 16)
_SOLUTION = "the solution"
_GOLDEN = (5**0.5 - 1) / 2  # its multiples fall evenly on any cycle, such as a day


def outcomes(model: Model) -> list[parts.Component]:
    """What has an effect by itself; the cheapest to look through first."""
    kinds = parts.VariableDef, parts.ObjectiveDef, parts.ConstraintDef, parts.ReportDef
    return [component for kind in kinds for component in model.all(kind)]


class Reads:
    """The parameters that a tree may read, through formulas, defaults and derived sets."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._by_name: dict[str, frozenset[str]] = {}
        self._by_node: dict[int, tuple[Node, frozenset[str]]] = {}

    def of(self, holder: Node | parts.Component) -> frozenset[str]:
        if isinstance(holder, parts.Component):
            return frozenset().union(*map(self.of, tree.children(holder)))
        if id(holder) not in self._by_node:  # hashing a tree would walk it
            found = frozenset().union(*map(self.of, tree.children(holder)))
            if isinstance(holder, tree.Ref | tree.Named):
                found |= self._of_name(holder.name)
            self._by_node[id(holder)] = holder, found
        return self._by_node[id(holder)][1]

    def _of_name(self, name: str) -> frozenset[str]:
        if name not in self._by_name:
            self._by_name[name] = frozenset()  # while a formula that uses itself is looked at
            match self.model.components[name]:
                case parts.InputDef(default=default):
                    self._by_name[name] = frozenset([name, *(self.of(default) if default else ())])
                case parts.Formula(body=body) | parts.DerivedSetDef(definition=body):
                    self._by_name[name] = self.of(body)
                case parts.BaseSetDef(size=tree.Ref() as size):
                    self._by_name[name] = self.of(size)
                case parts.VariableDef() | parts.ConstraintDef():
                    self._by_name[name] = frozenset([_SOLUTION])
        return self._by_name[name]

    def need_solution(self, node: Node) -> bool:
        return _SOLUTION in self.of(node)


class Reach:
    """`found` is told of each parameter that is reached, with the members or None for all.

    It takes those that are no longer sought out of `sought`.
    """

    def __init__(
        self,
        evaluator: Evaluator,
        reads: Reads,
        sought: set[str],
        found: Callable[[str, list[Array] | None], None],
        is_sample: bool,
    ) -> None:
        self.evaluator, self.reads, self.sought, self._found = evaluator, reads, sought, found
        self._is_sample = is_sample
        self.has_left_out = False
        """Whether the sample was less than everything."""
        self._sets: set[str] = set()
        self._entered: list[str] = []

    def search(self, rows: Mapping[str, tuple[Block, Array]]) -> None:
        """`rows` has each constraint's block, and which of its cells have a finite limit."""
        for component in outcomes(self.evaluator.model):
            if self.sought.isdisjoint(self.reads.of(component)):
                continue
            for factor in component.domain:
                self._follow(factor, Grid())
            trees = [n for n in tree.children(component) if n not in component.domain]
            if isinstance(component, parts.ConstraintDef):
                self._follow_rows(component, *rows[component.name])
                trees = [component.condition] if component.condition else []
            if any(map(self._may_find, trees)):
                body = component.body if type(component) is parts.ReportDef else None  # no carry
                condition = getattr(component, "condition", None)
                grid = self._sampled(domain_grid(self.evaluator, component, condition, body))
                for node in trees:
                    self._follow(node, grid)

    def _follow_rows(self, constraint: parts.ConstraintDef, block: Block, limited: Array) -> None:
        if not self._may_find(constraint.body):
            return
        whole = Grid(block.shape, values=dict(zip(constraint.indices, block.codes, strict=True)))
        grid = self._sampled(whole)
        if block.kept is None:
            self._follow(constraint.body, grid)
            return
        is_row = np.zeros(block.shape, bool)
        is_row.ravel()[block.kept] = True
        is_row = grid.inherit(whole, is_row)
        self._follow(constraint.body, grid.where(is_row))
        # A coefficient that comes to 0 has had its effect on a row that it left empty.
        emptied = grid.where(grid.inherit(whole, limited) & ~is_row)
        for side in tree.children(constraint.body):
            for _, term in tree.signed_terms(side):
                if self.reads.need_solution(term):
                    self._follow(term, emptied)

    def _may_find(self, node: Node) -> bool:
        return not self.sought.isdisjoint(self.reads.of(node))

    def _sampled(self, grid: Grid) -> Grid:
        for axis, most in enumerate(SAMPLE_SHAPE if self._is_sample else ()):
            if (count := grid.shape[axis]) > most:
                chosen = np.unique((np.arange(most) * _GOLDEN % 1 * count).astype(int))
                grid = grid.take_steps(chosen) if axis else grid.take_tuples(chosen)
                self.has_left_out = True
        return grid

    def _follow(self, node: Node, grid: Grid) -> None:
        """`grid` has the cells at which the node has an effect."""
        if not grid.size or not self._may_find(node):
            return
        match node:
            case tree.Ref():
                self._follow_name(node, grid)
            case tree.Named(name):
                component = self.evaluator.model.components[name]
                source = getattr(component, "definition", None) or getattr(component, "size", None)
                if source and name not in self._sets:
                    self._sets.add(name)
                    self._follow(source, Grid())
            case tree.Arithmetic("*" | "/" as operator, left, right):
                if self._may_find(left):
                    self._follow(left, self._nonzero(right, grid) if operator == "*" else grid)
                if self._may_find(right):
                    self._follow(right, self._nonzero(left, grid))
            case tree.Choice(condition, then, otherwise):
                self._follow(condition, grid)
                self._follow_if(condition, then, grid)
                self._follow_if(tree.Not(condition), otherwise, grid)
            case tree.Logic(operator, left, right):
                self._follow(left, grid)
                self._follow_if(left if operator == "&" else tree.Not(left), right, grid)
            case tree.Aggregate(_, body, binders, condition):
                self._follow_loop(binders, condition, [body], grid, node)
            case tree.SetBuilder(elements, binders, condition):
                self._follow_loop(binders, condition, elements, Grid(), node)
            case _:
                for child in tree.children(node):
                    self._follow(child, grid)

    def _follow_if(self, condition: Node, node: Node, grid: Grid) -> None:
        if grid.size and self._may_find(node):
            is_known = not self.reads.need_solution(condition)
            self._follow(node, self._nonzero(condition, grid) if is_known else grid)

    def _follow_name(self, node: tree.Ref, grid: Grid) -> None:
        evaluator = self.evaluator
        for argument in node.arguments:
            self._follow(argument, grid)
        component = evaluator.model.components[node.name]
        if node.name in self._entered:  # a formula of its own previous step runs over all of them
            for name in self.sought & self.reads.of(component):
                self._found(name, None)
        elif isinstance(component, parts.Formula):
            self._entered.append(node.name)
            self._follow(*enter(evaluator, node, grid))
            self._entered.pop()
        elif isinstance(component, parts.InputDef):
            codes = arguments(evaluator, node, grid)()
            if node.name in self.sought:
                self._found(node.name, codes)
            if component.default and self._may_find(component.default):
                inner = grid.bind(dict(zip(component.indices, codes, strict=True)))
                is_empty = np.isnan(evaluator.given.at(node.name, codes))
                self._follow(component.default, inner.where(is_empty))

    def _follow_loop(
        self,
        binders: Sequence[tree.Binder],
        condition: Node | None,
        bodies: Sequence[Node],
        grid: Grid,
        loop: Node,
    ) -> None:
        for number, binder in enumerate(binders):
            if self._may_find(binder.over):
                is_own = bool(tree.free_indices(binder.over))
                before = expand(self.evaluator, grid, binders[:number]) if is_own else grid
                self._follow(binder.over, self._sampled(before))
        if any(map(self._may_find, filter(None, (condition, *bodies)))):
            inner = self._sampled(self._cells_of(loop, grid))
            if condition:
                self._follow(condition, inner)
            for body in bodies:
                self._follow_if(condition or tree.Number(1), body, inner)

    def _cells_of(self, loop: Node, grid: Grid) -> Grid:
        """Before the condition is applied. A large loop leaves out cells with a factor of 0."""
        assert isinstance(loop, tree.Aggregate | tree.SetBuilder)
        summand = loop.body if isinstance(loop, tree.Aggregate) and loop.function == "sum" else None
        return loop_cells(self.evaluator, grid, loop.binders, loop.condition, summand)

    def _nonzero(self, node: Node, grid: Grid) -> Grid:
        return grid.where(self._may_be_nonzero(node, grid))

    def _may_be_nonzero(self, node: Node, grid: Grid) -> Array:
        if not grid.size:
            return single(False)
        if not self.reads.need_solution(node):
            return self.evaluator.holds(node, grid)
        match node:
            case tree.Ref(name) if name not in self._entered and isinstance(
                self.evaluator.model.components[name], parts.Formula
            ):
                self._entered.append(name)
                found = self._may_be_nonzero(*enter(self.evaluator, node, grid))
                self._entered.pop()
                return found
            case tree.Negative() | tree.Arithmetic("+" | "-"):
                found = single(False)
                for _, term in tree.signed_terms(node):
                    found = found if found.all() else found | self._may_be_nonzero(term, grid)
                return found
            case tree.Arithmetic("*", left, right):
                found = self._may_be_nonzero(left, grid)
                return found & self._may_be_nonzero(right, grid) if found.any() else found
            case tree.Arithmetic("/", left):
                return self._may_be_nonzero(left, grid)
            case tree.Choice(condition, then, otherwise) if not self.reads.need_solution(condition):
                return grid.choose(
                    self.evaluator.holds(condition, grid),
                    lambda part: self._may_be_nonzero(then, part),
                    lambda part: self._may_be_nonzero(otherwise, part),
                )
            case tree.Aggregate("sum", body, _, condition):
                inner = self._sampled(self._cells_of(node, grid))
                if condition and inner.size and not self.reads.need_solution(condition):
                    inner = self._nonzero(condition, inner)
                return inner.reduce_onto(grid, self._may_be_nonzero(body, inner).astype(float)) > 0
        return single(True)
