"""What a component says, as one equation with its ∀ clause."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from dieter_dsl.language import components as parts
from dieter_dsl.language import tree
from dieter_dsl.language.components import Component
from dieter_dsl.language.subsets import Scope
from dieter_dsl.typeset import brackets
from dieter_dsl.typeset.brackets import Tex, joined, related
from dieter_dsl.typeset.escaping import maths_mode
from dieter_dsl.typeset.formulas import Writer
from dieter_dsl.typeset.layout import BEFORE_RELATION
from dieter_dsl.typeset.symbols import symbols_of


@dataclass(frozen=True)
class Statement:
    """TeX that still holds the marks of `layout`."""

    body: str
    quantifier: str = ""


def writer_for(components: Mapping[str, Component]) -> Writer:
    return Writer(symbols_of(components), Scope(components))


def own_indices(c: Component) -> tuple[tree.Index, ...]:
    return tuple(map(tree.Index, c.indices))


def is_binary(c: parts.VariableDef) -> bool:
    return c.integer and (c.lower, c.upper) == (tree.Number(0), tree.Number(1))


def statement_of(c: Component, writer: Writer) -> Statement:
    c = with_index_names(c)
    writer = writer.inside(c)
    if isinstance(c, parts.SetDef):
        return Statement(_set(c, writer).text)
    facts = writer.scope.split(c.domain, own_indices(c))
    clauses = [writer.membership(fact.over, fact.members) for fact in facts]
    tests = writer.conditions(getattr(c, "condition", None))
    quantifier = [r"\forall\, " + brackets.listed(clauses).text] if clauses else []
    if tests:
        quantifier.append((r"\mid " if clauses else r"\text{if } ") + brackets.listed(tests).text)
    return Statement(_body(c, writer).text, f" {BEFORE_RELATION}".join(quantifier))


def with_index_names(holder: tree.Holder) -> tree.Holder:
    """Indices written as `_` get letters."""
    bound = (i for n in tree.walk(holder) if isinstance(n, tree.Binder) for i in n.indices)
    unnamed = dict.fromkeys(name for name in bound if name[0] == "_" and name[1:].isdigit())
    names = {name: f"kappa{place}" for place, name in enumerate(unnamed, 1)}
    return tree.rename_indices(holder, names) if names else holder


def _set(c: parts.SetDef, writer: Writer) -> Tex:
    symbol = writer.set(tree.Named(c.name))
    if isinstance(c, parts.DerivedSetDef):
        return related("=", symbol, writer.set(c.definition))
    if isinstance(c, parts.RelationDef):
        return related(r"\subseteq", symbol, domain_of(c, writer))
    if isinstance(c, parts.BaseSetDef) and c.size:
        return related(
            "=", symbol, brackets.braced([Tex("1"), Tex(r"\dots"), writer.value(c.size)])
        )
    if isinstance(c, parts.BaseSetDef) and c.members is not None:
        return related("=", symbol, labels(c.members))
    return writer.membership(tree.Named(c.name), own_indices(c))


def labels(texts: tuple[str, ...]) -> Tex:
    return brackets.braced([Tex(maths_mode(text)) for text in texts])


def domain_of(c: Component, writer: Writer) -> Tex:
    product = c.domain[0]
    for factor in c.domain[1:]:
        product = tree.SetOperation("*", product, factor)
    return writer.set(product)


def _body(c: Component, writer: Writer) -> Tex:
    if isinstance(c, parts.ConstraintDef | parts.CheckDef):
        return writer.condition(c.body)
    symbol = writer.reference(tree.Ref(c.name, own_indices(c)))
    if isinstance(c, parts.VariableDef):
        return _variable(c, symbol, writer)
    if isinstance(c, parts.InputDef):
        allowed = related(r"\in", symbol, _values(c, writer))
        if c.default is None:
            return allowed
        return joined(r", \quad \text{default } ", (allowed, writer.value(c.default)))
    assert isinstance(c, parts.Formula)
    body = c.body
    if isinstance(body, tree.CONDITIONS):
        body = tree.Choice(body, tree.Number(1), tree.Number(0))
    if isinstance(c, parts.ObjectiveDef):
        symbol = Tex(f"\\text{{{'maximise' if c.maximize else 'minimise'}}} \\quad {symbol.text}")
    return related("=", symbol, writer.value(body))


def _variable(c: parts.VariableDef, symbol: Tex, writer: Writer) -> Tex:
    if is_binary(c):
        return related(r"\in", symbol, brackets.braced([Tex("0"), Tex("1")]))
    kind = related(r"\in", symbol, Tex(r"\mathbb{Z}" if c.integer else r"\mathbb{R}"))
    if c.lower and c.upper:
        lower = writer.value(c.lower).at_least(brackets.SUM)
        bounds = related(r"\leq", lower, symbol, writer.value(c.upper))
    elif bound := c.lower or c.upper:
        bounds = related(r"\geq" if c.lower else r"\leq", symbol, writer.value(bound))
    else:
        return kind
    return joined(r", \quad ", (bounds, brackets.unbroken(kind))) if c.integer else bounds


def _values(c: parts.InputDef, writer: Writer) -> Tex:
    if c.values:
        return writer.set(c.values)
    if c.kind in ("word", "flag"):
        return labels(c.words or ("0", "1"))
    kind = r"\mathbb{Z}" if c.kind == "integer" else r"\mathbb{R}"
    low, high = c.within
    if low is None and high is None:
        return Tex(kind)
    start = r"(-\infty" if low is None else f"[{brackets.number(low).text}"
    end = r"\infty)" if high is None else f"{brackets.number(high).text}]"
    return Tex(f"{start}, {end}" + (rf" \cap {kind}" if c.kind == "integer" else ""))
