"""The functions that formulas are written with."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from types import GeneratorType
from typing import Any

from dieter_dsl.language import loops, tree
from dieter_dsl.language.handles import Indexed
from dieter_dsl.language.sets import Members
from dieter_dsl.language.symbols import Symbol, build, known_of, member_of, node_of
from dieter_dsl.language.tracing import here, mistake

_GROUP = 24


def _terms(generator: Any, caller: str) -> list[loops.Term]:
    terms = loops.trace(generator, caller)
    if any(len(term.elements) != 1 for term in terms):
        raise mistake("a term is one value, not a tuple.", "remove the comma.")
    return terms


def _aggregates(function: str, generator: Any) -> list[Symbol]:
    symbols = []
    for term in _terms(generator, function.capitalize()):
        node = term.elements[0]
        if term.binders or term.condition:
            node = tree.Aggregate(function, node, term.binders, term.condition, at=here())
        symbols.append(Symbol(node, term.known))
    return symbols


def Sum(terms: Any) -> Symbol:
    """`Sum(x[i, j] for j in J)`. Over no tuples it is 0."""
    parts = _aggregates("sum", terms) or [Symbol(tree.Number(0))]
    while len(parts) > 1:  # in groups, so that a long Python range makes no deep tree
        groups = (parts[start : start + _GROUP] for start in range(0, len(parts), _GROUP))
        parts = [functools.reduce(Symbol.__add__, group) for group in groups]
    return parts[0]


def Count(conditions: Any) -> Symbol:
    """`Count(p[i] > 0 for i in I)`: how many tuples meet a condition."""
    counts = []
    for term in _terms(conditions, "Count"):
        condition = loops.both(term.condition, term.elements[0])
        node = tree.Aggregate("sum", tree.Number(1), term.binders, condition, at=here())
        counts.append(Symbol(node, term.known))
    return Sum(count for count in counts)


def _call(function: str, *values: Any) -> Symbol:
    return Symbol(tree.Call(function, tuple(map(node_of, values)), at=here()), known_of(*values))


def _extreme(function: str, values: tuple[Any, ...]) -> Symbol:
    if len(values) == 1 and isinstance(values[0], GeneratorType):
        values = tuple(_aggregates(function, values[0]))
    if not values:
        raise mistake(f"{function.capitalize()} needs something to choose from.")
    return values[0] if len(values) == 1 else _call(function, *values)


def Min(*values: Any) -> Symbol:
    """`Min(a, b)` or `Min(p[i] for i in I)`, of parameters."""
    return _extreme("min", values)


def Max(*values: Any) -> Symbol:
    """`Max(a, b)` or `Max(p[i] for i in I)`, of parameters."""
    return _extreme("max", values)


def _elementary(name: str) -> Callable[[Any], Symbol]:
    def function(value: Any) -> Symbol:
        return _call(name, value)

    function.__name__ = function.__qualname__ = name
    return function


sqrt, exp, log, floor, ceil, trunc = map(
    _elementary, ("sqrt", "exp", "log", "floor", "ceil", "trunc")
)


def size(members: Any) -> Symbol:
    """The number of members of a set or a slice."""
    if not isinstance(members, Members):
        raise mistake(f"{members} is not a set.", "write size(Set) or size(Set[i, :]).")
    return Symbol(tree.Size(members.node, at=here()), members.known)


def position(member: Any) -> Symbol:
    """A member's place in its ordered set, from 1."""
    return build(tree.Position, member)


def cyclic(shifted: Any) -> Symbol:
    """`cyclic(h - 1)`: a lag or lead that wraps round the ends of its set."""
    node = node_of(shifted)
    if not isinstance(node, tree.Shift):
        raise mistake("cyclic takes a lag or a lead.", "write cyclic(h - 1).")

    def wrap(step: tree.Node) -> tree.Node:
        return (
            replace(step, base=wrap(step.base), cyclic=True) if type(step) is tree.Shift else step
        )

    return Symbol(wrap(node), shifted.known, is_member=True)


def cases(*branches: tuple[Any, Any], otherwise: Any) -> Symbol:
    """`cases((condition, value), ..., otherwise=value)`: the first that holds."""
    if not branches or not all(isinstance(b, tuple) and len(b) == 2 for b in branches):
        raise mistake("each case is a pair.", "write cases((condition, value), otherwise=value).")
    *values, last = _alike(*(value for _, value in branches), otherwise)
    result = last
    for (condition, _), value in zip(branches[::-1], values[::-1], strict=True):
        result = build(tree.Choice, condition, value, result)
    return Symbol(result.node, result.known, getattr(last, "is_member", False))


def between(lower: Any, middle: Any, upper: Any) -> Symbol:
    """`lower <= middle <= upper`, as one row or as a condition."""
    return build(tree.Between, *_alike(lower, middle, upper))


def _alike(*values: Any) -> list[Any]:
    """Beside a member of a set, `2030` is a label."""
    if not any(getattr(value, "is_member", False) for value in values):
        return list(values)
    return [Symbol(member_of(value), known_of(value), is_member=True) for value in values]


@dataclass(frozen=True)
class GivenAnywhere:
    """`given(P)` without indices. In `where=`, it takes those of the declaration."""

    parameter: Indexed

    def __str__(self) -> str:
        return f"given({self.parameter}) without indices"


def given(parameter: Any) -> Any:
    """The condition that the data holds a value, and a finite one: `inf` is no limit."""
    if isinstance(parameter, Indexed) and parameter.component.indices:
        return GivenAnywhere(parameter)
    if not isinstance(node_of(parameter), tree.Ref):
        raise mistake("given takes a parameter.", "write given(Limit[i]).")
    return build(tree.Given, parameter)


def dual(row: Any, *, per: Any = None) -> Symbol:
    """In a report: the change in the objective per unit of a row's right-hand side.

    With `per`, a parameter or an expression as the row has it, it is the change for one more unit
    of that in this row: the same however the row is turned or scaled, and right where the row is
    idle, so that one more unit costs more than one less would save.

    >>> from dieter_dsl import *
    >>> Need, x = Parameter(default=3), Variable(lower=0)
    >>> @constraint
    ... def Enough():
    ...     return 2 * Need - x <= 0
    >>> @minimize
    ... def Cost():
    ...     return 5 * x
    >>> @report
    ... def Price():
    ...     return dual(Enough, per=Need)
    >>> import dieter_dsl
    >>> dieter_dsl.solve(model=[Cost, Price]).value("Price").item()
    10.0
    """
    if not isinstance(node_of(row), tree.Ref):
        raise mistake("dual takes a constraint's row.", "write dual(Constraint[i]).")
    if per is None:
        return build(tree.Dual, row)
    if not isinstance(node_of(per), tree.Ref):
        raise mistake("`per` takes one parameter or expression.", "write per=Demand[i].")
    return build(tree.Dual, row, per)
