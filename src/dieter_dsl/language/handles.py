"""What a declaration gives back: the component, as a thing to write formulas with."""

from __future__ import annotations

import inspect
from dataclasses import fields, replace
from typing import Any, NoReturn

from dieter_dsl.errors import indexed_name
from dieter_dsl.language import tree
from dieter_dsl.language.components import Component, DerivedDef, InputDef
from dieter_dsl.language.sites import declaration_site, note_in_namespace, use_of
from dieter_dsl.language.symbols import (
    Known,
    Operand,
    Symbol,
    flatten,
    known_of,
    member_of,
    python_value,
)
from dieter_dsl.language.text import describe
from dieter_dsl.language.tracing import (
    assigned_name,
    inside_formula,
    is_in_variant,
    mistake,
    notebook,
    record,
)


class Declared:
    """A component, and the components that it was written with."""

    component: Component
    known: Known

    @property
    def name(self) -> str:
        return self.component.name

    def _declare(self, component: Component, *sources: Any) -> None:
        given = {f.name: python_value(getattr(component, f.name)) for f in fields(component)}
        self.component = component = replace(component, **given)
        self.known = {**known_of(*sources), component.name: component}
        record(component)
        note_in_namespace(component)

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in ("component", "known") and not name.startswith("_"):
            raise mistake(
                f"setting {self.name}.{name} would change nothing in the model.",
                "pass it to the declaration; in a variant, declare it again with replace=True.",
            )
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        return describe(self.component)

    def _repr_latex_(self) -> str:
        return str(notebook().latex_of(self.component, self.known))


class Indexed(Declared, Operand):
    """A parameter, variable, expression or constraint: `G[n, t, h]`, or bare without indices."""

    __hash__ = object.__hash__

    @property
    def is_member(self) -> bool:  # type: ignore[override]
        return _gives_members(self.component, self.known)

    @property
    def node(self) -> tree.Node:
        return tree.Ref(self.name, at=use_of(self.component))

    def _in_formula(self) -> tree.Node:
        return self[()].node

    def __getitem__(self, indices: Any) -> Symbol:
        arguments = flatten(indices)
        extra = len(arguments) - len(self.component.indices)
        # In a variant, a further index may be one that is added: the whole model will tell.
        if extra < 0 or (extra and not is_in_variant()):
            what, fix = wrong_count(self.component, len(arguments))
            if not arguments and not inside_formula.get():
                names = ", ".join(self.component.indices)
                fix = (
                    f"write a function of the indices: lambda {names}: ... {usage(self.component)}."
                )
            raise mistake(what, fix)
        node = tree.Ref(self.name, tuple(map(member_of, arguments)), at=use_of(self.component))
        return Symbol(node, known_of(self, *arguments), self.is_member)

    def __call__(self, *arguments: Any) -> NoReturn:
        raise mistake(f"{self.name} is not a function.", f"write {usage(self.component)}.")

    def __str__(self) -> str:
        return self.name


class Expression(Indexed):
    """What `@expression`, `@minimize`, `@maximize`, `@report`, `@add_to` and `@carry` give.

    Write it with its indices in other formulas, and give it to a result in place of its name.

    >>> from dieter_dsl import load_model
    >>> supply = load_model("dieter")["Supply"]
    >>> 2 * supply["North", 1]
    2 * Supply["North", "1"]
    """


class Constraint(Indexed):
    """What `@constraint` and `@check` give. With indices it is one row, as `dual` takes it.

    >>> from dieter_dsl import dual, load_model
    >>> demand = load_model("transport")["MeetDemand"]
    >>> dual(demand["chicago"])
    dual(MeetDemand["chicago"])
    """


def _gives_members(component: Component, known: Known) -> bool:
    if isinstance(component, InputDef):
        return component.kind in ("word", "member")
    if not isinstance(component, DerivedDef):
        return False
    body = component.body
    while isinstance(body, tree.Choice):
        body = body.then
    if isinstance(body, tree.Ref):
        return body.name != component.name and _gives_members(known[body.name], known)
    return isinstance(body, tree.Index | tree.Shift | tree.End | tree.Label)


def usage(component: Component) -> str:
    return indexed_name(component.name, component.indices)


def wrong_count(component: Component, count: int) -> tuple[str, str]:
    wanted = len(component.indices)
    what = f"{component.name} takes {wanted} {'index' if wanted == 1 else 'indices'}, not {count}."
    return what, f"write {usage(component)}."


def heading(
    kind: str, name: str | None, doc: str, tex: str | None, replace: bool
) -> dict[str, Any]:
    """The fields that every declaration has."""
    assigned = name if kind == "function" else assigned_name()
    name = name or assigned
    if name is None or not name.isidentifier():
        raise mistake(
            f"this {kind} has no Python name.", f"write Name = {kind}(...), on a line of its own."
        )
    return {
        "name": name,
        "doc": inspect.cleandoc(str(doc or "")),
        "tex": tex,
        "at": declaration_site(name, is_assigned=name == assigned),
        "replaces": replace,
    }
