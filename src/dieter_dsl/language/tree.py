"""The immutable trees that model functions return.

Nodes compare by meaning: where one was written plays no part. They name components and never
hold them, so that a variant can swap a component under all of its users.
"""

from __future__ import annotations

import linecache
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

from dieter_dsl.errors import Fault


@dataclass(frozen=True)
class Location:
    """A line of a model file."""

    file: str = ""
    line: int = 0

    def __str__(self) -> str:
        here = os.getcwd() + os.sep
        return f"{self.file.removeprefix(here)}:{self.line}" if self.file else ""

    @property
    def source(self) -> str:
        linecache.checkcache(self.file)
        return linecache.getline(self.file, self.line).strip()

    def fault(self, what: str, fix: str = "") -> Fault:
        return Fault(str(self), what, fix, self.source)


@dataclass(frozen=True)
class Node:
    at: Location = field(default=Location(), compare=False, repr=False, kw_only=True)


# Sets


@dataclass(frozen=True)
class Named(Node):
    """A declared set."""

    name: str


@dataclass(frozen=True)
class SetOperation(Node):
    """Union `|`, intersection `&`, difference `-` or product `*`."""

    operator: str
    left: Node
    right: Node


@dataclass(frozen=True)
class Binder(Node):
    """`for n, t in over`."""

    indices: tuple[str, ...]
    over: Node


@dataclass(frozen=True)
class SetBuilder(Node):
    """{ elements | binders, condition }: a filter, a projection or an image."""

    elements: tuple[Node, ...]
    binders: tuple[Binder, ...]
    condition: Node | None = None


@dataclass(frozen=True)
class Slice(Node):
    """`Nodes_Techs[z, :]`: the open places (None) of the tuples that match the fixed ones."""

    over: Node
    places: tuple[Node | None, ...]


@dataclass(frozen=True)
class Window(Node):
    """The members of an ordered set from `first` to `last`, both included."""

    over: Node
    first: Node
    last: Node
    cyclic: bool = False


# Members of sets


@dataclass(frozen=True)
class Index(Node):
    name: str


@dataclass(frozen=True)
class Label(Node):
    """A member written out, such as "TxZone"."""

    text: str


@dataclass(frozen=True)
class End(Node):
    """The first or last member of an ordered set."""

    over: Node
    last: bool


@dataclass(frozen=True)
class Shift(Node):
    """`h - 1` or `h + 1`: some steps along an ordered set."""

    operator: str
    base: Node
    steps: Node
    cyclic: bool = False


# Numbers and linear expressions


@dataclass(frozen=True)
class Number(Node):
    value: float


@dataclass(frozen=True)
class Ref(Node):
    """A parameter, variable or named expression at some indices."""

    name: str
    arguments: tuple[Node, ...] = ()


@dataclass(frozen=True)
class Dual(Node):
    """The dual value of a constraint's row. Only a report may use it."""

    row: Ref
    per: Ref | None = None
    """With it, the change in the objective for one more unit of this in the row."""


@dataclass(frozen=True)
class Part(Node):
    """The terms of `whole` whose variables have these members first. Only a report may use it."""

    whole: Node
    members: tuple[Node, ...]


@dataclass(frozen=True)
class Size(Node):
    over: Node


@dataclass(frozen=True)
class Position(Node):
    """A member's place in its ordered set, from 1."""

    member: Node


@dataclass(frozen=True)
class Negative(Node):
    operand: Node


@dataclass(frozen=True)
class Arithmetic(Node):
    """One of `+`, `-`, `*`, `/` and `**`."""

    operator: str
    left: Node
    right: Node


@dataclass(frozen=True)
class Call(Node):
    """One of sqrt, exp, log, abs, floor, ceil, trunc, round, mod, floordiv, min and max."""

    function: str
    arguments: tuple[Node, ...]


@dataclass(frozen=True)
class Aggregate(Node):
    """The sum, product, min or max of `body` over the binders' tuples that meet the condition.

    With the function "piecewise", `body` is a `Curve`, and each tuple gives one of its points.
    """

    function: str
    body: Node
    binders: tuple[Binder, ...]
    condition: Node | None = None


@dataclass(frozen=True)
class Curve(Node):
    """The value at `argument` of the piecewise-linear function through the points (`x`, `y`)."""

    argument: Node
    x: Node
    y: Node
    variable: Ref | None = None
    """What stands for that value in a program, once the function's rows are written out."""


@dataclass(frozen=True)
class Choice(Node):
    """`then` where the condition holds, else `otherwise`. More cases nest in `otherwise`."""

    condition: Node
    then: Node
    otherwise: Node


# Conditions and rows


@dataclass(frozen=True)
class Comparison(Node):
    """One of `==`, `!=`, `<=`, `>=`, `<` and `>`."""

    operator: str
    left: Node
    right: Node


@dataclass(frozen=True)
class Between(Node):
    lower: Node
    middle: Node
    upper: Node


@dataclass(frozen=True)
class Given(Node):
    """Whether the data holds a finite value for a parameter."""

    parameter: Ref


@dataclass(frozen=True)
class Membership(Node):
    over: Node
    members: tuple[Node, ...]


@dataclass(frozen=True)
class Logic(Node):
    """`&` or `|`. The right side is only looked at where the left one does not decide."""

    operator: str
    left: Node
    right: Node


@dataclass(frozen=True)
class Not(Node):
    operand: Node


@dataclass(frozen=True)
class Where(Node):
    """`body.where(condition)`, until its sum, set or constraint takes it apart."""

    body: Node
    condition: Node


CONDITIONS = (Comparison, Between, Given, Membership, Logic, Not)
Holder = TypeVar("Holder")


def children(holder: Any) -> list[Node]:
    """The nodes held directly by a node or a component."""
    found = []
    for name in holder.__dataclass_fields__:  # quicker than `fields`, and trees are walked often
        value = getattr(holder, name)
        if isinstance(value, Node):
            found.append(value)
        elif isinstance(value, tuple):
            found += [item for item in value if isinstance(item, Node)]
    return found


def walk(holder: Any) -> Iterator[Node]:
    """Every node of a tree or a component, parents first."""
    pending = [holder] if isinstance(holder, Node) else children(holder)[::-1]
    while pending:
        node = pending.pop()
        yield node
        pending += children(node)[::-1]


def rewrite(holder: Holder, change: Callable[[Node], Node]) -> Holder:
    """A copy of a tree or a component, with `change` applied to each node, children first."""

    def visit(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(visit(item) for item in value)
        return rewrite(value, change) if isinstance(value, Node) else value

    original: Any = holder
    copy = replace(original, **{f.name: visit(getattr(holder, f.name)) for f in fields(original)})
    return change(copy) if isinstance(copy, Node) else copy  # type: ignore[return-value]


def rename_indices(holder: Holder, names: dict[str, str]) -> Holder:
    def change(node: Node) -> Node:
        if isinstance(node, Index):
            return replace(node, name=names.get(node.name, node.name))
        if isinstance(node, Binder):
            return replace(node, indices=tuple(names.get(i, i) for i in node.indices))
        return node

    return rewrite(holder, change)


def free_indices(node: Node) -> set[str]:
    """The indices that a tree uses and does not bind itself."""
    nodes = list(walk(node))
    bound = {name for n in nodes if isinstance(n, Binder) for name in n.indices}
    return {n.name for n in nodes if isinstance(n, Index)} - bound


def unshifted(member: Node) -> Node:
    """`h` of `h - lag + 1`."""
    return unshifted(member.base) if isinstance(member, Shift) else member


def signed_terms(node: Node, sign: int = 1) -> list[tuple[int, Node]]:
    """`a - (b + c)` as [(1, a), (-1, b), (-1, c)]."""
    if isinstance(node, Arithmetic) and node.operator in ("+", "-"):
        right_sign = sign if node.operator == "+" else -sign
        return signed_terms(node.left, sign) + signed_terms(node.right, right_sign)
    if isinstance(node, Negative):
        return signed_terms(node.operand, -sign)
    return [(sign, node)]
