"""The functions that formulas are written with."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, cast

from dieter_dsl.language import tree
from dieter_dsl.language.handles import Indexed
from dieter_dsl.language.sets import Loopable
from dieter_dsl.language.symbols import (
    Operand,
    Symbol,
    Value,
    build,
    call,
    known_of,
    member_of,
    node_of,
)
from dieter_dsl.language.tracing import here, mistake


def sqrt(value: Value) -> Symbol:
    """The square root of a formula. Only a report may take it of variables.

    >>> from dieter_dsl import Parameter, sqrt
    >>> years = Parameter()
    >>> sqrt(years / 5)
    sqrt(years / 5)
    """
    return call("sqrt", value)


def exp(value: Value) -> Symbol:
    """e to the power of a formula. Only a report may take it of variables.

    >>> from dieter_dsl import Parameter, exp
    >>> years = Parameter()
    >>> exp(years / 5)
    exp(years / 5)
    """
    return call("exp", value)


def log(value: Value) -> Symbol:
    """The natural logarithm of a formula. Only a report may take it of variables.

    >>> from dieter_dsl import Parameter, log
    >>> years = Parameter()
    >>> log(years / 5)
    log(years / 5)
    """
    return call("log", value)


def floor(value: Value) -> Symbol:
    """The whole number at or below the value of a formula. Only a report may take it of variables.

    >>> from dieter_dsl import Parameter, floor
    >>> years = Parameter()
    >>> floor(years / 5)
    floor(years / 5)
    """
    return call("floor", value)


def ceil(value: Value) -> Symbol:
    """The whole number at or above the value of a formula. Only a report may take it of variables.

    >>> from dieter_dsl import Parameter, ceil
    >>> years = Parameter()
    >>> ceil(years / 5)
    ceil(years / 5)
    """
    return call("ceil", value)


def trunc(value: Value) -> Symbol:
    """The whole part, towards 0, of a formula. Only a report may take it of variables.

    >>> from dieter_dsl import Parameter, trunc
    >>> years = Parameter()
    >>> trunc(years / 5)
    trunc(years / 5)
    """
    return call("trunc", value)


def size(members: Loopable) -> Symbol:
    """The number of members of a set, a slice or a window.

    >>> from dieter_dsl import Set, size
    >>> Plants = Set(index="p")
    >>> 1 / size(Plants)
    1 / size(Plants)
    """
    if not isinstance(members, Loopable):
        raise mistake(f"{members} is not a set.", "write size(Set) or size(Set[i, :]).")
    return Symbol(tree.Size(members.node, at=here()), members.known)


def position(member: Value) -> Symbol:
    """A member's place in its ordered set, from 1.

    >>> from dieter_dsl import Set, position
    >>> Hours = Set(ordered=True, index="h")
    >>> position(Hours.last)
    position(Hours.last)
    """
    return build(tree.Position, member)


def cyclic(shifted: Operand) -> Symbol:
    """`cyclic(h - 1)`: a lag or a lead that wraps round the ends of its ordered set.

    >>> from dieter_dsl import Set, Sum, Variable, cyclic
    >>> Hours = Set(ordered=True, index="h")
    >>> level = Variable(Hours)
    >>> Sum(level[cyclic(h - 1)] for h in Hours)
    Sum(level[cyclic(h - 1)] for h in Hours)
    """
    node = node_of(shifted)
    if not isinstance(node, tree.Shift):
        raise mistake("cyclic takes a lag or a lead.", "write cyclic(h - 1).")

    def wrap(step: tree.Node) -> tree.Node:
        return (
            replace(step, base=wrap(step.base), cyclic=True) if type(step) is tree.Shift else step
        )

    return Symbol(wrap(node), shifted.known, is_member=True)


def cases(*branches: tuple[Value, Value], otherwise: Value) -> Symbol:
    """`cases((condition, value), ..., otherwise=value)`: the value of the first case that holds.

    The values may have variables, or be members of a set. Only the chosen one is worked out.

    >>> from dieter_dsl import Parameter, cases
    >>> rate = Parameter()
    >>> cases((rate > 0, 1 / rate), otherwise=0)
    cases((rate > 0, 1 / rate), otherwise=0)
    """
    if not branches or not all(isinstance(b, tuple) and len(b) == 2 for b in branches):
        raise mistake("each case is a pair.", "write cases((condition, value), otherwise=value).")
    *values, last = _alike(*(value for _, value in branches), otherwise)
    result = last
    for (condition, _), value in zip(branches[::-1], values[::-1], strict=True):
        result = build(tree.Choice, condition, value, result)
    return Symbol(result.node, result.known, getattr(last, "is_member", False))


def between(lower: Value, middle: Value, upper: Value) -> Symbol:
    """`lower <= middle <= upper`, as one row or as a condition. The ends have no variables.

    >>> from dieter_dsl import Variable, between
    >>> x = Variable()
    >>> between(1, 2 * x, 5)
    between(1, 2 * x, 5)
    """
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


def given(parameter: Operand) -> Symbol:
    """The condition that the data holds a finite value. A default does not count, nor does `inf`.

    Write `given(Limit[i])`; or, as a whole `where=`, `given(Limit)` for the leading indices.

    >>> from dieter_dsl import Count, Parameter, Set, given
    >>> Plants = Set(index="p")
    >>> Size = Parameter(Plants)
    >>> Count(given(Size[p]) for p in Plants)
    Count(given(Size[p]) for p in Plants)
    """
    if isinstance(parameter, Indexed) and parameter.component.indices:
        return cast(
            Symbol, GivenAnywhere(parameter)
        )  # any use but `where=` is explained as an error
    if not isinstance(node_of(parameter), tree.Ref):
        raise mistake("given takes a parameter.", "write given(Limit[i]).")
    return build(tree.Given, parameter)


def dual(row: Operand, *, per: Operand | None = None) -> Symbol:
    """In a report: the change in the objective per unit of a row's right-hand side.

    With `per`, a parameter or an expression as the row has it, it is the change for one more unit
    of that in this row: the same however the row is turned or scaled, and right where the row is
    idle, so that one more unit costs more than one less would save.

    >>> from dieter_dsl import *
    >>> Need = Parameter(default=3)
    >>> x = Variable(lower=0)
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
