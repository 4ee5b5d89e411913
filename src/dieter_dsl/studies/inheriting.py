"""One year's model for a pathway with foresight, in which what it inherits is a variable."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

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
    components = [new for c in _solved(model) for new in rewriter.component(c)]
    for name in rewriter.fed:
        fed = model.components[name]
        fields = {"indices": fed.indices, "domain": fed.domain, "at": fed.at}
        components.append(parts.VariableDef(name=inherited_name(name), **fields))  # type: ignore[arg-type]
    by_name = {c.name: c for c in components}
    try:
        for carry in model.all(parts.CarryDef):
            for term in filter(None, (carry.lifetime, carry.cost)):
                rewriter.refuse_if_fed(term, carry)
        return replace(model, components=by_name, signatures=validate(by_name))
    except ModelError as error:
        raise ModelError(*(replace(fault, fix=_FIX) for fault in error.faults)) from None


def roundings(model: Model) -> Iterator[tuple[Component, tree.Call]]:
    """Where the rows or the objective round a parameter that a carry feeds."""
    rewriter = _Rewriter(model)
    for c in _solved(model):
        yield from (
            (c, node)
            for node in tree.walk(c)
            if isinstance(node, tree.Call) and rewriter.rounds_fed(node)
        )


def _solved(model: Model) -> list[Component]:
    """Without what serves only the checks and the reports, which see the builds as data."""
    kinds = parts.VariableDef | parts.ConstraintDef | parts.ObjectiveDef
    roots = [c.name for c in model.components.values() if isinstance(c, kinds)]
    roots += [name_in(carry.into) for carry in model.all(parts.CarryDef)]
    needed = {name for root in roots for name in model.reached_from(root)}
    return [c for c in model.components.values() if c.name in needed]


class _Rewriter:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.fed = [name_in(carry.into) for carry in model.all(parts.CarryDef)]
        self.changing = set(self.fed)
        """Those, and the formulas that are made from them."""
        uses = {c.name: c.uses().keys() for c in model.all(parts.Formula)}
        while new := {name for name in uses if uses[name] & self.changing} - self.changing:
            self.changing |= new

    def _is_fed(self, node: Node) -> bool:
        return isinstance(node, tree.Ref) and node.name in self.fed

    def rounds_fed(self, node: tree.Call) -> bool:
        return node.function in ROUNDINGS and self._is_fed(node.arguments[0])

    def _depends(self, node: Node) -> bool:
        """Whether its value changes with what is inherited."""
        return any(isinstance(n, tree.Ref) and n.name in self.changing for n in tree.walk(node))

    def refuse_if_fed(self, node: Node, owner: Component) -> None:
        if self._depends(node):
            what = f"in {owner.name}, `{text_of(node)}` depends on earlier builds."
            raise ModelError((node.at if node.at.file else owner.at).fault(what, _FIX))

    def _with_inherited(self, c: Component) -> Component:
        for node in tree.walk(c):
            if isinstance(node, tree.Given):
                self.refuse_if_fed(node, c)

        def change(node: Node) -> Node:
            match node:
                case tree.Ref(name) if name in self.fed:
                    return tree.Arithmetic(
                        "+", node, replace(node, name=inherited_name(name)), at=node.at
                    )
                case tree.Call(
                    function, (tree.Arithmetic("+", given, tree.Ref(name) as inherited), *rest)
                ):
                    # Only what the data gives is rounded: the rest would make the row nonlinear.
                    if function in ROUNDINGS and name in map(inherited_name, self.fed):
                        rounded = replace(node, arguments=(given, *rest))
                        return tree.Arithmetic("+", rounded, inherited, at=node.at)
            return node

        return tree.rewrite(c, change)

    def component(self, c: Component) -> Iterator[Component]:
        if isinstance(c, parts.VariableDef):
            yield from map(self._with_inherited, self._bounds_as_rows(c))
        elif isinstance(c, parts.ConstraintDef):
            yield from map(self._with_inherited, self._rows(c))
        elif isinstance(c, parts.DerivedDef) and self._depends(c.body):
            fields = {"indices": c.indices, "domain": c.domain, "at": c.at, "doc": c.doc}
            yield self._with_inherited(parts.ExpressionDef(name=c.name, body=c.body, **fields))  # type: ignore[arg-type]
        else:
            yield self._with_inherited(c)

    def _bounds_as_rows(self, c: parts.VariableDef) -> list[Component]:
        itself = tree.Ref(c.name, tuple(map(tree.Index, c.indices)), at=c.at)
        rows: list[Component] = []
        for side, sense in ("lower", ">="), ("upper", "<="):
            if (bound := getattr(c, side)) and self._depends(bound):
                c = replace(c, **{side: None})  # type: ignore[arg-type]
                row = parts.ConstraintDef(
                    name=bound_name(c.name, side),
                    indices=c.indices,
                    domain=c.domain,
                    body=tree.Comparison(sense, itself, bound, at=bound.at),
                    at=c.at,
                )
                rows.append(row)
        return [c, *rows]

    def _rows(self, c: parts.ConstraintDef) -> list[Component]:
        """Each row keeps the dual that it has without foresight."""
        match c.body:
            case tree.Comparison(sense, left, right) if not self.model.has_variables(left):
                if self._depends(left):
                    return [replace(c, body=tree.Comparison(_TURNED[sense], right, left, at=c.at))]
            case tree.Between(lower, middle, upper) if self._depends(lower) or self._depends(upper):
                name, indices = f"middle of {c.name}", tuple(map(tree.Index, c.indices))
                free = parts.VariableDef(name=name, indices=c.indices, domain=c.domain, at=c.at)
                rows = [
                    replace(
                        c,
                        name=f"{side} end of {c.name}",
                        body=tree.Comparison(sense, tree.Ref(name, indices), end, at=c.at),
                    )
                    for side, sense, end in (("lower", ">=", lower), ("upper", "<=", upper))
                ]
                body = tree.Comparison("==", middle, tree.Ref(name, indices), at=c.at)
                return [free, replace(c, body=body), *rows]
        return [c]
