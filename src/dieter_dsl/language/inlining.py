"""Writes named formulas out where they are used."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import fields, replace
from typing import Any

from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.model import Model
from dieter_dsl.language.recursion import own_uses
from dieter_dsl.language.terms import Terms, at_members
from dieter_dsl.language.tree import Node

Sets = frozenset[str]
Scope = Mapping[str, Sets]
_NEVER = tree.Comparison("<", tree.Number(0), tree.Number(0))
_ALWAYS = tree.Not(_NEVER)


def base_sets(model: Model, over: Node) -> list[Sets]:
    """For each place of a set, the base sets that its members come from."""
    match over:
        case tree.Named(name):
            return [d.sets for d in model.dimensions(name)] if name in model else [frozenset()]
        case tree.SetOperation("*", left, right):
            return base_sets(model, left) + base_sets(model, right)
        case tree.SetOperation("|", left, right):
            pairs = zip(base_sets(model, left), base_sets(model, right), strict=True)
            return [a | b for a, b in pairs]
        case tree.SetOperation(_, part) | tree.Window(part):
            return base_sets(model, part)
        case tree.Slice(whole, places):
            opened = zip(base_sets(model, whole), places, strict=True)
            return [sets for sets, fixed in opened if fixed is None]
    assert isinstance(over, tree.SetBuilder)
    scope = _bound_by(model, over.binders)
    return [sets_of(model, element, scope) for element in over.elements]


def sets_of(model: Model, member: Node, scope: Scope) -> Sets:
    """The base sets that a member may come from; none if that is not known."""
    match tree.unshifted(member):
        case tree.Index(name):
            return scope.get(name, frozenset())
        case tree.End(over):
            return base_sets(model, over)[0]
        case tree.Choice(_, then, otherwise):
            return sets_of(model, then, scope) | sets_of(model, otherwise, scope)
        case tree.Ref(name) if name in model:
            return getattr(model.signatures[name].kind, "sets", frozenset())
    return frozenset()


def scope_of(model: Model, c: parts.Component) -> dict[str, Sets]:
    places = (sets for over in c.domain for sets in base_sets(model, over))
    return dict(zip(c.indices, places, strict=False))


def _bound_by(model: Model, binders: Collection[tree.Binder]) -> dict[str, Sets]:
    pairs = (zip(b.indices, base_sets(model, b.over), strict=True) for b in binders)
    return {name: sets for pair in pairs for name, sets in pair}


class _MisfitError(Exception):
    """A use at a member of the wrong set, which can only stand in a case that never holds."""


def inlined(model: Model, node: Node, scope: Scope, names: Collection[str]) -> Node:
    """A tree in which the components in `names` stand in no named formula.

    A formula over a union may have a case for each part. Those for other parts are left out.
    """
    finder = Terms(model.components, names)

    def fits(members: tuple[Node, ...], wanted: list[Sets], scope: Scope) -> bool:
        found = (sets_of(model, member, scope) for member in members)
        return all(not a or not b or a & b for a, b in zip(found, wanted, strict=True))

    def attempt(node: Node, scope: Scope) -> Any:
        """None for a misfit."""
        try:
            return visit(node, scope)
        except _MisfitError:
            return None

    def visit(node: Any, scope: Scope) -> Any:
        match node:
            case tuple():
                return tuple(visit(item, scope) for item in node)
            case tree.Ref(name, arguments) if name in model:
                if not fits(arguments, [d.sets for d in model.dimensions(name)], scope):
                    raise _MisfitError
                formula = model.components[name]
                is_formula = isinstance(formula, parts.Formula) and not own_uses(formula)
                if not is_formula or name in names or not finder.occur_in(node):
                    return node
                assert isinstance(formula, parts.Formula)
                return visit(at_members(formula.body, formula, arguments, scope), scope)
            case tree.Membership(over, members) if not fits(members, base_sets(model, over), scope):
                return _NEVER
            case tree.Not(operand):
                operand = visit(operand, scope)
                return _NEVER if operand == _ALWAYS else replace(node, operand=operand)
            case tree.Logic(operator, left, right):
                deciding = _NEVER if operator == "&" else _ALWAYS
                if (left := visit(left, scope)) == deciding:
                    return deciding
                right = attempt(right, scope)
                return replace(node, left=left, right=right) if right else left
            case tree.Choice(condition, then, otherwise):
                condition = visit(condition, scope)
                first = None if condition == _NEVER else attempt(then, scope)
                second = None if condition == _ALWAYS else attempt(otherwise, scope)
                if not (first or second):
                    raise _MisfitError
                if not (first and second):
                    return first or second
                return replace(node, condition=condition, then=first, otherwise=second)
            case tree.Aggregate(function, body, binders, condition):
                inner = {**scope, **_bound_by(model, binders)}
                body = attempt(body, inner) if function == "sum" else visit(body, inner)
                if body is None:
                    return tree.Number(0)
                return replace(node, body=body, condition=visit(condition, inner))
            case tree.Named() | tree.Slice() | tree.Window() | tree.SetBuilder():
                return node
            case Node():
                held = {slot.name: getattr(node, slot.name) for slot in fields(node)}
                return replace(node, **{name: visit(part, scope) for name, part in held.items()})
        return node

    return visit(node, scope) if finder.occur_in(node) else node
