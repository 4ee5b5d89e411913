"""Checks what a model's trees mean, with no data: names, index types and linearity."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NoReturn

from dieter_dsl.errors import Fault, ModelError, suggest
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.components import Component, Dimension
from dieter_dsl.language.duals import right_side_per_unit
from dieter_dsl.language.handles import usage, wrong_count
from dieter_dsl.language.recursion import recursion_of
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tree import Node

Bound = Mapping[str, Dimension]
"""What each index in reach runs over."""
Dimensions = tuple[Dimension, ...]

# What a tree stands for, if not a member of a set. Each numeric kind includes those before it.
FLAG, NUMBER, LINEAR, SOLVED = "flag", "number", "linear", "solved"
CONDITION = "condition"
_NUMERIC = (FLAG, NUMBER, LINEAR, SOLVED)
Kind = str | Dimension
MOST_LAYERS = 280
"""Of formulas on formulas. Python's stack would not take the compiler through many more."""


@dataclass(frozen=True)
class Signature:
    """What a component's indices run over, and what it stands for."""

    dimensions: Dimensions
    kind: Kind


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


class _Checker:
    def __init__(self, components: Mapping[str, Component]) -> None:
        self.components = components
        self.signatures: dict[str, Signature] = {}
        self.open: list[Component] = []
        self.layers: dict[str, int] = {}

    def fail(self, node: Node | None, what: str, fix: str = "") -> NoReturn:
        owner = self.open[-1]
        at = node.at if node is not None and node.at.file else owner.at
        raise ModelError(at.fault(f"in {owner.name}, {what}", fix))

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

    # Components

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
                return max(NUMBER, self.numeric(c.body, scope), key=_NUMERIC.index)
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

    # Sets

    def members(self, node: Node, scope: Bound) -> Dimensions:
        match node:
            case tree.Named(name):
                if (signature := self.signature(name, node)).kind != "set":
                    self.fail(node, f"{name} is not a set.")
                return signature.dimensions
            case tree.SetOperation(operator, left, right):
                return self.combined(
                    node, operator, self.members(left, {}), self.members(right, {})
                )
            case tree.SetBuilder(elements, binders, condition):
                inner = self.bind(binders, condition, {})
                return tuple(self.member(element, inner) for element in elements)
            case tree.Slice(over, places):
                dimensions = self.members(over, {})
                self.arguments(node, text_of(over), places, dimensions, scope)
                return tuple(d for d, place in zip(dimensions, places, strict=True) if not place)
        assert isinstance(node, tree.Window)
        dimension = self.ordered(node.over, *self.members(node.over, {}))
        for end in node.first, node.last:
            self.member(end, scope, dimension, "an end of the window")
            if any(isinstance(part, tree.Shift) and part.cyclic for part in tree.walk(end)):
                what = f"`{text_of(end)}` wraps one end of a window, not the window."
                self.fail(
                    end, what, "leave cyclic(...) out, and write .between(a, b, cyclic=True)."
                )
        return (dimension,)

    def combined(
        self, node: Node, operator: str, left: Dimensions, right: Dimensions
    ) -> Dimensions:
        if operator == "*":
            return left + right
        pairs = list(zip(left, right, strict=False))
        apart = operator != "|" and any(not a.sets & b.sets for a, b in pairs)
        if len(left) != len(right) or apart:
            shapes = " and ".join(f"({', '.join(map(str, side))})" for side in (left, right))
            self.fail(node, f"`{text_of(node)}` mixes {shapes}.", "combine sets of one shape.")
        return (
            tuple(replace(a, sets=a.sets | b.sets) for a, b in pairs) if operator == "|" else left
        )

    def bind(self, binders: Sequence[tree.Binder], condition: Node | None, scope: Bound) -> Bound:
        inner = dict(scope)
        for binder in binders:
            dimensions = self.members(binder.over, inner)
            if len(dimensions) != len(binder.indices):
                self.fail(binder, f"{text_of(binder.over)} has {len(dimensions)} open places.")
            for name, dimension in zip(binder.indices, dimensions, strict=True):
                if name in inner:
                    self.fail(
                        binder,
                        f"`{text_of(binder)}` reuses the name of the outer index {name}, so it "
                        f"would run over every {name}, not just this one.",
                        f"to keep the outer {name}, slice the set, as in Set[{name}, :]; "
                        "otherwise give the inner index another name.",
                    )
                inner[name] = dimension
        if condition:
            self.condition(condition, inner)
        return inner

    def ordered(self, node: Node, *dimensions: Dimension) -> Dimension:
        bases = [self.components[name] for dimension in dimensions for name in dimension.sets]
        if len(bases) != 1 or not getattr(bases[0], "ordered", False):
            self.fail(
                node,
                f"`{text_of(node)}` needs an order; {', '.join(map(str, dimensions))} has none.",
                "declare it with Set(ordered=True).",
            )
        return dimensions[0]

    # Members

    def member(
        self, node: Node, scope: Bound, wanted: Dimension | None = None, role: str = ""
    ) -> Dimension:
        if isinstance(node, tree.Label) and wanted:
            owners = [self.components[name] for name in wanted.sets]
            lists = [getattr(o, "words", None) or getattr(o, "members", None) for o in owners]
            labels = [label for listed in lists for label in listed or ()]
            if all(lists) and node.text not in labels:
                self.fail(node, f"{node.text!r} is not in {wanted}.", suggest(node.text, labels))
            return wanted
        if isinstance(node, tree.Choice):
            self.condition(node.condition, scope)
            first, second = sorted((node.then, node.otherwise), key=lambda n: type(n) is tree.Label)
            found = self.member(first, scope, wanted, role)
            return replace(found, sets=found.sets | self.member(second, scope, found, role).sets)
        kind = self.kind(node, scope)
        if not isinstance(kind, Dimension):
            self.fail(node, f"`{text_of(node)}` is not a member of a set.", "use an index here.")
        if wanted and not kind.sets & wanted.sets:
            self.fail(
                node,
                f"`{text_of(node)}` runs over {kind}, but {role} must be in {wanted}.",
                "use an index of that set.",
            )
        return kind

    def arguments(
        self, node: Node, name: str, given: Sequence[Node | None], wanted: Dimensions, scope: Bound
    ) -> None:
        if len(given) != len(wanted):
            self.fail(node, f"{name} has {len(wanted)} places, not {len(given)}.")
        for place, (argument, dimension) in enumerate(zip(given, wanted, strict=True), 1):
            if argument is None:
                continue
            found = self.member(
                argument, scope, None if type(argument) is not tree.Label else dimension
            )
            if not found.sets & dimension.sets:
                component = self.components.get(name)
                fix = f"the order is {usage(component) if component else name}, "
                fix += f"over ({', '.join(map(str, wanted))})."
                if not any(found.sets & other.sets for other in wanted):
                    fix += f" If {found} is a part of {dimension}, declare it as a @subset of that."
                self.fail(
                    node,
                    f"in `{text_of(node)}`, {text_of(argument)} runs over {found}, but place "
                    f"{place} of {name} takes {dimension}.",
                    fix,
                )

    # Values

    def numeric(self, node: Node, scope: Bound) -> str:
        kind = self.kind(node, scope)
        if isinstance(kind, Dimension):
            fix = "look a number up with Parameter[index], or use position(index)."
            self.fail(node, f"`{text_of(node)}` is a member of {kind}, not a number.", fix)
        if kind == CONDITION:
            fix = "write cases((condition, 1), otherwise=0), or term.where(condition) in a Sum."
            self.fail(node, f"`{text_of(node)}` is a comparison or condition, not a number.", fix)
        return kind

    @property
    def reporting(self) -> bool:
        return isinstance(self.open[-1], parts.ReportDef)

    def constant(self, node: Node, scope: Bound, role: str, fix: str = "") -> None:
        if self.numeric(node, scope) == LINEAR and not self.reporting:
            fix = fix or "keep the model linear; a @report may use any formula."
            self.fail(node, f"`{text_of(node)}` has variables, which {role} cannot have.", fix)

    def condition(self, node: Node, scope: Bound) -> None:
        if self.kind(node, scope) not in (FLAG, CONDITION):
            self.fail(
                node,
                f"`{text_of(node)}` is not a condition.",
                "compare it, as in (p > 0), with brackets round each side of & and |; "
                "or declare it with values=bool.",
            )

    def comparable(self, node: Node, sides: Sequence[Node], scope: Bound) -> None:
        first, *others = sorted(sides, key=lambda side: isinstance(side, tree.Label))
        kind = self.kind(first, scope)
        for side in others if isinstance(kind, Dimension) else sides:
            if isinstance(kind, Dimension):
                self.member(side, scope, kind, f"what is compared with {text_of(first)}")
            else:
                self.constant(side, scope, "a condition", "conditions test the data only.")

    def reference(self, node: tree.Ref, scope: Bound) -> Kind:
        signature = self.signature(node.name, node)
        component = self.components[node.name]
        if len(node.arguments) != len(component.indices):
            self.fail(node, *wrong_count(component, len(node.arguments)))
        self.arguments(node, node.name, node.arguments, signature.dimensions, scope)
        return signature.kind

    def kind(self, node: Node, scope: Bound) -> Kind:
        match node:
            case tree.Number():
                return NUMBER
            case tree.Index(name):
                if name not in scope:
                    fix = "use it only inside its own function or Sum."
                    self.fail(node, f"the index {name} is not bound here.", fix)
                return scope[name]
            case tree.Label(text):
                self.fail(
                    node, f"the label {text!r} stands where no set is known.", "use an index."
                )
            case tree.End(over):
                return self.ordered(node, *self.members(over, {}))
            case tree.Shift(_, base, steps):
                self.constant(steps, scope, "a lag")
                return self.ordered(node, self.member(base, scope))
            case tree.Position(member):
                self.ordered(node, self.member(member, scope))
                return NUMBER
            case tree.Size(over):
                self.members(over, scope)
                return NUMBER
            case tree.Ref(name):
                kind = self.reference(node, scope)
                if kind in ("set", "constraint", "check") or (
                    kind == SOLVED and not self.reporting
                ):
                    fix = "a @report may use other reports, and dual(Constraint[...])."
                    self.fail(node, f"{name} is a {self.components[name].noun}.", fix)
                return kind
            case tree.Part():
                self.part(node, scope)
                return SOLVED
            case tree.Dual(row, per):
                if self.reference(row, scope) != "constraint" or not self.reporting:
                    self.fail(node, "dual takes a constraint's row, and only in a @report.")
                if per and not (
                    self.numeric(per, scope) and right_side_per_unit(self.components, node, scope)
                ):
                    what = f"the row {text_of(row)} has no plain term in {text_of(per)}."
                    self.fail(node, what, "give `per` as the row has it, or leave it out.")
                return SOLVED
            case tree.Choice(condition, then, otherwise):
                self.condition(condition, scope)
                typed = otherwise if isinstance(then, tree.Label) else then
                if isinstance(self.kind(typed, scope), Dimension):
                    return self.member(node, scope)
                return self.widest((then, otherwise), scope)
            case tree.Aggregate(_, tree.Curve(argument, x, y), binders, condition):
                inner = self.bind(binders, condition, scope)
                for coordinate in x, y:
                    self.constant(coordinate, inner, "a breakpoint")
                return max(
                    self.widest([argument], scope), self.widest([x, y], inner), key=_NUMERIC.index
                )
            case tree.Negative() | tree.Arithmetic() | tree.Call() | tree.Aggregate():
                return self.arithmetic(node, scope)
            case tree.Where():
                self.fail(
                    node,
                    "`.where` stands on a part of a formula that is not added up, so it is not "
                    "clear what holds where its condition fails.",
                    "write cases((c, a), otherwise=b); or add brackets, as in (a <= b).where(c) or "
                    "Max((2 * p[i]).where(c) for ...).",
                )
        self.logic(node, scope)
        return CONDITION

    def part(self, node: tree.Part, scope: Bound) -> None:
        owner = self.open[-1]
        if not self.reporting:
            self.fail(node, "only a @report may take a `.part`.", "write its terms out.")
        for member in node.members:
            self.member(member, scope)
        self.open.append(parts.ExpressionDef(name=owner.name, at=owner.at, body=node.whole))
        try:  # unlike the rest of a report, it must be linear
            self.numeric(node.whole, scope)
        finally:
            self.open.pop()

    def widest(self, nodes: Sequence[Node], scope: Bound) -> str:
        return max([NUMBER, *(self.numeric(node, scope) for node in nodes)], key=_NUMERIC.index)

    def arithmetic(self, node: Node, scope: Bound) -> str:
        operands = list(tree.children(node))
        if isinstance(node, tree.Aggregate):
            scope, operands = self.bind(node.binders, node.condition, scope), [node.body]
        operation = getattr(node, "operator", None) or getattr(node, "function", "-")
        if operation == "*":
            kinds = [self.numeric(operand, scope) for operand in operands]
            if kinds == [LINEAR, LINEAR] and not self.reporting:
                fix = "make one factor a parameter: the model must be linear."
                self.fail(node, f"`{text_of(node)}` multiplies variables.", fix)
            return max([NUMBER, *kinds], key=_NUMERIC.index)
        kind = self.widest(operands, scope)
        if kind == LINEAR and operation not in ("+", "-", "sum"):
            role = {
                "/": "a divisor",
                "**": "a power",
                "mod": "`%`",
                "floordiv": "`//`",
                "product": "a product",
            }.get(operation, operation)
            for operand in operands[1:] if operation == "/" else operands:
                self.constant(operand, scope, role)
        return kind

    def logic(self, node: Node, scope: Bound) -> None:
        match node:
            case tree.Comparison() | tree.Between():
                self.comparable(node, list(tree.children(node)), scope)
            case tree.Membership(over, members):
                self.arguments(node, text_of(over), members, self.members(over, {}), scope)
            case tree.Given(parameter):
                self.reference(parameter, scope)
                if not isinstance(self.components[parameter.name], parts.InputDef):
                    self.fail(node, f"{parameter.name} is not read from the data, so never given.")
            case _:
                for operand in tree.children(node):
                    self.condition(operand, scope)
