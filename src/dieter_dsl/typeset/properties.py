"""The parts of a component that bear on what is solved, each with its text and its normal form."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.components import Component
from dieter_dsl.language.handles import usage
from dieter_dsl.language.subsets import Scope
from dieter_dsl.language.terms import excess_of
from dieter_dsl.language.text import text_of
from dieter_dsl.language.unit_algebra import parse
from dieter_dsl.typeset.meaning import Normaliser
from dieter_dsl.typeset.statements import own_indices

# An equation shows these; the others need words.
IN_MATHS = ("formula", "bounds", "values", "default", "domain", "condition")


@dataclass(frozen=True)
class Property:
    text: str = field(compare=False)
    form: object


def properties_of(c: Component, model: Model) -> dict[str, Property]:
    """Descriptions, symbols and index names are none of them."""
    found = {name: Property(text, form) for name, text, form in _properties(c, model)}
    return {"kind": Property(kind_of(c), type(c))} | found


def kind_of(c: Component) -> str:
    return f"derived {c.noun}" if isinstance(c, parts.DerivedDef | parts.DerivedSetDef) else c.noun


def _properties(c: Component, model: Model) -> Iterator[tuple[str, str, object]]:
    form = Normaliser.over(c.indices).form
    match c:
        case parts.DerivedSetDef():
            yield "formula", f"{c.name} = {text_of(c.definition)}", form(c.definition)
        case parts.BaseSetDef():
            yield from _base_set(c)
        case parts.RelationDef():
            keys = [dimension.key for dimension in model.dimensions(c.name)]
            source = f"columns {', '.join(keys)} of {_table(c)}"
            yield "source", f"read from {source}", source
        case parts.InputDef():
            yield from _input(c)
        case parts.VariableDef():
            lower = c.lower or tree.Number(float("-inf"))
            upper = c.upper or tree.Number(float("inf"))
            text = _bounded(usage(c), c.lower, c.upper) + (", integer" if c.integer else "")
            yield "bounds", text, (form(lower), form(upper), c.integer)
        case parts.Formula():
            goal = (
                ("maximize " if c.maximize else "minimize ")
                if type(c) is parts.ObjectiveDef
                else ""
            )
            yield "formula", f"{goal}{usage(c)} = {text_of(c.body)}", (goal, form(c.body))
        case parts.ConstraintDef() | parts.CheckDef():
            yield "formula", text_of(c.body), (form(c.body), _sides(c, model))
    if facts := list(Scope(model.components).split(c.domain, own_indices(c))):
        loops = (f"for {', '.join(map(text_of, f.members))} in {text_of(f.over)}" for f in facts)
        yield "domain", " ".join(loops), [form(fact.over) for fact in facts]
    if condition := getattr(c, "condition", None):
        yield "condition", f"where {text_of(condition)}", form(condition)
    if isinstance(c, parts.CarryDef):
        text = f"carried into {text_of(c.into)} for {text_of(c.lifetime)} years"
        text += f" at {text_of(c.cost)}" if c.cost else ""
        text += f", tolerance {c.tolerance:g}" if c.tolerance else ""
        yield "carrying", text, (form(c.into), form(c.lifetime), form(c.cost), c.tolerance)
    if getattr(c, "warn", False):
        yield "severity", "only a warning", True
    if isinstance(c, parts.InputDef | parts.VariableDef) and (c.unit or c.unit_on):
        texts = [c.unit or "1", *(f"{unit} on {name}" for name, unit in c.unit_on)]
        units = {name: _unit_form(unit) for name, unit in (("", c.unit or ""), *c.unit_on)}
        yield "unit", f"measured in {', '.join(texts)}", units


def _sides(c: parts.ConstraintDef | parts.CheckDef, model: Model) -> str:
    """Which side of a row is which decides the sign of its dual, so it counts if one is read."""
    duals = (n for r in model.all(parts.ReportDef) for n in tree.walk(r) if type(n) is tree.Dual)
    if isinstance(c, parts.CheckDef) or not any(d.row.name == c.name and not d.per for d in duals):
        return ""
    return Normaliser.over(c.indices).form(excess_of(model.components, c.body)[0])


def _bounded(middle: str, lower: tree.Node | None, upper: tree.Node | None) -> str:
    if lower and not upper:
        return f"{middle} >= {text_of(lower)}"
    start = f"{text_of(lower)} <= " if lower else ""
    return start + middle + (f" <= {text_of(upper)}" if upper else "")


def _unit_form(text: str) -> object:
    try:
        return parse(text)
    except (ValueError, AttributeError):  # the unit check reports it
        return text


def _table(c: parts.BaseSetDef | parts.RelationDef) -> str:
    return f"{c.table}, optional" if c.optional else c.table


def _base_set(c: parts.BaseSetDef) -> Iterator[tuple[str, str, object]]:
    if c.size:
        yield "formula", f"{c.name} = {{1, ..., {c.size.name}}}", c.size
    elif c.members is None:
        source = f"column {c.key} of {_table(c)}"
        yield "source", f"read from {source}", source
    else:
        members = c.members if c.ordered else set(c.members)
        yield "formula", f"{c.name} = {{{', '.join(c.members)}}}", members
    if c.ordered:
        yield "order", f"ordered{f', in steps of {c.step.name}' if c.step else ''}", c.step
    if c.year:
        yield "year", f"whole years set {c.year}", c.year


def _input(c: parts.InputDef) -> Iterator[tuple[str, str, object]]:
    form = Normaliser.over(c.indices).form
    allowed = text_of(c.values) if c.values else ", ".join(c.words)
    values = f"one of {allowed}" if allowed else c.kind
    values = _bounded(values, *(None if end is None else tree.Number(end) for end in c.within))
    yield "values", f"{usage(c)}: {values}", (c.kind, set(c.words), form(c.values), c.within)
    if c.default:
        yield "default", f"default {text_of(c.default)}", form(c.default)
    if c.table or c.keys or c.column != c.name:
        source = f"column {c.column}{f' of {c.table}' if c.table else ''}"
        source += f", by {', '.join(c.keys)}" if c.keys else ""
        yield "source", f"read from {source}", source
    if c.merge:
        yield "merging", f"steps merge by their {c.merge}", c.merge
    if c.sparse:
        yield "gaps", "may leave out steps", True
