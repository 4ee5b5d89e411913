"""What a tree stands for, and whether it may stand there: names, index types and linearity."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NoReturn

from dieter_dsl.errors import ModelError, suggest
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.components import Component, Dimension
from dieter_dsl.language.duals import right_side_per_unit
from dieter_dsl.language.handles import usage, wrong_count
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tree import Node

Bound = Mapping[str, Dimension]
"""What each index in reach runs over."""
Dimensions = tuple[Dimension, ...]

# What a tree stands for, if not a member of a set. Each numeric kind includes those before it.
FLAG, NUMBER, LINEAR, SOLVED = "flag", "number", "linear", "solved"
CONDITION = "condition"
NUMERIC = (FLAG, NUMBER, LINEAR, SOLVED)
Kind = str | Dimension


@dataclass(frozen=True)
class Signature:
    """What a component's indices run over, and what it stands for."""

    dimensions: Dimensions
    kind: Kind


class TreeChecker(ABC):
    def __init__(self, components: Mapping[str, Component]) -> None:
        self.components = components
        self.open: list[Component] = []
        """The component whose trees are being checked is the last."""

    @abstractmethod
    def signature(self, name: str, node: Node | None = None) -> Signature:
        """That of the component which `node` names."""

    def fail(self, node: Node | None, what: str, fix: str = "") -> NoReturn:
        owner = self.open[-1]
        at = node.at if node is not None and node.at.file else owner.at
        raise ModelError(at.fault(f"in {owner.name}, {what}", fix))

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
                    self.widest([argument], scope), self.widest([x, y], inner), key=NUMERIC.index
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
        return max([NUMBER, *(self.numeric(node, scope) for node in nodes)], key=NUMERIC.index)

    def arithmetic(self, node: Node, scope: Bound) -> str:
        operands = tree.children(node)
        if isinstance(node, tree.Aggregate):
            scope, operands = self.bind(node.binders, node.condition, scope), [node.body]
        operation = getattr(node, "operator", None) or getattr(node, "function", "-")
        if operation == "*":
            kinds = [self.numeric(operand, scope) for operand in operands]
            if kinds == [LINEAR, LINEAR] and not self.reporting:
                fix = "make one factor a parameter: the model must be linear."
                self.fail(node, f"`{text_of(node)}` multiplies variables.", fix)
            return max([NUMBER, *kinds], key=NUMERIC.index)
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
                self.comparable(node, tree.children(node), scope)
            case tree.Membership(over, members):
                self.arguments(node, text_of(over), members, self.members(over, {}), scope)
            case tree.Given(parameter):
                self.reference(parameter, scope)
                if not isinstance(self.components[parameter.name], parts.InputDef):
                    self.fail(node, f"{parameter.name} is not read from the data, so never given.")
            case _:
                for operand in tree.children(node):
                    self.condition(operand, scope)
