"""Parameters and variables, and how a variant drops a component."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any, SupportsFloat

from dieter_dsl.language import components as parts
from dieter_dsl.language.domains import Domain, OfIndices
from dieter_dsl.language.handles import Constraint, Declared, Expression, Indexed, heading
from dieter_dsl.language.sets import Set, SetExpression
from dieter_dsl.language.symbols import Known, Operand, python_value
from dieter_dsl.language.tracing import here, mistake, record

MERGE_RULES = ("sum", "mean", "min", "max")
PARAMETER_ROLES = ("weight", "demand", "supply")
VARIABLE_ROLES = ("capacity", "level", "flow", "shortfall")


class Parameter(Indexed):
    """A value from the data for each tuple of its sets. Without sets it is a setting.

    - `default`: for an empty cell; a number, a label, or a function of the indices.
    - `values`: `float`, `int`, `bool`, a tuple of words, or a set whose members it holds.
    - `within`: the range allowed, ends included, as in `(0, None)`.
    - `unit`: checked in every formula, and never converted. `unit_on` gives subsets another.
    - `table`, `column`: where the data has it. By default that is a column of its own name, in
      the table of its one set, or else in a table of its own name.
    - `key`: the heading of each index in its own table, if not those of its sets.
    - `merge`: how `resolution` merges steps; "sum", "mean", "min" or "max".
    - `sparse`: a series over an ordered set may leave out steps.
    - `role`: "weight", if it says how often each step counts.
    - `doc`, `tex`: its description and its symbol. `tex_on` gives subsets another symbol.
    - `name`: stands in for the Python name, as in a loop.
    - `replace`: in a variant, it takes the place of the component of this name.

    For a parameter that is worked out from others, see `parameter`.

    >>> from dieter_dsl import Parameter, Set
    >>> Plants = Set(index="p")
    >>> Efficiency = Parameter(Plants, default=1, within=(0, 1))
    >>> Efficiency
    parameter Efficiency[p] over Plants, default 1
    """

    def __init__(
        self,
        *sets: SetExpression,
        default: OfIndices = None,
        values: type | SetExpression | Sequence[str] = float,
        within: Sequence[SupportsFloat | None] = (None, None),
        unit: str | None = None,
        unit_on: Mapping[Set, str] | None = None,
        table: str | None = None,
        key: str | Sequence[str] | None = None,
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
        default = python_value(default)
        if isinstance(values, SetExpression) and isinstance(default, numbers.Integral):
            default = str(default)
        domain = Domain(sets, default)
        component = parts.InputDef(
            **fields,
            **domain.fields(),
            **domain.units(unit, unit_on),
            **domain.symbols_on(tex_on),
            **_value_kind(values),
            default=domain.trace(default),
            within=_range(within),
            table=table,
            keys=_keys(key, domain.indices),
            column=column or fields["name"],
            merge=merge,
            sparse=sparse,
            role=_role(role, PARAMETER_ROLES),
        )
        self._declare(component, domain, values)


def _keys(key: str | Sequence[str] | None, indices: Sequence[str]) -> tuple[str, ...] | None:
    if key is None:
        return None
    keys = tuple(key) if isinstance(key, tuple | list) else (key,)
    headings = [heading for heading in keys if isinstance(heading, str) and heading.strip()]
    if not len(keys) == len(set(headings)) == len(indices):
        what = f"`key` needs {len(indices)} different heading(s) here, one for each index."
        raise mistake(what, 'write it like key=("From", "To").')
    return tuple(headings)


def _range(within: Any) -> tuple[float | None, float | None]:
    is_pair = isinstance(within, tuple | list) or getattr(within, "shape", None) == (2,)
    ends = python_value(tuple(within)) if is_pair else ()
    given = [end for end in ends if end is not None]
    if len(ends) != 2 or not all(isinstance(e, numbers.Real) and not math.isnan(e) for e in given):
        raise mistake("`within` takes two numbers.", "write within=(0, 1) or within=(0, None).")
    if given != sorted(given):
        raise mistake(f"no number is within {ends}.", "write the lower end first.")
    low, high = (end if end is None or isinstance(end, int) else float(end) for end in ends)
    return low, high


def _role(role: str | None, known: tuple[str, ...]) -> str | None:
    if role is not None and role not in known:
        raise mistake(f"{role!r} is no role that this can have.", f"use {' or '.join(known)}.")
    return role


def _value_kind(values: Any) -> dict[str, Any]:
    if isinstance(values, SetExpression):
        return {"kind": "member", "values": values.node}
    if getattr(values, "ndim", None) == 1:
        values = list(values)
    if isinstance(values, tuple | list) and all(isinstance(word, str) for word in values):
        return {"kind": "word", "words": tuple(values)}
    if isinstance(values, type) and values.__name__ in ("bool", "bool_"):
        return {"kind": "flag"}
    if isinstance(values, type) and issubclass(values, numbers.Real):
        return {"kind": "integer" if issubclass(values, numbers.Integral) else "number"}
    raise mistake(
        "`values` says what kind of value the data may give; a model holds no data.",
        "use float, int, bool, a set, or a tuple of words.",
    )


class Variable(Indexed):
    """A decision for each tuple of its sets. It is free unless it has bounds.

    - `lower`, `upper`: a number, a parameter, or a function of the indices.
    - `integer`: whole numbers. `binary`: 0 or 1.
    - `role`: "capacity" (held by `fix`), "level" (a store's, linked across `periods`) or "flow".
    - `unit`: checked in every formula, and never converted. `unit_on` gives subsets another.
    - `doc`, `tex`: its description and its symbol. `tex_on` gives subsets another symbol.
    - `name`: stands in for the Python name, as in a loop.
    - `replace`: in a variant, it takes the place of the component of this name.

    >>> from dieter_dsl import Parameter, Set, Variable
    >>> Plants = Set(index="p")
    >>> Size = Parameter(Plants)
    >>> output = Variable(Plants, lower=0, upper=lambda p: 0.9 * Size[p])
    >>> output
    variable output[p] over Plants, >= 0, <= 0.9 * Size[p]
    """

    def __init__(
        self,
        *sets: SetExpression,
        lower: OfIndices = None,
        upper: OfIndices = None,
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
        domain = Domain(sets, lower, upper)
        component = parts.VariableDef(
            **fields,
            **domain.fields(),
            **domain.units(unit, unit_on),
            **domain.symbols_on(tex_on),
            lower=domain.trace(0 if binary else lower),
            upper=domain.trace(1 if binary else upper),
            integer=bool(integer or binary),
            role=_role(role, VARIABLE_ROLES),
        )
        self._declare(component, domain)


def handle_type(component: parts.Component) -> type[Declared]:
    if isinstance(component, parts.InputDef | parts.DerivedDef):
        return Parameter
    if isinstance(component, parts.Quantity):
        return Variable if isinstance(component, parts.VariableDef) else Expression
    return Set if isinstance(component, parts.SetDef) else Constraint


def handle_of(component: parts.Component, known: Known) -> Any:
    """The object to write formulas with, for a component that already exists."""
    handle: Declared = object.__new__(handle_type(component))
    handle.component, handle.known = component, known
    return handle


def drop(*components: Declared | Operand | str) -> parts.Drop:
    """In a variant: leave these components out. Nothing that stays may use them.

    >>> from dieter_dsl import drop, load_model
    >>> "OperatingReserve" in load_model("dieter", [drop("OperatingReserve")])
    False
    """
    if not components or any(isinstance(c, list | tuple | set) for c in components):
        raise mistake("drop takes one or more components.", "write drop(A, B).")
    removal = parts.Drop(tuple(map(str, components)), here())
    record(removal)
    return removal
