"""Reads off a linear formula, with no data, what it multiplies some quantities by."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import reduce

from dieter_dsl.errors import ModelError
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.recursion import own_uses
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tree import Node

Components = Mapping[str, parts.Component]
_FLIPPED = {"<=": ">=", ">=": "<=", "==": "=="}


@dataclass(frozen=True)
class Factor:
    """A number times some formulas, over some others."""

    number: float = 1
    above: tuple[Node, ...] = ()
    below: tuple[Node, ...] = ()

    @classmethod
    def of(cls, node: Node) -> Factor:
        match node:
            case tree.Number(value):
                return cls(value)
            case tree.Negative(operand):
                return cls(-1) * cls.of(operand)
            case tree.Arithmetic("*", left, right):
                return cls.of(left) * cls.of(right)
            case tree.Arithmetic("/", left, right):
                return cls.of(left) / cls.of(right)
        return cls(1, (node,))

    def __mul__(self, other: Factor) -> Factor:
        above, below = [*self.above, *other.above], []
        for divisor in (*self.below, *other.below):
            if divisor in above:
                above.remove(divisor)
            else:
                below.append(divisor)
        ordered = (tuple(sorted(nodes, key=text_of)) for nodes in (above, below))
        return Factor(self.number * other.number, *ordered)

    def __truediv__(self, other: Factor) -> Factor:
        if other.number == 0:  # it is for the compiler to object
            return self * Factor(1, (), (tree.Number(0),))
        return self * Factor(1 / other.number, other.below, other.above)

    def times(self, *nodes: Node) -> Node:
        """As a tree, with more factors."""
        above = [*self.above, *nodes]
        if abs(self.number) != 1 or not above:
            above.insert(0, tree.Number(abs(self.number)))
        product = reduce(lambda a, b: tree.Arithmetic("*", a, b), above)
        product = reduce(lambda a, b: tree.Arithmetic("/", a, b), self.below, product)
        return tree.Negative(product) if self.number < 0 else product


@dataclass(frozen=True)
class Occurrence:
    factor: Factor
    ref: tree.Ref
    inside: tuple[tuple[tuple[tree.Binder, ...], Node | None], ...] = ()
    """The loops and the condition of each sum or case that it stands in, from the inside out."""

    def in_place(self, node: Node) -> Node:
        """Another tree inside this term's sums and cases."""
        for binders, condition in self.inside:
            if binders:
                node = tree.Aggregate("sum", node, binders, condition)
            elif condition:
                node = tree.Choice(condition, node, tree.Number(0))
        return node


class Terms:
    """Finds the terms that hold the components in `names`, also through named formulas."""

    def __init__(self, components: Components, names: Collection[str]) -> None:
        self.components, self.names = components, names
        self._reaches: dict[str, bool] = {}

    def occur_in(self, node: Node) -> bool:
        return any(self._reach(n.name) for n in tree.walk(node) if isinstance(n, tree.Ref))

    def _reach(self, name: str) -> bool:
        if name not in self._reaches:
            self._reaches[name] = name in self.names
            c = self.components.get(name)
            if isinstance(c, parts.Formula) and name not in self.names:
                self._reaches[name] = self.occur_in(c.body)
        return self._reaches[name]

    def of(self, node: Node, bound: Collection[str]) -> list[Occurrence]:
        """`bound` has the indices that are in use round the tree, so that no sum takes one."""
        return [
            replace(term, factor=term.factor * Factor(sign))
            for sign, part in tree.signed_terms(node)
            if self.occur_in(part)
            for term in self._of_product(part, bound)
        ]

    def _of_product(self, node: Node, bound: Collection[str]) -> Iterator[Occurrence]:
        def scaled(part: Node, by: Factor) -> Iterator[Occurrence]:
            return (replace(term, factor=term.factor * by) for term in self.of(part, bound))

        def within(
            part: Node, loops: tuple[tree.Binder, ...], test: Node | None
        ) -> list[Occurrence]:
            inner = self.of(part, [*bound, *(name for loop in loops for name in loop.indices)])
            return [replace(term, inside=(*term.inside, (loops, test))) for term in inner]

        match node:
            case tree.Ref(name) if name in self.names:
                yield Occurrence(Factor(), node)
            case tree.Ref(name, arguments) if not own_uses(self.components[name]):
                formula = self.components[name]
                assert isinstance(formula, parts.Formula)
                yield from self.of(at_members(formula.body, formula, arguments, bound), bound)
            case tree.Arithmetic("*", left, right) if not self.occur_in(left):
                yield from scaled(right, Factor.of(left))
            case tree.Arithmetic("*", left, right) if not self.occur_in(right):
                yield from scaled(left, Factor.of(right))
            case tree.Arithmetic("/", left, right) if not self.occur_in(right):
                yield from scaled(left, Factor() / Factor.of(right))
            case tree.Aggregate("sum", body, binders, condition):
                yield from within(body, binders, condition)
            case tree.Choice(condition, then, otherwise):
                yield from within(then, (), condition)
                yield from within(otherwise, (), tree.Not(condition))
            case tree.Where(body, condition):
                yield from within(body, (), condition)
            case _:
                what = f"`{text_of(node)}` is not linear in {' and '.join(self.names)}."
                raise ModelError(node.at.fault(what, "multiply it by other parameters only."))


def at_members(
    node: Node, owner: parts.Component, members: tuple[Node, ...], bound: Collection[str]
) -> Node:
    """One of a component's trees, with `members` for its indices and none of `bound` rebound."""
    loops = [name for n in tree.walk(node) if isinstance(n, tree.Binder) for name in n.indices]
    taken, renamed = {*bound, *loops, *owner.indices}, {}
    for name in dict.fromkeys(name for name in loops if name in bound):
        renamed[name] = unused_name(name, taken)
        taken.add(renamed[name])
    places = dict(zip(owner.indices, members, strict=True))
    return tree.rewrite(
        tree.rename_indices(node, renamed),
        lambda n: places.get(n.name, n) if isinstance(n, tree.Index) else n,
    )


def unused_name(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name}{number}" for number in range(2, len(taken) + 3))
    return next(n for n in (name, *numbered) if n not in taken)


def excess_of(components: Components, row: Node) -> tuple[Node, str]:
    """A row as `left - right`, and its sense. A side with no variables counts as the right one."""
    if isinstance(row, tree.Between):
        return row.middle, "between"
    assert isinstance(row, tree.Comparison)
    left, sense, right = row.left, row.operator, row.right
    if not variable_terms(components).occur_in(left):
        left, sense, right = right, _FLIPPED[sense], left
    return tree.Arithmetic("-", left, right, at=row.at), sense


def variable_terms(components: Components) -> Terms:
    return Terms(components, {n for n, c in components.items() if type(c) is parts.VariableDef})


def total(nodes: list[Node]) -> Node:
    """Trees added up, with `a - b` for `a + -b`."""

    def add(left: Node, right: Node) -> Node:
        if isinstance(right, tree.Negative):
            return tree.Arithmetic("-", left, right.operand)
        return tree.Arithmetic("+", left, right)

    return reduce(add, nodes) if nodes else tree.Number(0)
