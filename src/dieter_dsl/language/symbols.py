"""The objects that model functions compute with. Their operators build trees."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NoReturn, SupportsFloat, SupportsIndex, TypeAlias

from dieter_dsl.language import tree
from dieter_dsl.language.chains import shallow
from dieter_dsl.language.components import Component
from dieter_dsl.language.sites import site_of
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tracing import here, mistake, notebook
from dieter_dsl.language.tree import Node

Known = Mapping[str, Component]
Value: TypeAlias = "Operand | SupportsFloat | str"
"""What can stand in a formula: a symbol, a component without indices, a number or a label."""

# What to write instead, by the Python construct on the line that asked for a truth value.
_TRUTH_FIXES = {
    r"\b(min|max)\(": "write Min(a, b) or Max(a, b).",
    r"\b(and|or|not(?! in\b))\b": "write (a) & (b), (a) | (b) or ~(a), with the brackets.",
    r"\bfor\b.*\bif\b|^if\b.*[^:]$": "write Sum(term.where(condition) for ...), or slice the set.",
    r"\b(if|elif|while)\b": (
        "write cases((condition, value), otherwise=value) for a value, "
        "or (row).where(condition) for a row."
    ),
    r"^(?!.*\bfor\b).*\bin\b": 'write Set.has(index), or (index == "a") | (index == "b").',
    r"[^)\s]\s*[&|]": "put each comparison in brackets: (a == b) & (c == d).",
    r"[<>].*[<>]": "write between(lower, expression, upper).",
}


class Operand:
    """Anything that can stand in a formula."""

    __array_ufunc__ = None  # so that numpy scalars defer to the reflected operators

    known: Known
    """The components behind it, for showing it outside a model."""
    is_member: bool = False
    """Whether it is a member of a set, for which `+` and `-` mean steps."""

    @property
    def node(self) -> Node:
        raise NotImplementedError

    def _in_formula(self) -> Node:
        """Its tree, or an error if it cannot stand in a formula as it is."""
        return self.node

    def where(self, condition: Value) -> Symbol:
        """Keep this row, or this term, only where the condition holds."""
        return build(tree.Where, self, condition)

    def part(self, *indices: Any) -> Symbol:
        """In a report: the terms whose variables have these indices first, as `Cost.part(i)`."""
        if not indices:
            raise mistake("`.part` takes one or more indices.", "write Cost.part(i).")
        members = flatten(indices)
        node = tree.Part(self.node, tuple(map(member_of, members)), at=here())
        return Symbol(node, known_of(self, *members))

    def __add__(self, other: Value) -> Symbol:
        return self._add("+", other)

    def __sub__(self, other: Value) -> Symbol:
        return self._add("-", other)

    def _add(self, operator: str, other: Value) -> Symbol:
        if self.is_member and not getattr(other, "is_member", False):
            shift = tree.Shift(operator, node_of(self), node_of(other), at=here())
            return Symbol(shift, known_of(self, other), is_member=True)
        return operate(tree.Arithmetic, operator, self, other)

    def __radd__(self, other: Value) -> Symbol:
        return self + other if self.is_member else operate(tree.Arithmetic, "+", other, self)

    def __rsub__(self, other: Value) -> Symbol:
        return operate(tree.Arithmetic, "-", other, self)

    def __mul__(self, other: Value) -> Symbol:
        return operate(tree.Arithmetic, "*", self, other)

    def __rmul__(self, other: Value) -> Symbol:
        return operate(tree.Arithmetic, "*", other, self)

    def __truediv__(self, other: Value) -> Symbol:
        return operate(tree.Arithmetic, "/", self, other)

    def __rtruediv__(self, other: Value) -> Symbol:
        return operate(tree.Arithmetic, "/", other, self)

    def __pow__(self, other: Value) -> Symbol:
        return operate(tree.Arithmetic, "**", self, other)

    def __rpow__(self, other: Value) -> Symbol:
        return operate(tree.Arithmetic, "**", other, self)

    def __neg__(self) -> Symbol:
        return build(tree.Negative, self)

    def __pos__(self) -> Operand:
        return self

    def __abs__(self) -> Symbol:
        return call("abs", self)

    def __round__(self, digits: SupportsIndex | None = None) -> Symbol:
        if digits is not None and not isinstance(python_value(digits), int):
            raise mistake("round takes a whole number of digits.", "write round(a) or round(a, 2).")
        return call("round", self, digits) if digits else call("round", self)

    def __eq__(self, other: object) -> Symbol:  # type: ignore[override]
        return operate(tree.Comparison, "==", self, other)

    def __ne__(self, other: object) -> Symbol:  # type: ignore[override]
        return operate(tree.Comparison, "!=", self, other)

    def __le__(self, other: Value) -> Symbol:
        return operate(tree.Comparison, "<=", self, other)

    def __ge__(self, other: Value) -> Symbol:
        return operate(tree.Comparison, ">=", self, other)

    def __lt__(self, other: Value) -> Symbol:
        return operate(tree.Comparison, "<", self, other)

    def __gt__(self, other: Value) -> Symbol:
        return operate(tree.Comparison, ">", self, other)

    def __and__(self, other: Value) -> Symbol:
        return operate(tree.Logic, "&", self, other)

    def __rand__(self, other: Value) -> Symbol:
        return operate(tree.Logic, "&", other, self)

    def __or__(self, other: Value) -> Symbol:
        return operate(tree.Logic, "|", self, other)

    def __ror__(self, other: Value) -> Symbol:
        return operate(tree.Logic, "|", other, self)

    def __invert__(self) -> Symbol:
        return build(tree.Not, self)

    def __xor__(self, other: Any) -> NoReturn:
        raise mistake("`^` is not a power in Python.", "write a ** b.")

    __rxor__ = __xor__

    def __floordiv__(self, other: Value) -> Symbol:
        return call("floordiv", self, other)

    def __rfloordiv__(self, other: Value) -> Symbol:
        return call("floordiv", other, self)

    def __mod__(self, other: Value) -> Symbol:
        return call("mod", self, other)

    def __rmod__(self, other: Value) -> Symbol:
        return call("mod", other, self)

    def __bool__(self) -> NoReturn:
        line = here().source
        fixes = (fix for pattern, fix in _TRUTH_FIXES.items() if re.search(pattern, line))
        raise mistake(
            f"Python asked whether `{self}` is true, but that depends on the data. `if`, "
            "`and`, `or`, `not`, `in`, `min`, `max` and `a <= x <= b` do not work on symbols.",
            next(fixes, "use &, |, ~, .where(condition), cases(...) or between(...)."),
        )

    def __float__(self) -> NoReturn:
        raise mistake(
            f"`{self}` is a symbol, and has no value while the model is declared.",
            "declare Set(size=n), or loop over a window, as in Hours.between(h - Lag[i], h)."
            if "range(" in here().source
            else "import sqrt, exp, log, floor, ceil or trunc from dieter_dsl instead of math.",
        )

    __int__ = __index__ = __trunc__ = __float__

    def __iter__(self) -> NoReturn:
        raise mistake(
            f"`{self}` is one symbol, and cannot be looped over or unpacked.",
            "loop over a set, with one name for each of its open places.",
        )

    def __str__(self) -> str:
        return text_of(shallow(self.node))


class Symbol(Operand):
    """An index, or a formula under construction. Python's operators build larger ones.

    >>> from dieter_dsl import Parameter, Variable
    >>> x = Variable()
    >>> limit = Parameter(default=3)
    >>> 2 * x <= limit
    2 * x <= limit
    """

    def __init__(self, node: Node, known: Known | None = None, is_member: bool = False) -> None:
        self._node = node
        self.known = known or {}
        self.is_member = is_member

    @property
    def node(self) -> Node:
        return self._node

    def __repr__(self) -> str:
        return str(self)

    def _repr_latex_(self) -> str:
        return str(notebook().latex_of(shallow(self.node), self.known))


def python_value(value: Any) -> Any:
    """Python's own number, flag or text for one of numpy's, also inside a tuple."""
    if isinstance(value, tuple):
        return tuple(map(python_value, value))
    if getattr(value, "shape", None) == ():
        return value.item()
    return float(value) if isinstance(value, Decimal) else value


def node_of(value: Any) -> Node:
    value = python_value(value)
    if isinstance(value, Operand):
        node = value._in_formula()
        return tree.Index(node.name, at=here()) if isinstance(node, tree.Index) else node
    if isinstance(value, str):
        return tree.Label(value, at=here())
    if isinstance(value, numbers.Real) and not math.isnan(value):
        return tree.Number(float(value), at=here())
    raise mistake(
        f"{str(value).partition(chr(10))[0]} (a {type(value).__name__}) cannot stand in a formula.",
        "use a number, a label in quotes, a parameter, a variable or Sum(... for ...).",
    )


def member_of(value: Any) -> Node:
    """Like `node_of`, where a member of a set is due: there `2030` is a label."""
    value = python_value(value)
    if isinstance(value, numbers.Integral):
        return tree.Label(str(value), at=here())
    if isinstance(value, slice):
        raise mistake("only a set can be sliced with `:`.", "write Sum(x[i, j] for j in J).")
    return node_of(value)


def flatten(values: Any) -> list[Any]:
    """`((n, t), h)` as `[n, t, h]`."""
    if isinstance(values, tuple):
        return [item for value in values for item in flatten(value)]
    return [values]


def known_of(*values: Any) -> Known:
    """The components behind some values. Of two with one name, the later declaration counts."""
    merged: Known = {}
    for known in (getattr(value, "known", None) for value in values):
        if known and not merged:
            merged = known
        elif known and known is not merged:
            rivals = (
                name for name in known.keys() & merged.keys() if known[name] is not merged[name]
            )
            kept = [n for n in rivals if site_of(merged[n]).serial > site_of(known[n]).serial]
            merged = {**merged, **known, **{name: merged[name] for name in kept}}
    return merged


def build(kind: type[Node], *operands: Any) -> Symbol:
    return Symbol(kind(*map(node_of, operands), at=here()), known_of(*operands))


def call(function: str, *values: Any) -> Symbol:
    return Symbol(tree.Call(function, tuple(map(node_of, values)), at=here()), known_of(*values))


def operate(kind: Any, operator: str, left: Any, right: Any) -> Symbol:
    of_members = kind is tree.Comparison and getattr(left, "is_member", False)
    right_node = member_of(right) if of_members else node_of(right)
    return Symbol(kind(operator, node_of(left), right_node, at=here()), known_of(left, right))
