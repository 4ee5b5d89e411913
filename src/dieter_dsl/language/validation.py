"""Checks a model's components with no data, and gives the signature of each."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from dieter_dsl.errors import Fault, ModelError, suggest
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.components import Component, Dimension
from dieter_dsl.language.kinds import (
    CONDITION,
    FLAG,
    LINEAR,
    NUMBER,
    NUMERIC,
    SOLVED,
    Bound,
    Dimensions,
    Kind,
    Signature,
    TreeChecker,
)
from dieter_dsl.language.recursion import recursion_of
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tree import Node

__all__ = ["LINEAR", "Signature", "invalid_among", "validate"]

MOST_LAYERS = 280
"""Of formulas on formulas. Python's stack would not take the compiler through many more."""


def validate(components: Mapping[str, Component]) -> dict[str, Signature]:
    """The signature of each component; or an error with the first fault of each."""
    checker = _Checker(components)
    faults: list[Fault] = []
    for name in components:
        try:
            checker.signature(name)
        except ModelError as error:
            faults += error.faults
        except RecursionError:
            what = f"{name} is nested too deeply."
            faults.append(
                components[name].at.fault(what, "add its terms up with Sum(... for ...).")
            )
    if faults:
        raise ModelError(*faults)
    return checker.signatures


def invalid_among(names: Iterable[str], components: Mapping[str, Component]) -> set[str]:
    checker, invalid = _Checker(components), set()
    for name in names:
        try:
            checker.signature(name)
        except ModelError:
            invalid.add(name)
    return invalid


class _Checker(TreeChecker):
    """Checks each component once, and what it uses before it."""

    def __init__(self, components: Mapping[str, Component]) -> None:
        super().__init__(components)
        self.signatures: dict[str, Signature] = {}
        self.layers: dict[str, int] = {}

    def signature(self, name: str, node: Node | None = None) -> Signature:
        if name not in self.signatures:
            if name not in self.components:
                self.fail(node, f"{name} is not in the model.", suggest(name, self.components))
            if name in (path := [component.name for component in self.open]):
                circle = " → ".join([*path[path.index(name) :], name])
                self.fail(node, f"{name} is defined by itself: {circle}.", self.circle_fix(name))
            self.open.append(self.components[name])
            try:
                self.signatures[name] = self.component(self.components[name])
                self.count_layers(self.components[name])
            finally:
                self.open.pop()
        return self.signatures[name]

    def count_layers(self, c: Component) -> None:
        self.layers[c.name] = 1 + max((self.layers.get(name, 0) for name in c.uses()), default=0)
        if self.layers[c.name] == MOST_LAYERS:
            fix = "index one by an ordered set, and define it from its own previous step."
            self.fail(None, f"{MOST_LAYERS} named formulas stand one on another.", fix)

    def circle_fix(self, name: str) -> str:
        if self.components[name].replaces:
            return f"for the {name} that is replaced, write original({name})."
        return (
            "a formula may use itself only at an earlier step, as in x[t - 1], or at a later one."
        )

    def component(self, c: Component) -> Signature:
        if isinstance(c, parts.BaseSetDef):
            for keyword, use in ("step", c.step), ("size", c.size):
                setting = self.components.get(use.name) if use else None
                if use and not (isinstance(setting, parts.InputDef) and not setting.indices):
                    self.fail(
                        use, f"`{keyword}` is not a setting.", "use a Parameter without sets."
                    )
            return Signature((Dimension(frozenset([c.name]), c.key),), "set")
        factors = (c.definition,) if isinstance(c, parts.DerivedSetDef) else c.domain
        dimensions = tuple(d for factor in factors for d in self.members(factor, {}))
        if len(dimensions) != len(c.indices):
            self.fail(None, f"its sets have {len(dimensions)} places, not {len(c.indices)}.")
        own = getattr(c, "keys", None) or ()
        keys = [*(dimension.key for dimension in dimensions[: len(dimensions) - len(own)]), *own]
        keys = [i if keys.count(k) > 1 else k for i, k in zip(c.indices, keys, strict=True)]
        dimensions = tuple(replace(d, key=k) for d, k in zip(dimensions, keys, strict=True))
        if isinstance(c, parts.SetDef):
            return Signature(dimensions, "set")
        scope = dict(zip(c.indices, dimensions, strict=True))
        if isinstance(c, parts.Formula) and recursion_of(c):
            return self.recursive(c, dimensions, scope)
        return Signature(dimensions, self.contents(c, scope))

    def recursive(self, c: parts.Formula, dimensions: Dimensions, scope: Bound) -> Signature:
        """Its other steps are first taken for numbers, and then for what it turns out to be."""
        kind: Kind = NUMBER
        try:
            for _ in range(2):
                self.signatures[c.name] = Signature(dimensions, kind)
                kind = self.contents(c, scope)
        finally:
            del self.signatures[c.name]
        if isinstance(kind, Dimension):
            self.fail(None, "only a number can be defined from its own previous step.")
        return Signature(dimensions, kind)

    def contents(self, c: Component, scope: Bound) -> Kind:
        match c:
            case parts.InputDef():
                return self.input(c, scope)
            case parts.VariableDef():
                for bound in filter(None, (c.lower, c.upper)):
                    self.constant(bound, scope, "a bound", "write it as a constraint.")
                return LINEAR
            case parts.DerivedDef():
                kind = self.kind(c.body, scope)
                if kind in (LINEAR, SOLVED):
                    self.fail(None, "a parameter has variables.", "declare it with @expression.")
                return FLAG if kind == CONDITION else kind
            case parts.CarryDef():
                self.carry(c, scope)
                return SOLVED
            case parts.ReportDef():
                self.numeric(c.body, scope)
                return SOLVED
            case parts.Formula():
                if isinstance(c, parts.ObjectiveDef) and c.indices:
                    self.fail(None, "the objective has indices.", "sum over them inside it.")
                return max(NUMBER, self.numeric(c.body, scope), key=NUMERIC.index)
        assert isinstance(c, parts.ConstraintDef | parts.CheckDef)
        if c.condition:
            self.condition(c.condition, scope)
        if isinstance(c, parts.ConstraintDef):
            self.row(c.body, scope)
            return c.noun
        self.condition(c.body, scope)
        for name in re.findall(r"\{(\w+)\}", c.doc):
            if name not in c.indices:
                self.fail(None, f"{{{name}}} in its message is no index.", suggest(name, c.indices))
        return c.noun

    def input(self, c: parts.InputDef, scope: Bound) -> Kind:
        if c.kind not in ("word", "member"):
            if c.default:
                self.constant(c.default, scope, "a default", "use numbers and parameters.")
            low, high = c.within
            if isinstance(c.default, tree.Number) and (
                (low is not None and c.default.value < low)
                or (high is not None and c.default.value > high)
            ):
                self.fail(None, f"the default is outside within={c.within}.", "change one of them.")
            return FLAG if c.kind == "flag" else NUMBER
        own = (Dimension(frozenset([c.name]), c.column),)
        dimensions = self.members(c.values, {}) if c.values else own
        if len(dimensions) != 1:
            self.fail(c.values, "its values are tuples.", "use one parameter for each place.")
        if c.default:
            self.member(c.default, scope, dimensions[0], f"a value of {c.name}")
        return replace(dimensions[0], key=c.column)

    def carry(self, c: parts.CarryDef, scope: Bound) -> None:
        carries = [o for o in self.components.values() if isinstance(o, parts.CarryDef)]
        for role, kind, fix in (
            ("body", parts.VariableDef, "return one variable"),
            ("into", parts.InputDef, "give `into` a Parameter of numbers"),
        ):
            node = getattr(c, role)
            found = self.numeric(node, scope)
            plain = isinstance(node, tree.Ref) and node.arguments == tuple(map(tree.Index, scope))
            if found == FLAG or not (plain and isinstance(self.components[node.name], kind)):
                what = f"`{text_of(node)}` is no plain {kind.noun} over the carry's own indices."
                self.fail(node, what, f"{fix} over ({', '.join(scope)}), or drop({c.name}).")
            first = next(o for o in carries if getattr(getattr(o, role), "name", "") == node.name)
            if first is not c:
                self.fail(node, f"{first.name} has {node.name} already.", "replace that one.")
        for node in filter(None, (c.lifetime, c.cost)):
            if self.numeric(node, scope) in (LINEAR, SOLVED):
                self.fail(node, f"`{text_of(node)}` depends on the solution.", "use parameters.")

    def row(self, node: Node, scope: Bound) -> None:
        if isinstance(node, tree.Between):
            for end in node.lower, node.upper:
                self.constant(end, scope, "an end of between", "write two constraints.")
        elif not isinstance(node, tree.Comparison):
            self.fail(
                node,
                f"`{text_of(node)}` is not one equation or inequality.",
                "return a <= b, a >= b, a == b or between(a, x, b).",
            )
        elif node.operator not in ("<=", ">=", "=="):
            self.fail(node, f"a solver cannot enforce `{node.operator}`.", "use <=, >= or ==.")
        kinds = [self.numeric(side, scope) for side in tree.children(node)]
        # A variant that fixes a variable may leave a row without any, which then tests the data.
        is_inherited = not self.open[-1].variant and any(
            c.variant for c in self.components.values()
        )
        if LINEAR not in kinds and not is_inherited:
            self.fail(node, "the row has no variable.", "declare a test of the data with @check.")
