"""Parameters, variables, and the decorators that turn functions into components."""

from __future__ import annotations

import inspect
import numbers
from collections.abc import Callable, Mapping, Sequence
from types import FunctionType
from typing import Any

from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.functions import GivenAnywhere, given
from dieter_dsl.language.handles import Declared, Indexed, heading
from dieter_dsl.language.loops import both, split_condition
from dieter_dsl.language.sets import Set, SetExpression, as_set, distinct
from dieter_dsl.language.symbols import Known, Operand, Symbol, known_of, node_of
from dieter_dsl.language.tracing import here, holding, inside_formula, mistake, record

MERGE_RULES = ("sum", "mean", "min", "max")
PARAMETER_ROLES = ("weight",)
VARIABLE_ROLES = ("capacity", "level", "flow")


class _Scope:
    """A declaration's domain and indices, in which its formulas are traced."""

    def __init__(self, sets: Sequence[Any], *formulas: Any) -> None:
        self.sets = [as_set(factor) for factor in sets]
        self.usual = [name for factor in self.sets for name in factor.indices]
        functions = [f for f in formulas if isinstance(f, FunctionType)]
        self.indices = self._arguments(functions[0]) if functions else distinct(self.usual)
        self.symbols = [Symbol(tree.Index(name), is_member=True) for name in self.indices]
        self.known: Known = known_of(*self.sets)

    def fields(self) -> dict[str, Any]:
        return {"indices": self.indices, "domain": tuple(factor.node for factor in self.sets)}

    def _arguments(self, function: FunctionType) -> tuple[str, ...]:
        names = tuple(inspect.signature(function).parameters)
        if len(names) != len(self.usual):
            domain = " × ".join(map(str, self.sets)) or "no set"
            raise mistake(
                f"{function.__name__} runs over {domain}, so it takes {len(self.usual)} "
                f"indices, not {len(names)}.",
                f"give it the arguments ({', '.join(distinct(self.usual))}), or change its sets.",
            )
        return names

    def trace(self, formula: Any) -> tree.Node | None:
        """The tree of a value, of a function of the indices, or of a component without them."""
        if formula is None:
            return None
        if isinstance(formula, FunctionType):
            names = self._arguments(formula)
            if any(
                n in self.indices and n != own for n, own in zip(names, self.indices, strict=True)
            ):
                wanted = ", ".join(self.indices)
                raise mistake(
                    f"the indices ({', '.join(names)}) stand in another order than ({wanted}).",
                    f"they are matched by place, so write ({wanted}) in both.",
                )
            with holding(inside_formula, True):
                value = formula(*self.symbols)
            if value is None or isinstance(value, tuple | list):
                returned = "nothing" if value is None else "several things"
                raise mistake(
                    f"{formula.__name__} returns {returned}.",
                    "`return` one formula; several rows need a constraint each.",
                )
        elif isinstance(formula, GivenAnywhere):
            value = given(self._indexed(formula.parameter))
        else:
            value = self._indexed(formula) if isinstance(formula, Indexed) else formula
        self.known = known_of(self, value)
        return node_of(value)

    def _indexed(self, handle: Indexed) -> Symbol:
        """A component written without indices takes the leading ones."""
        return handle[tuple(self.symbols[: len(handle.component.indices)])]

    def units(self, unit: str | None, unit_on: Mapping[Set, str] | None) -> dict[str, Any]:
        self.known = known_of(self, *(unit_on or {}))
        return {"unit": unit, "unit_on": tuple((s.name, u) for s, u in (unit_on or {}).items())}

    def symbols_on(self, tex_on: Mapping[Set, str] | None) -> dict[str, Any]:
        self.known = known_of(self, *(tex_on or {}))
        return {"tex_on": tuple((s.name, tex) for s, tex in (tex_on or {}).items())}


class Parameter(Indexed):
    """A value from the data for each tuple of its sets. Without sets it is a setting."""

    def __init__(
        self,
        *sets: SetExpression,
        default: Any = None,
        values: Any = float,
        within: tuple[float | None, float | None] = (None, None),
        unit: str | None = None,
        unit_on: Mapping[Set, str] | None = None,
        table: str | None = None,
        column: str | None = None,
        merge: str | None = None,
        sparse: bool = False,
        role: str | None = None,
        doc: str = "",
        tex: str | None = None,
        tex_on: Mapping[Set, str] | None = None,
        name: str | None = None,
        replace: bool = False,
    ) -> None:
        fields = heading("Parameter", name, doc, tex, replace)
        if merge is not None and merge not in MERGE_RULES:
            raise mistake(f"{merge!r} is no way to merge steps.", f"use one of {MERGE_RULES}.")
        is_pair = isinstance(within, tuple | list) and len(within) == 2
        if not is_pair or not all(end is None or isinstance(end, numbers.Real) for end in within):
            raise mistake("`within` takes two numbers.", "write within=(0, 1) or within=(0, None).")
        if isinstance(values, SetExpression) and isinstance(default, numbers.Integral):
            default = str(default)
        scope = _Scope(sets, default)
        component = parts.InputDef(
            **fields,
            **scope.fields(),
            **scope.units(unit, unit_on),
            **scope.symbols_on(tex_on),
            **_value_kind(values),
            default=scope.trace(default),
            within=(within[0], within[1]),
            table=table,
            column=column or fields["name"],
            merge=merge,
            sparse=sparse,
            role=_role(role, PARAMETER_ROLES),
        )
        self._declare(component, scope, values)


def _role(role: str | None, known: tuple[str, ...]) -> str | None:
    if role is not None and role not in known:
        raise mistake(f"{role!r} is no role that this can have.", f"use {' or '.join(known)}.")
    return role


def _value_kind(values: Any) -> dict[str, Any]:
    if isinstance(values, SetExpression):
        return {"kind": "member", "values": values.node}
    if isinstance(values, tuple | list) and all(isinstance(word, str) for word in values):
        return {"kind": "word", "words": tuple(values)}
    for python_type, kind in (float, "number"), (int, "integer"), (bool, "flag"):
        if values is python_type:
            return {"kind": kind}
    raise mistake(
        "`values` says what kind of value the data may give; a model holds no data.",
        "use float, int, bool, a set, or a tuple of words.",
    )


class Variable(Indexed):
    """A decision for each tuple of its sets. It is free unless it has bounds."""

    def __init__(
        self,
        *sets: SetExpression,
        lower: Any = None,
        upper: Any = None,
        integer: bool = False,
        binary: bool = False,
        role: str | None = None,
        unit: str | None = None,
        unit_on: Mapping[Set, str] | None = None,
        doc: str = "",
        tex: str | None = None,
        tex_on: Mapping[Set, str] | None = None,
        name: str | None = None,
        replace: bool = False,
    ) -> None:
        fields = heading("Variable", name, doc, tex, replace)
        if binary and (lower is not None or upper is not None):
            raise mistake("a binary variable has the bounds 0 and 1.", "use integer=True instead.")
        scope = _Scope(sets, lower, upper)
        component = parts.VariableDef(
            **fields,
            **scope.fields(),
            **scope.units(unit, unit_on),
            **scope.symbols_on(tex_on),
            lower=scope.trace(0 if binary else lower),
            upper=scope.trace(1 if binary else upper),
            integer=bool(integer or binary),
            role=_role(role, VARIABLE_ROLES),
        )
        self._declare(component, scope)


def handle_of(component: parts.Component, known: Known) -> Any:
    """The object to write formulas with, for a component that already exists."""
    kind = Set if isinstance(component, parts.SetDef) else Indexed
    handle: Declared = object.__new__(kind)
    handle.component, handle.known = component, known
    return handle


def _decorator(
    sets: tuple[Any, ...],
    make: Callable[[_Scope, tree.Node, dict[str, Any]], parts.Component],
    tex: str | None,
    replace: bool,
) -> Any:
    """Serves `@kind(A, B)` and the bare `@kind` alike."""

    def declare(function: Any) -> Any:
        if not isinstance(function, FunctionType):
            raise mistake("this decorator belongs directly above a `def`, and alone.")
        fields = heading("function", function.__name__, function.__doc__ or "", tex, replace)
        scope = _Scope(sets, function)
        body = scope.trace(function)
        assert body is not None
        component = make(scope, body, fields | scope.fields())
        record(component)
        return handle_of(component, {**scope.known, component.name: component})

    if len(sets) == 1 and isinstance(sets[0], FunctionType):
        function, sets = sets[0], ()
        return declare(function)
    if any(isinstance(factor, Symbol) for factor in sets):
        raise mistake(
            "a decorator takes sets, not a formula.",
            "put it above a `def`, with an @, and `return` the formula from that function.",
        )
    return declare


def _formula(kind: type[parts.Formula], doc: str, **fixed: Any) -> Callable[..., Any]:
    def decorator(
        *sets: Any,
        unit: str | None = None,
        unit_on: Mapping[Set, str] | None = None,
        check_units: bool = True,
        tex: str | None = None,
        replace: bool = False,
    ) -> Any:
        def make(scope: _Scope, body: tree.Node, fields: dict[str, Any]) -> parts.Component:
            units = scope.units(unit, unit_on)
            return kind(**fields, **units, **fixed, body=body, check_units=check_units)

        return _decorator(sets, make, tex, replace)

    decorator.__doc__ = doc
    return decorator


parameter = _formula(parts.DerivedDef, "A parameter worked out from others.")
expression = _formula(parts.ExpressionDef, "A name for a linear expression.")
minimize = _formula(parts.ObjectiveDef, "The objective, to be minimised.")
maximize = _formula(parts.ObjectiveDef, "The objective, to be maximised.", maximize=True)


def report(*sets: Any, headline: bool = False, **options: Any) -> Any:
    """A figure worked out from the solution. A headline is shown after each solve."""
    return _formula(parts.ReportDef, "", headline=headline)(*sets, **options)


def carry(
    *sets: Any,
    into: Any,
    lifetime: Any,
    cost: Any = None,
    tolerance: float = 0,
    replace: bool = False,
) -> Any:
    """In a pathway, the function's variable is added to the parameter `into` for `lifetime` years.

    Meanwhile each unit costs what the objective charged for it, or else `cost`. Earlier builds may
    pass a later year's limits by the solver's noise, and by `tolerance` more.
    """
    if not isinstance(tolerance, numbers.Real) or not tolerance >= 0:
        raise mistake("`tolerance` takes a number, 0 or more.", "write tolerance=1.")
    if into is None or lifetime is None:
        raise mistake("a carry needs `into` and `lifetime`.", "for ever is lifetime=math.inf.")

    def make(scope: _Scope, body: tree.Node, fields: dict[str, Any]) -> parts.Component:
        formulas = {"into": into, "lifetime": lifetime, "cost": cost}
        traced: dict[str, Any] = {role: scope.trace(f) for role, f in formulas.items()}
        return parts.CarryDef(**fields, **traced, body=body, tolerance=float(tolerance))

    return _decorator(sets, make, None, replace)


def add_to(target: Any, **options: Any) -> Any:
    """A new term of a named expression, or of the objective, with the same indices."""
    if not isinstance(getattr(target, "component", None), parts.ExpressionDef | parts.ObjectiveDef):
        raise mistake(
            f"{target} is not a named expression or the objective, so it takes no new term.",
            "add to an @expression that it uses, or declare it again with replace=True.",
        )
    whole = target.component
    count = len(whole.domain)
    sets = [
        SetExpression(node, whole.indices if place == count else (), target.known)
        for place, node in enumerate(whole.domain, 1)
    ]
    declare = _formula(parts.ExpressionDef, "", adds_to=whole.name)
    return declare(*sets, **{"unit": whole.unit, **options})


def subset(*sets: Any, where: Any = None, tex: str | None = None, replace: bool = False) -> Any:
    """The tuples of some sets that meet the function's condition."""

    def make(scope: _Scope, body: tree.Node, fields: dict[str, Any]) -> parts.Component:
        names = iter(scope.indices)
        binders = tuple(
            tree.Binder(tuple(next(names) for _ in factor.indices), factor.node, at=here())
            for factor in scope.sets
        )
        if not binders:
            raise mistake("a subset needs a set to choose from.", "write @subset(Set).")
        elements = tuple(symbol.node for symbol in scope.symbols)
        definition = tree.SetBuilder(elements, binders, both(scope.trace(where), body), at=here())
        del fields["domain"]
        return parts.DerivedSetDef(**fields, definition=definition)

    return _decorator(sets, make, tex, replace)


def _conditional(kind: Any, sets: tuple[Any, ...], where: Any, replace: bool, **fixed: Any) -> Any:
    def make(scope: _Scope, body: tree.Node, fields: dict[str, Any]) -> Any:
        body, inner = split_condition(body)
        return kind(**fields, **fixed, body=body, condition=both(scope.trace(where), inner))

    return _decorator(sets, make, None, replace)


def constraint(
    *sets: Any, where: Any = None, check_units: bool = True, replace: bool = False
) -> Any:
    """A row for each tuple of the sets that meets `where`."""
    return _conditional(parts.ConstraintDef, sets, where, replace, check_units=check_units)


def check(
    *sets: Any, where: Any = None, warn: bool = False, guards: Any = None, replace: bool = False
) -> Any:
    """A condition that the data must meet. The docstring is the message, then the remedy.

    With `guards=Name`, it must hold only if the model uses Name, other than through this check.
    """
    if guards is not None and not isinstance(guards, Declared):
        raise mistake("`guards` takes a component.", "write its name, without indices.")
    guarded = None if guards is None else guards.name
    return _conditional(parts.CheckDef, sets, where, replace, warn=warn, guards=guarded)


def drop(*components: Declared | Operand | str) -> parts.Drop:
    """In a variant: leave these components out."""
    if not components or any(isinstance(c, list | tuple | set) for c in components):
        raise mistake("drop takes one or more components.", "write drop(A, B).")
    removal = parts.Drop(tuple(map(str, components)), here())
    record(removal)
    return removal
