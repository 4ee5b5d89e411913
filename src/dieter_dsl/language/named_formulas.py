"""The decorators that give a formula a name: parameters, expressions, objectives and reports."""

from __future__ import annotations

import dataclasses
import numbers
from collections.abc import Callable, Mapping
from typing import Any, SupportsFloat, overload

from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.declarations import Parameter
from dieter_dsl.language.decorating import Decorator, Make, decorator, with_sets
from dieter_dsl.language.domains import Domain, OfIndices
from dieter_dsl.language.guards import as_term
from dieter_dsl.language.handles import Expression
from dieter_dsl.language.sets import Set, SetExpression
from dieter_dsl.language.symbols import python_value
from dieter_dsl.language.tracing import here, mistake


def _formula(
    kind: type[parts.Formula],
    unit: str | None,
    unit_on: Mapping[Set, str] | None,
    check_units: bool,
    **fixed: Any,
) -> Make:
    def make(domain: Domain, body: tree.Node, fields: dict[str, Any]) -> parts.Component:
        units = domain.units(unit, unit_on)
        return kind(**fields, **units, **fixed, body=as_term(body), check_units=check_units)

    return make


@overload
def parameter(function: Callable[[], object], /) -> Parameter: ...
@overload
def parameter(
    *sets: SetExpression,
    unit: str | None = None,
    unit_on: Mapping[Set, str] | None = None,
    check_units: bool = True,
    tex: str | None = None,
    replace: bool = False,
) -> Decorator[Parameter]: ...
def parameter(
    *sets: SetExpression | Callable[[], object],
    unit: str | None = None,
    unit_on: Mapping[Set, str] | None = None,
    check_units: bool = True,
    tex: str | None = None,
    replace: bool = False,
) -> Parameter | Decorator[Parameter]:
    """A parameter that is worked out from others, and only where it is used.

    Write `@parameter(A, B)` above a function of their indices, or a bare `@parameter` above one
    without. It returns a number, a condition, or a member of a set. A number may be defined from
    its own previous step, as in `cases((t == T.first, 1), otherwise=2 * Own[t - 1])`.

    - `unit`: what the formula's unit must be; it is inferred if not given. `unit_on` gives
      subsets another, and `check_units=False` waives the check.
    - `tex`: its symbol. The function's docstring is its description.
    - `replace`: in a variant, it takes the place of the component of this name.

    >>> from dieter_dsl import Parameter, Set, parameter
    >>> Plants = Set(index="p")
    >>> Efficiency = Parameter(Plants)
    >>> @parameter(Plants)
    ... def HeatRate(p):
    ...     return 3.6 / Efficiency[p]
    >>> HeatRate
    parameter HeatRate[p] over Plants = 3.6 / Efficiency[p]
    """
    make = _formula(parts.DerivedDef, unit, unit_on, check_units)
    return decorator(Parameter, sets, make, tex, replace)


@overload
def expression(function: Callable[[], object], /) -> Expression: ...
@overload
def expression(
    *sets: SetExpression,
    unit: str | None = None,
    unit_on: Mapping[Set, str] | None = None,
    check_units: bool = True,
    tex: str | None = None,
    replace: bool = False,
) -> Decorator[Expression]: ...
def expression(
    *sets: SetExpression | Callable[[], object],
    unit: str | None = None,
    unit_on: Mapping[Set, str] | None = None,
    check_units: bool = True,
    tex: str | None = None,
    replace: bool = False,
) -> Expression | Decorator[Expression]:
    """A name for a linear expression. A result has its values, and a variant can add to it.

    Write `@expression(A, B)` above a function of their indices, or a bare `@expression` above one
    without. Like a `parameter`, it may be defined from its own previous step.

    - `unit`: what the formula's unit must be; it is inferred if not given. `unit_on` gives
      subsets another, and `check_units=False` waives the check.
    - `tex`: its symbol. The function's docstring is its description.
    - `replace`: in a variant, it takes the place of the component of this name.

    >>> from dieter_dsl import Set, Sum, Variable, expression
    >>> Plants = Set(index="p")
    >>> output = Variable(Plants)
    >>> @expression
    ... def Total():
    ...     return Sum(output[p] for p in Plants)
    >>> Total
    expression Total = Sum(output[p] for p in Plants)
    """
    make = _formula(parts.ExpressionDef, unit, unit_on, check_units)
    return decorator(Expression, sets, make, tex, replace)


@overload
def minimize(function: Callable[[], object], /) -> Expression: ...
@overload
def minimize(
    *sets: SetExpression,
    unit: str | None = None,
    unit_on: Mapping[Set, str] | None = None,
    check_units: bool = True,
    tex: str | None = None,
    replace: bool = False,
) -> Decorator[Expression]: ...
def minimize(
    *sets: SetExpression | Callable[[], object],
    unit: str | None = None,
    unit_on: Mapping[Set, str] | None = None,
    check_units: bool = True,
    tex: str | None = None,
    replace: bool = False,
) -> Expression | Decorator[Expression]:
    """The model's one objective, to be made as small as it can be.

    Write `@minimize`, or `@minimize(unit=...)`, above a function without arguments. It takes the
    keywords of `expression`: `unit`, `unit_on`, `check_units`, `tex` and `replace`.

    >>> from dieter_dsl import Variable, minimize, solve
    >>> x = Variable(lower=3)
    >>> @minimize
    ... def Goal():
    ...     return 2 * x + 1
    >>> solve(model=[Goal]).objective
    7.0
    """
    make = _formula(parts.ObjectiveDef, unit, unit_on, check_units)
    return decorator(Expression, sets, make, tex, replace)


@overload
def maximize(function: Callable[[], object], /) -> Expression: ...
@overload
def maximize(
    *sets: SetExpression,
    unit: str | None = None,
    unit_on: Mapping[Set, str] | None = None,
    check_units: bool = True,
    tex: str | None = None,
    replace: bool = False,
) -> Decorator[Expression]: ...
def maximize(
    *sets: SetExpression | Callable[[], object],
    unit: str | None = None,
    unit_on: Mapping[Set, str] | None = None,
    check_units: bool = True,
    tex: str | None = None,
    replace: bool = False,
) -> Expression | Decorator[Expression]:
    """The model's one objective, to be made as large as it can be.

    Write `@maximize`, or `@maximize(unit=...)`, above a function without arguments. It takes the
    keywords of `expression`: `unit`, `unit_on`, `check_units`, `tex` and `replace`.

    >>> from dieter_dsl import Variable, maximize, solve
    >>> x = Variable(upper=3)
    >>> @maximize
    ... def Goal():
    ...     return 2 * x + 1
    >>> solve(model=[Goal]).objective
    7.0
    """
    make = _formula(parts.ObjectiveDef, unit, unit_on, check_units, maximize=True)
    return decorator(Expression, sets, make, tex, replace)


@overload
def report(function: Callable[[], object], /) -> Expression: ...
@overload
def report(
    *sets: SetExpression,
    headline: bool = False,
    unit: str | None = None,
    unit_on: Mapping[Set, str] | None = None,
    check_units: bool = True,
    tex: str | None = None,
    replace: bool = False,
) -> Decorator[Expression]: ...
def report(
    *sets: SetExpression | Callable[[], object],
    headline: bool = False,
    unit: str | None = None,
    unit_on: Mapping[Set, str] | None = None,
    check_units: bool = True,
    tex: str | None = None,
    replace: bool = False,
) -> Expression | Decorator[Expression]:
    """A figure that is worked out from the solution. It need not be linear, and may use `dual`.

    Write `@report(A, B)` above a function of their indices, or a bare `@report` above one without.
    A `headline` is shown after each solve. The other keywords are those of `expression`: `unit`,
    `unit_on`, `check_units`, `tex` and `replace`.

    >>> from dieter_dsl import Variable, maximize, report, solve
    >>> side = Variable(upper=3)
    >>> @maximize
    ... def Length():
    ...     return side
    >>> @report
    ... def Area():
    ...     return side**2
    >>> solve(model=[Length, Area]).scalar(Area)
    9.0
    """
    make = _formula(parts.ReportDef, unit, unit_on, check_units, headline=headline)
    return decorator(Expression, sets, make, tex, replace)


def carry(
    *sets: SetExpression,
    into: OfIndices,
    lifetime: OfIndices,
    cost: OfIndices = None,
    tolerance: SupportsFloat = 0,
    replace: bool = False,
) -> Decorator[Expression]:
    """In a pathway, the variable that the function returns is handed on to later years.

    - `into`: the parameter, over the same sets, that it is added to.
    - `lifetime`: for how many years; a number, a parameter, or a function of the indices.
    - `cost`: what a unit costs in each of them, if not what the objective charged for it.
    - `tolerance`: how far earlier builds may pass a later year's limits, beyond the solver's noise.
    - `replace`: in a variant, it takes the place of the component of this name.

    >>> from dieter_dsl import Parameter, Set, Variable, carry
    >>> Plants = Set(index="p")
    >>> Earlier = Parameter(Plants, default=0)
    >>> build = Variable(Plants, lower=0)
    >>> @carry(Plants, into=Earlier, lifetime=25)
    ... def Built(p):
    ...     return build[p]
    >>> Built
    carry Built[p] over Plants = build[p] into Earlier[p] for 25 years
    """
    slack = python_value(tolerance)
    if not isinstance(slack, numbers.Real) or not float(slack) >= 0:
        raise mistake("`tolerance` takes a number, 0 or more.", "write tolerance=1.")
    if into is None or lifetime is None:
        raise mistake("a carry needs `into` and `lifetime`.", "for ever is lifetime=math.inf.")

    def make(domain: Domain, body: tree.Node, fields: dict[str, Any]) -> parts.Component:
        formulas = {"into": into, "lifetime": lifetime, "cost": cost}
        traced: dict[str, Any] = {role: domain.trace(f) for role, f in formulas.items()}
        return parts.CarryDef(**fields, **traced, body=body, tolerance=float(slack))

    return with_sets(Expression, sets, make, None, replace)


def add_to(
    target: Expression,
    *,
    unit: str | None = None,
    unit_on: Mapping[Set, str] | None = None,
    check_units: bool = True,
    tex: str | None = None,
    replace: bool = False,
) -> Decorator[Expression]:
    """A new term of a named expression, or of the objective.

    Write `@add_to(Name)` above a function of Name's indices. The term has a name of its own, and
    the keywords of `expression`: `unit`, `unit_on`, `check_units`, `tex` and `replace`.

    >>> from dieter_dsl import Variable, add_to, load_model, minimize
    >>> x = Variable(lower=0)
    >>> @minimize
    ... def Cost():
    ...     return 2 * x
    >>> @add_to(Cost)
    ... def Fee():
    ...     return 5
    >>> load_model([Cost], variants=[Fee])["Cost"]
    minimize Cost = 2 * x + Fee
    """
    whole = getattr(target, "component", None)
    if not isinstance(whole, parts.ExpressionDef | parts.ObjectiveDef):
        raise mistake(
            f"{target} is not a named expression or the objective, so it takes no new term.",
            "add to an @expression that it uses, or declare it again with replace=True.",
        )
    count, at = len(whole.domain), here()
    domain = [
        tree.rewrite(factor, lambda node: dataclasses.replace(node, at=at))
        for factor in whole.domain
    ]
    sets = [
        SetExpression(node, whole.indices if place == count else (), target.known)
        for place, node in enumerate(domain, 1)
    ]
    make = _formula(
        parts.ExpressionDef, unit or whole.unit, unit_on, check_units, adds_to=whole.name
    )
    return with_sets(Expression, sets, make, tex, replace)
