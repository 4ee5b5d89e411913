"""Works out from the data alone where a formula can be other than 0, or a condition can hold.

The answer may be too wide, and never too narrow. It rests on the parameters whose default is 0.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from dieter_dsl.compiler.members import COMPARISONS, is_member
from dieter_dsl.compiler.tuples import Tuples
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.tree import Node

if TYPE_CHECKING:
    from dieter_dsl.compiler.evaluation import Evaluator

INNER = "#"
"""Starts the name of a member that no index outside the formula has: any one will do."""
MOST_ALTERNATIVES = 32
_NEGATED = {"==": "!=", "!=": "==", "<=": ">", ">=": "<", "<": ">=", ">": "<="}
_ZERO_AT_ZERO = ("abs", "sqrt", "floor", "ceil", "trunc", "round", "min", "max")


@dataclass(frozen=True)
class Pattern:
    """The members of these indices are one of the tuples."""

    names: tuple[str, ...]
    tuples: Tuples


Support = list[list[Pattern]]
"""Alternatives, each of which holds where all of its patterns do."""
ANYWHERE: Support = [[]]
NOWHERE: Support = []


def restricts(support: Support) -> bool:
    return all(support)


def both(first: Support, second: Support) -> Support:
    if len(first) * len(second) > MOST_ALTERNATIVES:
        return min(first, second, key=len)
    return [one + other for one in first for other in second]


def either(supports: Iterable[Support]) -> Support:
    found: Support = []
    for support in supports:
        found += support
        if not restricts(support) or len(found) > MOST_ALTERNATIVES:
            return ANYWHERE
    return found


def support_of(evaluator: Evaluator, *nodes: Node | None) -> Support:
    """Where all of these are true, or other than 0."""
    found, search = ANYWHERE, _Search(evaluator)
    for node in filter(None, nodes):
        found = both(found, search.support(node, {}))
    return found


def _pattern(names: Sequence[str], tuples: Tuples | None) -> Support:
    if tuples is None:
        return ANYWHERE
    return [[Pattern(tuple(names[: len(tuples.columns)]), tuples)]] if tuples.size else NOWHERE


def _linked(support: Support, links: Support) -> Support:
    """Links say how indices relate, which is of use only beside a pattern."""
    return both(support, links) if restricts(support) else support


class _Search:
    """`names` has the name that stands for each index of a formula or a sum that was entered."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, self.model = evaluator, evaluator.model
        self._serial = itertools.count()
        self._entered: set[str] = set()

    def _inner(self) -> str:
        return f"{INNER}{next(self._serial)}"

    def support(self, node: Node, names: Mapping[str, str]) -> Support:
        match node:
            case tree.Number(number):
                return ANYWHERE if number else NOWHERE
            case tree.Ref(name, arguments) if name not in self._entered:
                places, links = self._places(arguments, names)
                self._entered.add(name)
                found = self._of_component(self.model.components[name], places)
                self._entered.remove(name)
                return _linked(found, links)
            case tree.Negative() | tree.Arithmetic("+" | "-"):
                return either(self.support(term, names) for _, term in tree.signed_terms(node))
            case tree.Arithmetic("*", left, right) | tree.Logic("&", left, right):
                return both(self.support(left, names), self.support(right, names))
            case tree.Logic("|", left, right):
                return either(self.support(side, names) for side in (left, right))
            case tree.Arithmetic("/", left):
                return self.support(left, names)
            case tree.Arithmetic("**", left, tree.Number(power)) if power > 0:
                return self.support(left, names)
            case tree.Call(function, arguments) if function in _ZERO_AT_ZERO:
                return either(self.support(argument, names) for argument in arguments)
            case tree.Choice(condition, then, otherwise):
                sides = (condition, then), (tree.Not(condition), otherwise)
                return either(self.support(tree.Logic("&", *side), names) for side in sides)
            case tree.Aggregate("sum"):
                return self._of_sum(node, names)
            case tree.Comparison():
                return self._of_comparison(node, names)
            case tree.Between(lower, middle, upper):
                above, below = (
                    tree.Comparison("<=", lower, middle),
                    tree.Comparison("<=", middle, upper),
                )
                return both(self.support(above, names), self.support(below, names))
            case tree.Not(operand):
                opposite = _opposite(operand)
                return self.support(opposite, names) if opposite else ANYWHERE
            case tree.Given(tree.Ref(name, arguments)) if arguments:
                places, links = self._places(arguments, names)
                keys = self.evaluator.given.stated(name, self._combinations(name))
                return _linked(_pattern(places, keys), links)
            case tree.Membership(over, members) if len(members) > 1:
                places, links = self._places(members, names)
                return _linked(_pattern(places, self.evaluator.sound_tuples(over)), links)
        return ANYWHERE

    def _of_component(self, component: parts.Component, places: list[str]) -> Support:
        names = dict(zip(component.indices, places, strict=True))
        if isinstance(component, parts.Formula):
            return self.support(component.body, names)
        if not isinstance(component, parts.InputDef) or not places:
            return ANYWHERE
        default = self.evaluator.case.default_of(component)
        if default is None or not restricts(otherwise := self.support(default, names)):
            return ANYWHERE
        possible = self._domain_size(component)
        given = _pattern(places, self.evaluator.given.nonzero(component.name, possible))
        return either([given, otherwise])

    def _of_sum(self, node: tree.Aggregate, outer: Mapping[str, str]) -> Support:
        names, links = dict(outer), ANYWHERE
        for binder in node.binders:
            new = [self._inner() for _ in binder.indices]
            if isinstance(binder.over, tree.Slice):
                fixed, more = self._places(list(filter(None, binder.over.places)), names)
                rest, others = iter(new), iter(fixed)
                places = [next(others if place else rest) for place in binder.over.places]
                tuples = self.evaluator.sound_tuples(binder.over.over)
                links = both(both(links, more), _pattern(places, tuples))
            names.update(zip(binder.indices, new, strict=True))
        found = self.support(node.body, names)
        if node.condition:
            found = both(found, self.support(node.condition, names))
        return _linked(found, links)

    def _of_comparison(self, node: tree.Comparison, names: Mapping[str, str]) -> Support:
        operator, left, right = node.operator, node.left, node.right
        if is_member(self.model, left):
            index, other = (left, right) if isinstance(left, tree.Index) else (right, left)
            if operator != "==" or not isinstance(index, tree.Index):
                return ANYWHERE
            return self._link(other, names.get(index.name, index.name), names)
        compare = COMPARISONS[operator]
        if isinstance(right, tree.Number):
            return ANYWHERE if compare(0, right.value) else self.support(left, names)
        if isinstance(left, tree.Number):
            return ANYWHERE if compare(left.value, 0) else self.support(right, names)
        if operator not in ("<", ">", "!="):
            return ANYWHERE
        larger, smaller = (right, left) if operator == "<" else (left, right)
        if operator != "!=" and self._is_never_negative(smaller):
            return self.support(larger, names)
        return either(self.support(side, names) for side in (left, right))

    def _is_never_negative(self, node: Node) -> bool:
        match node:
            case tree.Number(number):
                return number >= 0
            case tree.Arithmetic("+" | "*" | "/", left, right):
                return self._is_never_negative(left) and self._is_never_negative(right)
            case tree.Ref(name) if isinstance(c := self.model.components[name], parts.InputDef):
                default = self.evaluator.case.default_of(c)
                has_negative = (self.evaluator.case.parameters[name].numbers < 0).any()
                return not has_negative and (default is None or self._is_never_negative(default))
        return False

    def _places(
        self, members: Sequence[Node], names: Mapping[str, str]
    ) -> tuple[list[str], Support]:
        """A name for each member; and for those that are no index, what is known of them."""
        places, links = [], ANYWHERE
        for member in members:
            if isinstance(member, tree.Index):
                places.append(names.get(member.name, member.name))
                continue
            places.append(self._inner())
            links = both(links, self._link(member, places[-1], names))
        return places, links

    def _link(self, member: Node, place: str, names: Mapping[str, str]) -> Support:
        """An unknown label or a missing member gives none, so that its error is still found."""
        if isinstance(member, tree.Label):
            codes = self.evaluator.labels.codes_of(member.text, None)
            return _pattern([place], Tuples([np.array(codes)]) if len(codes) == 1 else None)
        if not isinstance(member, tree.Ref) or member.name not in self.evaluator.case.parameters:
            return ANYWHERE
        values = self.evaluator.case.parameters[member.name]
        size = self._domain_size(self.model.components[member.name])
        if values.is_series or not size or len(values.keys) != size:
            return ANYWHERE
        places, links = self._places(member.arguments, names)
        return both(links, _pattern([*places, place], Tuples([*values.keys.T, values.numbers])))

    def _domain_size(self, component: parts.Component) -> int:
        factors = map(self.evaluator.sound_tuples, component.domain)
        return math.prod(factor.size if factor else 0 for factor in factors)

    def _combinations(self, name: str) -> int:
        ranges = self.evaluator.labels.ranges
        return math.prod(sum(len(ranges[s]) for s in d.sets) for d in self.model.dimensions(name))


def _opposite(condition: Node) -> Node | None:
    match condition:
        case tree.Not(operand):
            return operand
        case tree.Comparison(operator):
            return replace(condition, operator=_NEGATED[operator])
        case tree.Between(lower, middle, upper):
            below, above = tree.Comparison("<", middle, lower), tree.Comparison(">", middle, upper)
            return tree.Logic("|", below, above)
        case tree.Logic(operator, left, right):
            return tree.Logic("|" if operator == "&" else "&", tree.Not(left), tree.Not(right))
    return None
