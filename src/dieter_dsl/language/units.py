"""Checks that the units of a model's formulas agree, with no data, and infers the missing ones."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from dieter_dsl.errors import Fault, ModelError
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.model import Model
from dieter_dsl.language.optional import optional_names
from dieter_dsl.language.recursion import own_uses
from dieter_dsl.language.subsets import Scope
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tree import Node
from dieter_dsl.language.unit_algebra import Unit, parse

PURE = Unit()
# None stands for a value that fits any unit: 0, infinity, or a formula whose check is waived.
Found = Unit | None


def check_units(model: Model) -> None:
    """Raises a ModelError that lists each component whose units disagree."""
    if faults := _inference(model).faults:
        raise ModelError(*faults)


def units_of(model: Model) -> dict[str, str | None]:
    """The unit of each quantity, and of each constraint's dual. None is a pure or unknown one.

    Where `unit_on` gives a subset another unit, this is the unit of the rest.
    """
    inference = _inference(model)
    kinds = (parts.Quantity, parts.ConstraintDef)
    return {c.name: inference.text(c) for c in model.components.values() if isinstance(c, kinds)}


def units_on_subsets(model: Model, name: str) -> dict[str, str | None]:
    """The subsets on which a quantity has another unit than `units_of` gives, with that unit."""
    inference = _inference(model)
    if declared := getattr(model.component(name), "unit_on", ()):
        return dict(declared)
    return {subset: inference.spelled(unit) for subset, unit in inference.units(name).on.items()}


@dataclass(frozen=True)
class _Units:
    usual: Found
    on: dict[str, Found]


@functools.lru_cache(maxsize=8)
def _inference(model: Model) -> _Inference:
    return _Inference(model)


class _Inference:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.faults: list[Fault] = []
        self.waived = optional_names(model.sections, model.components) if model.variants else set()
        self.known: dict[str, _Units] = {}
        self.spellings: dict[Unit, str] = {}
        self.open: list[parts.Component] = []
        quantities = model.all(parts.Quantity)
        named = (name for c in quantities for name, _ in c.unit_on if name in model)
        self.subsets = list(dict.fromkeys(named))
        self.declared = {c.name: self.declaration(c) for c in quantities}
        for name in model.components:
            self.units(name)

    def declaration(self, c: parts.Quantity) -> _Units | None:
        def read(text: str) -> Found:
            try:
                unit = parse(text)
            except (ValueError, AttributeError, TypeError):
                fix = 'write words with *, / and **, such as "USD/(t*km)".'
                self.faults.append(c.at.fault(f"in {c.name}, {text!r} is not a unit.", fix))
                return None
            self.spellings.setdefault(unit, text)
            return unit

        if c.unit is None and not c.unit_on and isinstance(c, parts.Formula):
            return None
        return _Units(read(c.unit or ""), {name: read(text) for name, text in c.unit_on})

    def spelled(self, unit: Found) -> str | None:
        return None if unit in (None, PURE) else self.spellings.get(unit or PURE, str(unit))

    def text(self, c: parts.Component) -> str | None:
        if isinstance(c, parts.ConstraintDef):
            return self.spelled(self.per(self.units(c.name).usual))
        return getattr(c, "unit", None) or self.spelled(self.units(c.name).usual)

    def per(self, row: Found) -> Found:
        objective = self.units(self.model.objective.name).usual
        return objective / row if objective and row else None

    # Components

    def units(self, name: str) -> _Units:
        """Of a quantity's values, or of a constraint's rows."""
        if name not in self.known:
            c = self.model.components[name]
            self.open.append(c)
            try:
                if own_uses(c):  # its other steps first fit any unit, and then have the one found
                    self.known[name] = self.declared.get(name) or _Units(None, {})
                    self.known[name] = self.declared.get(name) or self.component(c)
                found = self.component(c)
            except ModelError as error:
                if getattr(c, "check_units", True) and name not in self.waived:
                    self.faults += error.faults
                found = _Units(None, {})
            self.open.pop()
            self.known[name] = self.declared.get(name) or found
        return self.known[name]

    def component(self, c: parts.Component) -> _Units:
        scope = Scope(self.model.components).inside(c).assuming(getattr(c, "condition", None))
        usual = self.contents(c, scope)
        cases = {s: self.contents(c, inner) for s in self.subsets for inner in scope.narrowed(s)}
        return _Units(usual, {subset: unit for subset, unit in cases.items() if unit != usual})

    def contents(self, c: parts.Component, scope: Scope) -> Found:
        if isinstance(c, parts.ConstraintDef):
            if c.condition:
                self.unit(c.condition, scope)
            sides = [side for side in tree.children(c.body) if not _is_literal(side)]
            if not c.check_units:
                return self.unit(next(filter(self.model.has_variables, sides), c.body), scope)
            return self.common(sides, scope, "the sides differ in unit")
        if isinstance(c, parts.CarryDef):
            return self.common([c.body, c.into], scope, "a value is carried into another unit")
        declared = self.declared.get(c.name)
        if declared is None:
            found = [self.unit(node, scope) for node in tree.children(c)]
            return found[-1] if isinstance(c, parts.Formula) else None
        wanted = self.pick(declared, [tree.Index(name) for name in c.indices], scope)
        for role in "body", "default", "lower", "upper":
            if (node := getattr(c, role, None)) is None:
                continue
            unit = self.unit(node, scope)
            if unit and wanted and not _is_literal(node) and not unit.same_as(wanted):
                what = f"{self.shown(node, unit)}, but {c.name} is declared {self.phrase(wanted)}."
                raise self.mismatch(node, what)
        return wanted

    def pick(self, units: _Units, arguments: Sequence[Node], scope: Scope) -> Found:
        special = (unit for name, unit in units.on.items() if scope.places_in(name, arguments))
        return next(special, units.usual)

    # Messages

    def phrase(self, unit: Unit) -> str:
        return f"in {text}" if (text := self.spelled(unit)) else "without a unit"

    def shown(self, node: Node, unit: Unit) -> str:
        return f"`{text_of(node)}` is {self.phrase(unit)}"

    def mismatch(self, node: Node, what: str) -> ModelError:
        owner = self.open[-1]
        fix = "correct the formula or a `unit=`; nothing is converted, so a factor needs a "
        fix += "Parameter with its own unit."
        fix += " check_units=False waives the check." if hasattr(owner, "check_units") else ""
        at = node.at if node.at.file and isinstance(node, tree.Ref | tree.Arithmetic) else owner.at
        return ModelError(at.fault(f"in {owner.name}, {what}", fix))

    # Trees

    def common(self, nodes: Sequence[Node], scope: Scope, fault: str) -> Found:
        return self.agreed([(node, self.unit(node, scope)) for node in nodes], fault)

    def agreed(self, found: Sequence[tuple[Node, Found]], fault: str) -> Found:
        united = [(node, unit) for node, unit in found if unit]
        for node, unit in united[1:]:
            if not unit.same_as(united[0][1]):
                what = f"{fault}: {self.shown(*united[0])}, but {self.shown(node, unit)}."
                raise self.mismatch(node, what)
        return united[0][1] if united else None

    def pure(self, node: Node, scope: Scope, role: str) -> Unit:
        unit = self.unit(node, scope)
        if unit and not unit.same_as(PURE):
            raise self.mismatch(node, f"{self.shown(node, unit)}, but {role} has no unit.")
        return PURE

    def unit(self, node: Node, scope: Scope) -> Found:
        match node:
            case tree.Number(value):
                return None if value == 0 or math.isinf(value) else PURE
            case tree.Ref(name, arguments):
                for argument in arguments:
                    self.unit(argument, scope)
                return self.pick(self.units(name), arguments, scope)
            case tree.Dual(row, per):
                return self.per(self.unit(per or row, scope))
            case tree.Negative(operand) | tree.Part(operand):
                return self.unit(operand, scope)
            case tree.Arithmetic("+" | "-"):
                terms = [term for _, term in tree.signed_terms(node)]
                return self.common(terms, scope, "terms of a sum differ in unit")
            case tree.Arithmetic("**", base, exponent):
                return self.power(base, exponent, scope)
            case tree.Arithmetic(operator, left, right):
                first, second = self.unit(left, scope), self.unit(right, scope)
                return (
                    first * second ** (1 if operator == "*" else -1) if first and second else None
                )
            case tree.Call("sqrt", (operand,)):
                return self.power(operand, tree.Number(0.5), scope)
            case tree.Call("exp" | "log" as function, (operand,)):
                return self.pure(operand, scope, f"the argument of {function}")
            case tree.Call("round", (operand, *_)):
                return self.unit(operand, scope)
            case tree.Call("floordiv", (left, right)):
                return self.unit(tree.Arithmetic("/", left, right), scope)
            case tree.Call("mod", (left, right)):
                sides = [left] if _is_literal(right) else [left, right]
                return self.common(sides, scope, "the sides of % differ in unit")
            case tree.Curve(argument, x, y):
                self.common([argument, x], scope, "an argument and its breakpoints differ in unit")
                return self.unit(y, scope)
            case tree.Aggregate("product", body, binders, condition):
                self.looped(body, binders, condition, scope)
                inner = scope.binding(binders).assuming(condition)
                return self.pure(body, inner, "a factor of a Product")
            case tree.Call(function, arguments):
                return self.common(arguments, scope, f"the arguments of {function} differ in unit")
            case tree.Aggregate(_, body, binders, condition):
                return self.looped(body, binders, condition, scope)
            case tree.SetBuilder(elements, binders, condition):
                return self.looped(elements[0], binders, condition, scope)
            case tree.Choice(condition, then, otherwise):
                self.unit(condition, scope)
                branches = [(then, True), (otherwise, False)]
                scopes = [(value, scope.assuming(condition, holds)) for value, holds in branches]
                # Outside the narrowed cases, indices are taken to be in none of the subsets.
                special = isinstance(condition, tree.Membership) and self.is_apart(condition, scope)
                found = [(v, self.unit(v, s)) for v, s in scopes[special:] if not s.is_impossible()]
                return self.agreed(found, "the cases differ in unit")
            case tree.Shift(_, base, steps):
                self.unit(base, scope)
                return self.pure(steps, scope, "a number of steps")
            case tree.Comparison() | tree.Between():
                sides = [side for side in tree.children(node) if not _is_literal(side)]
                self.common(sides, scope, "the sides of a condition differ in unit")
                return PURE
        for child in tree.children(node):
            self.unit(child, scope)
        return PURE

    def is_apart(self, test: tree.Membership, scope: Scope) -> bool:
        name = getattr(test.over, "name", "")
        return name in self.subsets and not scope.places_in(name, test.members)

    def looped(
        self, body: Node, binders: Sequence[tree.Binder], condition: Node | None, scope: Scope
    ) -> Found:
        bound = scope.binding(binders)
        for part in *binders, *filter(None, [condition]):
            self.unit(part, bound)
        inner = bound.assuming(condition)
        usual = self.unit(body, inner)
        for subset in self.subsets:
            for case in inner.narrowed(subset, since=scope):
                unit = self.unit(body, case)
                if usual and unit and not unit.same_as(usual):
                    what = f"{self.shown(body, unit)} on {subset}, but {self.phrase(usual)}"
                    raise self.mismatch(body, f"{what} for the other terms.")
        return usual

    def power(self, base: Node, exponent: Node, scope: Scope) -> Found:
        self.pure(exponent, scope, "an exponent")
        if not isinstance(exponent, tree.Number) or math.isinf(exponent.value):
            return self.pure(base, scope, "the base of a power that depends on the data")
        unit = self.unit(base, scope)
        return unit and unit ** Fraction(exponent.value).limit_denominator(1000)


def _is_literal(node: Node) -> bool:
    """Numbers written out as a default, a bound or a whole side are in the unit that is due."""
    if isinstance(node, tree.Choice):
        return _is_literal(node.then) and _is_literal(node.otherwise)
    return isinstance(node, tree.Number)
