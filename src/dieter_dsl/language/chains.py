"""Regroups the deep trees that Python's loops build, as `e = e + x[k]` does.

Whatever reads a tree recurses, so a chain of thousands of operations must become a bush.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from dieter_dsl.language import tree
from dieter_dsl.language.tree import Node

GROUP = 24
"""The most operands in one chain, after regrouping."""
DEEP = 60
"""A tree up to this depth stays as it was written."""

Powers = Counter[Node]


def shallow(node: Node) -> Node:
    """A tree that means the same, with no long chain."""
    depths = _depths(node)
    return _Regrouping(depths).of(node) if depths[id(node)] > DEEP else node


def joined(operator: str, operands: Sequence[Node]) -> Node:
    """`a + b + ...`, or the like with `*`, `&` or `|`, in nested groups."""
    kind = tree.Logic if operator in ("&", "|") else tree.Arithmetic
    if len(operands) > GROUP:
        starts = range(0, len(operands), GROUP)
        return joined(operator, [joined(operator, operands[s : s + GROUP]) for s in starts])
    whole = operands[0]
    for operand in operands[1:]:
        if operator == "+" and isinstance(operand, tree.Negative):
            whole = tree.Arithmetic("-", whole, operand.operand, at=operand.at)
        else:
            whole = kind(operator, whole, operand, at=operand.at)
    return whole


def _depths(root: Node) -> dict[int, int]:
    depths: dict[int, int] = {}
    pending = [root]
    while pending:
        below = tree.children(pending[-1])
        if unknown := [child for child in below if id(child) not in depths]:
            pending += unknown
        else:
            depths[id(pending.pop())] = 1 + max((depths[id(child)] for child in below), default=0)
    return depths


class _Regrouping:
    def __init__(self, depths: dict[int, int]) -> None:
        self.depths = depths

    def depth(self, node: Node) -> int:
        return self.depths[id(node)]

    def of(self, node: Node) -> Node:
        if self.depth(node) <= GROUP:
            return node
        match node:
            case tree.Arithmetic("+" | "-" | "*" | "/") | tree.Negative():
                return joined("+", self.terms(node))
            case tree.Logic(operator):
                return joined(operator, self.operands(node, "operator"))
            case tree.Call("min" | "max"):
                return replace(node, arguments=tuple(self.operands(node, "function")))
            case tree.Choice():
                return self.cases(node)
        return self.below(node)

    def below(self, node: Node) -> Node:
        def visit(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(visit, value))
            return self.of(value) if isinstance(value, Node) else value

        return replace(node, **{f.name: visit(getattr(node, f.name)) for f in fields(node)})

    def operands(self, chain: Node, field: str) -> list[Node]:
        found, pending = [], [chain]
        while pending:
            node = pending.pop()
            if type(node) is type(chain) and getattr(node, field) == getattr(chain, field):
                pending += reversed(tree.children(node))
            else:
                found.append(self.of(node))
        return found

    def terms(self, chain: Node) -> list[Node]:
        """A factor of a deep part goes into each of its terms, as `e = 0.9 * e + x[k]` needs."""
        found, pending = [], [(chain, 1, Powers())]
        while pending:
            node, sign, powers = pending.pop()
            match node:
                case tree.Arithmetic("+" | "-" as operator, left, right):
                    pending.append((right, sign if operator == "+" else -sign, powers))
                    pending.append((left, sign, powers))
                case tree.Negative(operand):
                    pending.append((operand, -sign, powers))
                case tree.Arithmetic("*" | "/" as operator, left, right) if self.depth(node) > DEEP:
                    if operator == "*" and self.depth(right) > self.depth(left):
                        left, right = right, left
                    powers = powers.copy()
                    powers[self.of(right)] += 1 if operator == "*" else -1
                    pending.append((left, sign, powers))
                case _:
                    is_arithmetic = isinstance(node, tree.Arithmetic)
                    term = _scaled(self.below(node) if is_arithmetic else self.of(node), powers)
                    found.append(term if sign > 0 else tree.Negative(term, at=term.at))
        return found

    def cases(self, node: Node) -> Node:
        """Many cases become one case for each group of them."""
        branches = []
        while isinstance(node, tree.Choice):
            branches.append((self.of(node.condition), self.of(node.then)))
            node = node.otherwise
        while len(branches) > GROUP:
            groups = [branches[start : start + GROUP] for start in range(0, len(branches), GROUP)]
            branches = [
                (
                    joined("|", [condition for condition, _ in group]),
                    _cases(group[:-1], group[-1][1]),
                )
                for group in groups
            ]
        return _cases(branches, self.of(node))


def _cases(branches: Sequence[tuple[Node, Node]], otherwise: Node) -> Node:
    for condition, then in reversed(branches):
        otherwise = tree.Choice(condition, then, otherwise, at=condition.at)
    return otherwise


def _scaled(term: Node, powers: Powers) -> Node:
    factors = [
        base if power == 1 else tree.Arithmetic("**", base, tree.Number(float(power)), at=base.at)
        for base, power in powers.items()
    ]
    return joined("*", [*factors, term])
