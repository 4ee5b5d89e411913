"""`original`: a variant's way to name what it replaces."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, TypeVar

from dieter_dsl.errors import ModelError
from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.components import Component
from dieter_dsl.language.declarations import handle_type
from dieter_dsl.language.handles import Declared
from dieter_dsl.language.tracing import here, mistake, recording

Handle = TypeVar("Handle", bound=Declared)
_COPIED = (parts.Formula, parts.InputDef, parts.DerivedSetDef, parts.RelationDef)


def original(component: Handle) -> Handle:
    """In a variant: a parameter, an expression, the objective or a set as it is if not replaced.

    A plain name always means the replacement. Write `original(Z)`, or `original(Supply)[n, h]`,
    in a row or in the replacement itself. Terms that variants add to it are part of it. In
    documents and results its name is `Z_original`.

    >>> from dieter_dsl import minimize, original, solve
    >>> def with_tax(base):
    ...     @minimize(replace=True)
    ...     def Cost():
    ...         return 1.2 * original(base.Cost)
    >>> result = solve("transport", model="transport", variants=[with_tax])
    >>> round(result.objective, 2), round(result.scalar("Cost_original"), 3)
    (184.41, 153.675)
    """
    if not isinstance(component, Declared):
        raise mistake("original takes a name, without indices.", "write original(Name)[i, j].")
    base = getattr(recording.get(), "base", None) or {}
    copy = copy_of(base.get(component.name, component.component), here())
    handle: Any = object.__new__(handle_type(copy))
    handle._declare(copy, component)
    return handle  # type: ignore[no-any-return]


def copy_of(old: Component, at: tree.Location) -> Component:
    """The component under a name of its own, which no variant replaces."""
    is_plain = isinstance(old, _COPIED) and not isinstance(old, parts.CarryDef)
    if not is_plain or (isinstance(old, parts.InputDef) and old.words):
        what = f"the {old.noun} {old.name} has no original to stand beside its replacement."
        raise ModelError(at.fault(what, "keep it, and declare the new one under another name."))
    name = f"{old.name}_original"

    def renamed(node: tree.Node) -> tree.Node:
        if isinstance(node, tree.Ref) and node.name == old.name:
            return replace(node, name=name)
        return node

    own = {slot.name: getattr(old, slot.name) for slot in fields(old)}
    own |= {"name": name, "original_of": old.name, "at": at, "replaces": False}
    own |= {"doc": f"{old.name}, as it is if not replaced."}
    own["tex"] = old.tex and f"{{{old.tex}}}^{{\\text{{orig}}}}"
    if isinstance(old, parts.Quantity):
        own |= {"tex_on": (), "role": None}
    if isinstance(old, parts.InputDef) and len(old.domain) > 1:
        own["table"] = old.table or old.name
    for purpose in "adds_to", "maximize", "implied", "headline":
        own.pop(purpose, None)
    kind = parts.ExpressionDef if isinstance(old, parts.ObjectiveDef) else type(old)
    return tree.rewrite(kind(**own), renamed)


def original_in(
    asked: Component, before: Mapping[str, Component], after: Mapping[str, Component]
) -> Component:
    """What a variant `asked` for, given the model before and after all replacements."""
    name = asked.original_of or ""
    if name not in before:
        raise ModelError(asked.at.fault(f"the model has no {name}, so it has no original."))
    if asked.name in before:
        what = f"original({name}) needs the name {asked.name}, which is taken."
        raise ModelError(before[asked.name].at.fault(what, "rename this one."))
    if isinstance(before[name], parts.InputDef) and isinstance(after.get(name), parts.InputDef):
        what = f"{name} is still read from the data, so its original would be read there too."
        raise ModelError(asked.at.fault(what, f"write {name}, or replace it with a @parameter."))
    return copy_of(before[name], asked.at)
