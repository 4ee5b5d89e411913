"""Gives `.where` its meaning on a term: where the condition fails, the term is 0."""

from __future__ import annotations

from dataclasses import replace

from dieter_dsl.language import tree
from dieter_dsl.language.loops import split_condition
from dieter_dsl.language.tree import Node


def with_guarded_terms(root: Node) -> Node:
    """Wherever things are added up. Elsewhere, as in a bound or a divisor, 0 would be a trap, so
    `.where` stays as it is there, for the validation to refuse."""

    def change(node: Node) -> Node:
        match node:
            case tree.Arithmetic("+" | "-", left, right):
                return replace(node, left=as_term(left), right=as_term(right))
            case tree.Aggregate("sum", body):
                return replace(node, body=as_term(body))
        return node

    has_guard = any(isinstance(node, tree.Where) for node in tree.walk(root))
    return tree.rewrite(root, change) if has_guard else root


def as_term(node: Node) -> Node:
    """A guarded term is a sum with a condition and no loop."""
    match node:
        case tree.Where():
            body, condition = split_condition(node)
            if not isinstance(body, tree.CONDITIONS):
                return tree.Aggregate("sum", as_term(body), (), condition, at=node.at)
        case tree.Negative(operand):
            return replace(node, operand=as_term(operand))
        case tree.Arithmetic("*", left, right):
            return replace(node, left=as_term(left), right=as_term(right))
        case tree.Arithmetic("/", left, _):
            return replace(node, left=as_term(left))
        case tree.Choice(_, then, otherwise):
            return replace(node, then=as_term(then), otherwise=as_term(otherwise))
        case tree.Comparison(_, left, right):
            return replace(node, left=as_term(left), right=as_term(right))
        case tree.Between(_, middle, _):
            return replace(node, middle=as_term(middle))
    return node
