"""Writes out the variables and rows by which a solver follows a piecewise-linear function.

Each segment has a share that is filled, and each joint a binary variable, so that a segment is
filled only after the one before it. The compiler frees the binaries wherever they cannot matter.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.components import Component
from dieter_dsl.language.index_names import free_name, names_in
from dieter_dsl.language.loops import both
from dieter_dsl.language.model import Model
from dieter_dsl.language.subsets import Scope
from dieter_dsl.language.tree import Arithmetic, Comparison, Node, Number
from dieter_dsl.language.validation import validate

Names = tuple[str, ...]


def with_curves_written_out(model: Model) -> Model:
    """The same model, if no row or objective takes a piecewise-linear function of variables."""
    owners = [c for c in model.components.values() if any(_open_curves(model, c))]
    if not owners:
        return model
    roots = [model.objective, *model.all(parts.ConstraintDef)]
    solved = {name for root in roots for name in model.reached_from(root.name)}
    components = dict(model.components)
    for owner in (c for c in owners if c.name in solved):
        components[owner.name] = _Finder(model, owner, components).rewritten()
    signatures = validate(components)
    return replace(model, components=components, signatures=signatures, base=model.base or model)


@dataclass(frozen=True)
class Joints:
    """What the compiler needs, to tell whether a function's binary variables matter."""

    binary: Component
    slopes: tuple[Node, Node]
    """Before and after a joint, at the binary's indices."""
    value: tree.Ref
    row: str
    """The constraint that defines the value."""


def joints_in(model: Model) -> Iterator[Joints]:
    components = model.components
    for name in (name for name in components if name.endswith("_reached")):
        stem, binary = name.removesuffix("_reached"), components[name]
        if not getattr(components.get(f"{stem}_rise"), "tabulated", False):
            continue
        cell, own = components[f"{stem}_value"].indices, components[f"{stem}_rise"].indices
        other = binary.indices[len(components[f"{stem}_fill"].indices) :]
        before, after = (
            Arithmetic(
                "/", *(tree.Ref(f"{stem}_{part}", _indices(at)) for part in ("rise", "width"))
            )
            for at in (own[: -len(other)] + other, own)
        )
        value = tree.Ref(f"{stem}_value", _indices(cell))
        yield Joints(binary, (before, after), value, f"{stem}_result")


def _open_curves(model: Model, holder: Component | Node) -> Iterator[tree.Curve]:
    curves = (node for node in tree.walk(holder) if isinstance(node, tree.Curve))
    return (c for c in curves if c.variable is None and model.has_variables(c.argument))


@dataclass(frozen=True)
class _Place:
    """The loops and the conditions that a part of a formula stands in."""

    binders: tuple[tree.Binder, ...]
    condition: Node | None

    def inside(self, binders: Sequence[tree.Binder], condition: Node | None) -> _Place:
        return _Place((*self.binders, *binders), both(self.condition, condition))

    def tuples(self, names: Names) -> tree.SetBuilder:
        return tree.SetBuilder(_indices(names), self.binders, self.condition)

    def among(self, names: set[str]) -> Names:
        return tuple(name for binder in self.binders for name in binder.indices if name in names)


class _Finder:
    def __init__(self, model: Model, owner: Component, components: dict[str, Component]) -> None:
        self.model, self.owner, self.components = model, owner, components

    def rewritten(self) -> Component:
        owner: Any = self.owner
        facts = Scope(self.model.components).split(owner.domain, _indices(owner.indices))
        binders = [tree.Binder(tuple(_names(fact.members)), fact.over) for fact in facts]
        place = _Place(tuple(binders), getattr(owner, "condition", None))
        rewritten: Component = replace(owner, body=self.visit(owner.body, place))
        return rewritten

    def visit(self, node: Any, place: _Place) -> Any:
        if not isinstance(node, Node) or not any(_open_curves(self.model, node)):
            return node
        match node:
            case tree.Aggregate("piecewise", tree.Curve() as curve):
                curve = replace(curve, argument=self.visit(curve.argument, place))
                writer = _Writer(self.unused_stem(), self.owner, node, curve, place)
                self.components.update((c.name, c) for c in writer.components())
                return replace(node, body=replace(curve, variable=writer.at("value", writer.cell)))
            case tree.Aggregate(_, body, binders, condition):
                return replace(node, body=self.visit(body, place.inside(binders, condition)))
            case tree.Choice(condition, then, otherwise):
                then = self.visit(then, place.inside((), condition))
                otherwise = self.visit(otherwise, place.inside((), tree.Not(condition)))
                return replace(node, then=then, otherwise=otherwise)
        return replace(
            node, **{f.name: self.visit(getattr(node, f.name), place) for f in fields(node)}
        )

    def unused_stem(self) -> str:
        stems = {name.rpartition("_")[0] for name in self.components}
        return free_name(f"{self.owner.name}_curve", stems)


class _Writer:
    """A cell is one use of the function. Cells with the same `curve` share their points."""

    def __init__(
        self, stem: str, owner: Component, node: tree.Aggregate, body: tree.Curve, place: _Place
    ) -> None:
        self.stem, self.owner, self.node, self.body, self.place = stem, owner, node, body, place
        self.cell = place.among(tree.free_indices(node))
        self.curve = place.among(
            tree.free_indices(replace(node, body=replace(body, argument=Number(0))))
        )
        self.point = tuple(name for binder in node.binders for name in binder.indices)
        taken = names_in([node, *place.binders])
        self.other: Names = ()
        for name in self.point:
            self.other += (free_name(name, {*taken, *self.other}),)

    def components(self) -> Iterator[Component]:
        yield from self.segments()
        yield from self.checks()
        yield from self.rows()

    def segments(self) -> Iterator[Component]:
        """A segment is known by the point at its right end."""
        own, other = self.curve + self.point, self.curve + self.other
        points = self.place.inside(self.node.binders, self.node.condition)
        others = self.loop("points", self.other)
        is_left = Comparison("<", self.at("x", other), self.at("x", own))
        yield self.set("points", own, points.tuples(own), "The breakpoints")
        yield self.number("x", "points", self.body.x, "A breakpoint's argument")
        yield self.number("y", "points", self.body.y, "A breakpoint's value")
        ends = _Place((self.whole("points", own),), _count(others, is_left, ">", 0))
        yield self.set("segments", own, ends.tuples(own), "The breakpoints that end a segment")
        start = tree.Aggregate("max", self.at("x", other), (others,), is_left)
        yield self.number("start", "segments", start, "The argument at a segment's start")
        is_start = Comparison("==", self.at("x", other), self.at("start", own))
        pairs = _Place((self.whole("segments", own), others), is_start).tuples(own + self.other)
        yield self.set("pairs", own + self.other, pairs, "A segment's end and its start")
        before = tree.Aggregate("sum", self.at("y", other), (self.loop("pairs", self.other, own),))
        width = Arithmetic("-", self.at("x", own), self.at("start", own))
        yield self.number("width", "segments", width, "A segment's width")
        yield self.number(
            "rise", "segments", Arithmetic("-", self.at("y", own), before), "Its rise"
        )

    def checks(self) -> Iterator[Component]:
        own, others = self.curve + self.point, self.loop("points", self.other)
        is_twin = Comparison("==", self.at("x", self.curve + self.other), self.at("x", own))
        labels = ", ".join(f"{{{name}}}" for name in own)
        doc = f"In {self.owner.name}, the breakpoint ({labels}) has the same argument as another."
        doc += "\n\nGive each breakpoint its own; for a jump, use a binary variable."
        fields = self.fields("distinct", own, "points", doc)
        yield parts.CheckDef(**fields, body=_count(others, is_twin, "==", 1))
        labels = ", ".join(f"{{{name}}}" for name in self.curve)
        doc = f"In {self.owner.name}, a piecewise-linear function has fewer than two breakpoints"
        doc += f" at ({labels})." if labels else "."
        doc += "\n\nGive it some, or leave it out there with a condition."
        fields = self.on_cells("enough", doc)
        yield parts.CheckDef(**fields, body=_count(others, None, ">=", 2))

    def rows(self) -> Iterator[Component]:
        cell, own = self.cell, self.curve + self.point
        piece, joint = cell + self.point, cell + self.point + self.other
        segments = self.loop("segments", self.point)
        if cell:
            yield self.set("cells", cell, self.place.tuples(cell), "Where the function is used")
        pieces = _Place((self.whole("cells", cell), segments) if cell else (segments,), None)
        yield self.set("pieces", piece, pieces.tuples(piece), "Each use's segments")
        is_inner = tree.Membership(self.named("segments"), _indices(self.curve + self.other))
        joints = pieces.inside([self.loop("pairs", self.other, own)], is_inner).tuples(joint)
        yield self.set("joints", joint, joints, "A segment and the one before it")

        share = {"lower": Number(0), "upper": Number(1)}
        fields = self.fields("fill", piece, "pieces", "The share of a segment that is used")
        yield parts.VariableDef(**fields, **share)  # type: ignore[arg-type]
        fields = self.fields("reached", joint, "joints", "Whether the segment before is full")
        yield parts.VariableDef(**fields, **share, integer=True)  # type: ignore[arg-type]
        doc = "The function's value; where nothing presses on it, a bound on that"
        yield parts.VariableDef(**self.fields("value", cell, "cells" if cell else None, doc))

        is_first = tree.Not(tree.Membership(self.named("segments"), _indices(own)))
        sides = (
            ("argument", self.body.argument, "x", "width"),
            ("result", self.at("value", cell), "y", "rise"),
        )
        for name, left, first, step in sides:
            start = tree.Aggregate(
                "sum", self.at(first, own), (self.loop("points", self.point),), is_first
            )
            filled = Arithmetic("*", self.at(step, own), self.at("fill", piece))
            right = Arithmetic("+", start, tree.Aggregate("sum", filled, (segments,)))
            fields = self.on_cells(name, f"The {name} is that of a point on the segments.")
            yield parts.ConstraintDef(
                **fields, body=Comparison("==", left, right), check_units=False
            )
        chain = (
            self.at("fill", piece),
            self.at("reached", joint),
            self.at("fill", cell + self.other),
        )
        for name, smaller, larger in ("after", *chain[:2]), ("before", *chain[1:]):
            fields = self.fields(name, joint, "joints", "The segments are filled in order.")
            yield parts.ConstraintDef(**fields, body=Comparison("<=", smaller, larger))

    def named(self, part: str) -> tree.Named:
        return tree.Named(f"{self.stem}_{part}", at=self.node.at)

    def at(self, part: str, names: Names) -> tree.Ref:
        return tree.Ref(f"{self.stem}_{part}", _indices(names), at=self.node.at)

    def whole(self, part: str, names: Names) -> tree.Binder:
        return tree.Binder(names, self.named(part), at=self.node.at)

    def loop(self, part: str, names: Names, fixed: Names | None = None) -> tree.Binder:
        """Over the last places of a set, whose first are fixed: by default, those of the curve."""
        fixed = self.curve if fixed is None else fixed
        places = (*_indices(fixed), *(None for _ in names))
        over = tree.Slice(self.named(part), places) if fixed else self.named(part)
        return tree.Binder(names, over, at=self.node.at)

    def fields(self, part: str, names: Names, over: str | None, doc: str) -> dict[str, Any]:
        return {
            "name": f"{self.stem}_{part}",
            "indices": names,
            "domain": (self.named(over),) if over else (),
            "doc": doc,
            "section": self.owner.section,
            "variant": self.owner.variant,
            "at": self.node.at,
        }

    def on_cells(self, part: str, doc: str) -> dict[str, Any]:
        if self.cell:
            return self.fields(part, self.cell, "cells", doc)
        uses = tree.Aggregate("sum", Number(1), self.place.binders, self.place.condition)
        is_always = not self.place.binders and self.place.condition is None
        condition = None if is_always else Comparison(">", uses, Number(0))
        return self.fields(part, (), None, doc) | {"condition": condition}

    def set(self, part: str, names: Names, definition: Node, doc: str) -> Component:
        return parts.DerivedSetDef(**self.fields(part, names, None, doc), definition=definition)

    def number(self, part: str, over: str, body: Node, doc: str) -> Component:
        fields = self.fields(part, self.curve + self.point, over, doc)
        return parts.DerivedDef(**fields, body=body, tabulated=True)


def _indices(names: Sequence[str]) -> tuple[Node, ...]:
    return tuple(map(tree.Index, names))


def _names(members: Sequence[Node]) -> Iterator[str]:
    return (member.name for member in members if isinstance(member, tree.Index))


def _count(binder: tree.Binder, condition: Node | None, operator: str, number: int) -> Node:
    return Comparison(
        operator, tree.Aggregate("sum", Number(1), (binder,), condition), Number(number)
    )
