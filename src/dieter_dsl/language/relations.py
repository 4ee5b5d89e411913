"""The decorators of functions that return a relation: constraints, checks and subsets."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any, overload

from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.decorating import Decorator, Make, decorator, with_sets
from dieter_dsl.language.domains import Domain, OfIndices
from dieter_dsl.language.guards import as_term
from dieter_dsl.language.handles import Constraint, Declared
from dieter_dsl.language.loops import both, split_condition
from dieter_dsl.language.sets import Set, SetExpression
from dieter_dsl.language.tracing import here, mistake


def _conditional(
    kind: type[parts.ConstraintDef | parts.CheckDef], where: OfIndices, **fixed: Any
) -> Make:
    def make(domain: Domain, body: tree.Node, fields: dict[str, Any]) -> parts.Component:
        body, inner = split_condition(body)
        return kind(
            **fields, **fixed, body=as_term(body), condition=both(domain.trace(where), inner)
        )

    return make


@overload
def constraint(function: Callable[[], object], /) -> Constraint: ...
@overload
def constraint(
    *sets: SetExpression,
    where: OfIndices = None,
    check_units: bool = True,
    replace: bool = False,
) -> Decorator[Constraint]: ...
def constraint(
    *sets: SetExpression | Callable[[], object],
    where: OfIndices = None,
    check_units: bool = True,
    replace: bool = False,
) -> Constraint | Decorator[Constraint]:
    """A row for each tuple of the sets.

    Write `@constraint(A, B)` above a function of their indices, or a bare `@constraint` above one
    without. It returns `a <= b`, `a >= b`, `a == b` or `between(lower, x, upper)`, and its
    docstring is its description.

    - `where`: only the tuples that meet a condition have a row. It is a function of the indices,
      or a flag or `given(P)` without indices. `(a <= b).where(condition)` says the same.
    - `check_units=False`: waives the check that both sides have one unit.
    - `replace`: in a variant, it takes the place of the component of this name.

    >>> from dieter_dsl import Parameter, Set, Variable, constraint, given
    >>> Plants = Set(index="p")
    >>> Size = Parameter(Plants)
    >>> output = Variable(Plants)
    >>> @constraint(Plants, where=given(Size))
    ... def Limit(p):
    ...     return output[p] <= Size[p]
    >>> Limit
    constraint Limit[p] over Plants where given(Size[p]): output[p] <= Size[p]
    """
    make = _conditional(parts.ConstraintDef, where, check_units=check_units)
    return decorator(Constraint, sets, make, None, replace)


@overload
def check(function: Callable[[], object], /) -> Constraint: ...
@overload
def check(
    *sets: SetExpression,
    where: OfIndices = None,
    warn: bool = False,
    guards: Declared | None = None,
    replace: bool = False,
) -> Decorator[Constraint]: ...
def check(
    *sets: SetExpression | Callable[[], object],
    where: OfIndices = None,
    warn: bool = False,
    guards: Declared | None = None,
    replace: bool = False,
) -> Constraint | Decorator[Constraint]:
    """A condition that the data must meet, at each tuple of the sets.

    Write `@check(A, B)` above a function of their indices, or a bare `@check` above one without.
    Its docstring is the message, where `{i}` stands for an index's label, and then the remedy.

    - `where`: as for `constraint`.
    - `warn`: a failure is a warning, and not an error.
    - `guards`: a component. The check is run only if the model uses that, other than in this check.
    - `replace`: in a variant, it takes the place of the component of this name.

    >>> from dieter_dsl import Parameter, Set, check
    >>> Plants = Set(index="p")
    >>> Least = Parameter(Plants)
    >>> Most = Parameter(Plants)
    >>> @check(Plants)
    ... def InOrder(p):
    ...     "{p} must make more than it can."
    ...     return Least[p] <= Most[p]
    >>> InOrder
    check InOrder[p] over Plants: Least[p] <= Most[p]
        {p} must make more than it can.
    """
    if guards is not None and not isinstance(guards, Declared):
        raise mistake("`guards` takes a component.", "write its name, without indices.")
    guarded = None if guards is None else guards.name
    make = _conditional(parts.CheckDef, where, warn=warn, guards=guarded)
    return decorator(Constraint, sets, make, None, replace)


def subset(
    *sets: SetExpression, where: OfIndices = None, tex: str | None = None, replace: bool = False
) -> Decorator[Set]:
    """The tuples of a set, or of a product of sets, that meet a condition.

    Write `@subset(A, B)` above a function of their indices that returns the condition.

    - `where`: a further condition, which is looked at first; as for `constraint`.
    - `tex`: its symbol. The function's docstring is its description.
    - `replace`: in a variant, it takes the place of the set of this name.

    >>> from dieter_dsl import Parameter, Set, subset
    >>> Plants = Set(index="p")
    >>> Size = Parameter(Plants)
    >>> @subset(Plants)
    ... def Large(p):
    ...     return Size[p] >= 100
    >>> Large
    set Large = Set(p.where(Size[p] >= 100) for p in Plants)
    """
    if not sets or inspect.isfunction(sets[0]):
        raise mistake("a subset needs a set to choose from.", "write @subset(Set).")

    def make(domain: Domain, body: tree.Node, fields: dict[str, Any]) -> parts.Component:
        names = iter(domain.indices)
        binders = tuple(
            tree.Binder(tuple(next(names) for _ in factor.indices), factor.node, at=here())
            for factor in domain.sets
        )
        elements = tuple(symbol.node for symbol in domain.symbols)
        definition = tree.SetBuilder(elements, binders, both(domain.trace(where), body), at=here())
        del fields["domain"]
        return parts.DerivedSetDef(**fields, definition=definition)

    return with_sets(Set, sets, make, tex, replace)
