"""One year's model for a pathway with foresight, in which what it inherits is a variable."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from dieter_dsl.errors import ModelError
from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.components import Component
from dieter_dsl.language.text import text_of
from dieter_dsl.language.tree import Node
from dieter_dsl.language.validation import validate
from dieter_dsl.studies.builds import name_in

ROUNDINGS = "trunc", "floor", "ceil", "round"
_TURNED = {"<=": ">=", ">=": "<=", "==": "=="}
_FIX = (
    "with foresight, what a year inherits is a decision, so use it as a variable may be used; "
    "or leave out --foresight."
)


def inherited_name(parameter: str) -> str:
    return f"inherited {parameter}"


def bound_name(variable: str, side: str) -> str:
    return f"{side} bound of {variable}"


def inheriting(model: Model) -> Model:
    """The rows and the objective, with `P + inherited P` for each parameter that a carry feeds."""
    rewriter = _Rewriter(model)
    for carry in model.all(parts.CarryDef):
        for term in filter(None, (carry.lifetime, carry.cost)):
            rewriter.refuse_if_changing(term, carry)
    found = [rewriter.with_inherited(new) for c in _solved(model) for new in rewriter.recast(c)]
    for name in _fed(model):
        found.append(parts.VariableDef(**_like(model.components[name], inherited_name(name))))
    components = {c.name: c for c in found}
    try:
        return replace(model, components=components, signatures=validate(components))
    except ModelError as error:
        raise ModelError(*(replace(fault, fix=_FIX) for fault in error.faults)) from None


def roundings(model: Model) -> Iterator[tuple[Component, tree.Call]]:
    """Where the rows or the objective round a parameter that a carry feeds."""
    fed = _fed(model)
    for c in _solved(model):
        for node in tree.walk(c):
            match node:
                case tree.Call(how, (tree.Ref(name), *_)) if how in ROUNDINGS and name in fed:
                    yield c, node


def _fed(model: Model) -> list[str]:
    return [name_in(carry.into) for carry in model.all(parts.CarryDef)]


def _solved(model: Model) -> list[Component]:
    """Without what serves only the checks and the reports, which see the builds as data."""
    kinds = parts.VariableDef | parts.ConstraintDef | parts.ObjectiveDef
    roots = [c.name for c in model.components.values() if isinstance(c, kinds)]
    needed = {name for root in [*roots, *_fed(model)] for name in model.reached_from(root)}
    return [c for c in model.components.values() if c.name in needed]


def _like(c: Component, name: str) -> dict[str, Any]:
    """The fields of another component over the same sets."""
    return {"name": name, "indices": c.indices, "domain": c.domain, "at": c.at}


def _compared(c: Component, sense: str, limit: Node) -> Node:
    itself = tree.Ref(c.name, tuple(map(tree.Index, c.indices)), at=c.at)
    return tree.Comparison(sense, itself, limit, at=c.at)


class _Rewriter:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.inherited = {name: inherited_name(name) for name in _fed(model)}
        self.changing = set(self.inherited)
        """The parameters that carries feed, and the formulas that are made from them."""
        uses = {c.name: c.uses().keys() for c in model.all(parts.Formula)}
        while new := {name for name in uses if uses[name] & self.changing} - self.changing:
            self.changing |= new

    def changes(self, node: Node | None) -> bool:
        """Whether its value changes with what is inherited."""
        refs = (part for part in tree.walk(node) if isinstance(part, tree.Ref)) if node else ()
        return any(ref.name in self.changing for ref in refs)

    def refuse_if_changing(self, node: Node, owner: Component) -> None:
        if self.changes(node):
            what = f"in {owner.name}, `{text_of(node)}` depends on earlier builds."
            raise ModelError((node.at if node.at.file else owner.at).fault(what, _FIX))

    def with_inherited(self, c: Component) -> Component:
        for node in tree.walk(c):
            if isinstance(node, tree.Given):
                self.refuse_if_changing(node, c)
        return tree.rewrite(c, self._add_inherited)

    def _add_inherited(self, node: Node) -> Node:
        match node:
            case tree.Ref(name) if name in self.inherited:
                inherited = replace(node, name=self.inherited[name])
                return tree.Arithmetic("+", node, inherited, at=node.at)
            # Only what the data gives is rounded: the rest would make the row nonlinear.
            case tree.Call(how, (tree.Arithmetic("+", given, tree.Ref() as added), *digits)):
                if how in ROUNDINGS and added.name in self.inherited.values():
                    rounded = replace(node, arguments=(given, *digits))
                    return tree.Arithmetic("+", rounded, added, at=node.at)
        return node

    def recast(self, c: Component) -> list[Component]:
        """The component in a form that may hold variables wherever it holds earlier builds."""
        if isinstance(c, parts.DerivedDef) and self.changes(c.body):
            return [parts.ExpressionDef(**_like(c, c.name), body=c.body)]
        if isinstance(c, parts.VariableDef):
            return self._bounds_as_rows(c)
        return self._rows(c) if isinstance(c, parts.ConstraintDef) else [c]

    def _bounds_as_rows(self, c: parts.VariableDef) -> list[Component]:
        rows = [
            parts.ConstraintDef(**_like(c, bound_name(c.name, side)), body=_compared(c, sense, end))
            for side, sense, end in (("lower", ">=", c.lower), ("upper", "<=", c.upper))
            if end and self.changes(end)
        ]
        lower, upper = (None if self.changes(end) else end for end in (c.lower, c.upper))
        return [replace(c, lower=lower, upper=upper), *rows]

    def _rows(self, c: parts.ConstraintDef) -> list[Component]:
        """Each row keeps the dual that it has without foresight."""
        match c.body:
            case tree.Comparison(sense, left, right) if self.changes(left):
                if not self.model.has_variables(left):
                    return [replace(c, body=tree.Comparison(_TURNED[sense], right, left, at=c.at))]
            case tree.Between(lower, middle, upper) if self.changes(lower) or self.changes(upper):
                free = parts.VariableDef(**_like(c, f"middle of {c.name}"))
                itself = tree.Ref(free.name, tuple(map(tree.Index, c.indices)))
                return [
                    free,
                    replace(c, body=tree.Comparison("==", middle, itself, at=c.at)),
                    replace(c, name=f"lower end of {c.name}", body=_compared(free, ">=", lower)),
                    replace(c, name=f"upper end of {c.name}", body=_compared(free, "<=", upper)),
                ]
        return [c]
