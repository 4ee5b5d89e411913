"""The tables of sets, parameters and variables, and the notes on notation."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from dieter_dsl.language import Model, tree
from dieter_dsl.language import components as parts
from dieter_dsl.language.components import Component
from dieter_dsl.language.text import number_text, text_of
from dieter_dsl.language.units import units_of, units_on_subsets
from dieter_dsl.typeset import statements
from dieter_dsl.typeset.elements import (
    Code,
    Element,
    Heading,
    Line,
    Mark,
    Maths,
    Paragraph,
    Reference,
    Span,
    Tabular,
)
from dieter_dsl.typeset.formulas import Writer
from dieter_dsl.typeset.layout import flat
from dieter_dsl.typeset.symbols import polished

_SIMPLE = tree.Number | tree.Label | tree.Index | None


def has_equation(c: Component) -> bool:
    """Whether it needs more room than a table's cell."""
    if isinstance(c, parts.VariableDef):
        return not (isinstance(c.lower, _SIMPLE) and isinstance(c.upper, _SIMPLE))
    if isinstance(c, parts.InputDef):
        return not isinstance(c.default, _SIMPLE)
    if isinstance(c, parts.BaseSetDef):
        return c.members is not None
    return not isinstance(c, parts.RelationDef | parts.ReportDef | parts.CheckDef)


def formulation(model: Model) -> list[Component]:
    """The components, less the reports, the checks, and what is derived for them alone."""

    def reached(start: Sequence[Component]) -> set[str]:
        found, pending = set[str](), list(start)
        while pending:
            if (c := pending.pop()).name not in found:
                found.add(c.name)
                pending += [model.components[name] for name in c.uses()]
        return found

    everything = model.components.values()
    aside = reached([*model.all(parts.ReportDef), *model.all(parts.CheckDef)])
    derived = parts.Formula | parts.DerivedSetDef | parts.CheckDef
    roots = [c for c in everything if c.name not in aside or not isinstance(c, derived)]
    needed = reached([model.objective, *roots])
    return [c for c in everything if c.name in needed]


def marks(c: Component, model: Model) -> list[Span]:
    said = []
    if c.variant and model.base:
        said.append(f"{'changed' if c.name in model.base else 'added'} by {c.variant}")
    terms = [term for term in model.all(parts.ExpressionDef) if term.adds_to == c.name]
    if extending := dict.fromkeys(term.variant for term in terms if term.variant):
        said.append(f"extended by {', '.join(extending)}")
    return [" ", Mark("; ".join(said))] if said else []


def symbol_of(c: Component, writer: Writer) -> Maths:
    indices = statements.own_indices(c)
    if isinstance(c, parts.SetDef):
        return Maths(flat(writer.membership(tree.Named(c.name), indices).text))
    return Maths(writer.reference(tree.Ref(c.name, indices)).text)


def meaning_of(c: Component) -> str:
    return " ".join(c.doc.partition("\n\n")[0].split()).removesuffix(".")


def unit_cell(unit: str | None) -> Line:
    text = re.sub(r"(\*\*|\^) ?([23])\b(?!\.)", lambda match: "²³"[int(match[2]) - 2], unit or "")
    return [text.replace("**", "^").replace("*", "·")]


def symbol_rows(model: Model, users: Sequence[Component]) -> dict[tuple[str, str], list[Line]]:
    """Symbol, name, meaning and unit of some components and all that they use."""
    writer, units = statements.writer_for(model.components), units_of(model)
    used = {name for c in users for name in (c.name, *c.uses())}
    rows = {}
    for c in (*model.all(parts.SetDef), *model.all(parts.Quantity)):
        if c.name in used:
            cells: list[Line] = [[Code(c.name)], [meaning_of(c)], unit_cell(units.get(c.name))]
            rows[c.name, writer.symbols[c.name]] = [[symbol_of(c, writer)], *cells]
            for _, tex in getattr(c, "tex_on", ()):
                rows[c.name, tex] = [[Maths(polished(tex))], *cells]
    return rows


class Nomenclature:
    def __init__(self, model: Model, writer: Writer) -> None:
        self.model, self.writer, self.units = model, writer, units_of(model)
        self.shown = formulation(model)

    def elements(self) -> Iterator[Element]:
        yield Heading("Nomenclature")
        if notes := list(self._notation()):
            yield Paragraph([span for note in notes for span in (*note, " ")][:-1])
        yield from self._table("Sets", parts.SetDef, "Members", self._members)
        yield from self._table("Parameters", parts.InputDef, "Default", self._default)
        yield from self._table("Variables", parts.VariableDef, "Bounds", self._bounds)
        yield from self._table("Derived quantities", parts.Formula, "Equation", lambda c: [])

    def _table(
        self, title: str, kind: type[Component], last: str, cell: Callable[..., Line]
    ) -> Iterator[Element]:
        rows: list[list[Line]] = []
        for c in (c for c in self.shown if isinstance(c, kind)):
            final = [Reference(c.name)] if has_equation(c) else cell(c)
            meaning = [*self._meaning(c), *marks(c, self.model)]
            unit = unit_cell(self.units.get(c.name))
            symbol = symbol_of(c, self.writer)
            rows.append([[symbol], [Code(c.name)], meaning, self._domain(c), unit, final])
            rows += self._special_cases(c)
        if rows:
            yield Heading(title, 2)
            yield without_empty_columns(["Symbol", "Name", "Meaning", "Over", "Unit", last], rows)

    def _special_cases(self, c: Component) -> Iterator[list[Line]]:
        """A further row for each subset on which the symbol or the unit is another."""
        if not isinstance(c, parts.Quantity):
            return
        symbols, units = dict(c.tex_on), units_on_subsets(self.model, c.name)
        for name in filter(self.model.__contains__, symbols | units):
            subset = self.model.components[name]
            whole = len(subset.indices) == len(c.indices)
            ref = tree.Ref(c.name, statements.own_indices(subset if whole else c))
            symbol = self.writer.reference(ref, polished(symbols.get(name, ""))).text
            meaning = meaning_of(subset) or name
            lowered = meaning[0].lower() + meaning[1:] if meaning[1:2].islower() else meaning
            over = self._domain(replace(c, domain=(tree.Named(name),)))
            unit = unit_cell(units.get(name, self.units[c.name]))
            yield [[Maths(symbol)], [], [f"The same, for {lowered}"], over, unit, []]

    def _meaning(self, c: Component) -> Line:
        meaning = meaning_of(c)
        if isinstance(c, parts.InputDef) and c.kind in ("word", "flag"):
            values = " or ".join(filter(None, [", ".join(c.words[:-1]), *c.words[-1:]]))
            return [f"{meaning} ({values or '1 or 0'})".strip()]
        return [meaning]

    def _domain(self, c: Component) -> Line:
        if not c.domain or isinstance(c, parts.SetDef | parts.Formula):
            return []
        return [Maths(statements.domain_of(c, self.writer).text, _domain_text(c))]

    def _members(self, c: parts.SetDef) -> Line:
        if isinstance(c, parts.RelationDef):
            tex = statements.domain_of(c, self.writer).text
            return ["data, in ", Maths(tex, _domain_text(c))]
        return ["data, ordered" if getattr(c, "ordered", False) else "data"]

    def _value(self, node: tree.Node) -> Maths:
        plain = number_text(node.value) if isinstance(node, tree.Number) else None
        return Maths(self.writer.value(node).text, plain)

    def _default(self, c: parts.InputDef) -> Line:
        return [self._value(c.default)] if c.default else []

    def _bounds(self, c: parts.VariableDef) -> Line:
        if statements.is_binary(c):
            return ["binary"]
        kind = [", integer"] if c.integer else []
        if c.lower and c.upper and c.lower != c.upper:
            low, high = self._value(c.lower), self._value(c.upper)
            return [Maths(f"[{low.tex}, {high.tex}]", f"[{low.plain}, {high.plain}]"), *kind]
        if (bound := c.lower or c.upper) is None:
            return ["free", *kind]
        tex, sign = ("=", "=") if c.lower == c.upper else (r"\geq", "≥")
        tex, sign = (tex, sign) if c.lower else (r"\leq", "≤")
        value = self._value(bound)
        return [Maths(f"{tex} {value.tex}", f"{sign} {value.plain}"), *kind]

    def _notation(self) -> Iterator[Line]:
        """Only what this model's equations use."""
        nodes = [node for c in filter(has_equation, self.shown) for node in tree.walk(c)]
        kinds = {type(node) for node in nodes}
        wrapping = {type(node) for node in nodes if getattr(node, "cyclic", False)}
        if tree.Slice in kinds:
            example = Maths(r"j \mid (i,j) \in S")
            yield ["A sum over ", example, " takes each ", Maths("j"), " that makes such a tuple."]
        if tree.Given in kinds:
            yield ["A parameter is “given” where the data holds a finite value for it."]
        if tree.End in kinds:
            yield ["The words “first” and “last” denote the ends of an ordered set."]
        if tree.Curve in kinds:
            yield [
                Maths(r"\mathrm{pwl}(a, P)"),
                " is the value at ",
                Maths("a"),
                " of the piecewise-linear function through the points ",
                Maths("P"),
                ", between which ",
                Maths("a"),
                " must lie.",
            ]
        if any(getattr(node, "function", "") == "round" for node in nodes):
            yield ["In rounding, a half goes to the even neighbour."]
        if tree.Size in kinds:
            yield ["Bars round a set count its members."]
        if tree.Shift in kinds:
            yield ["A number added to, or taken from, a member counts steps along its ordered set."]
        if tree.Shift in wrapping:
            signs: Line = [Maths(r"\ominus"), " and ", Maths(r"\oplus")]
            yield ["Steps taken with ", *signs, " wrap round the ends of their set."]
        if tree.Window in kinds:
            unless = (
                ", unless it is marked “cyc” and wraps round" if tree.Window in wrapping else ""
            )
            yield [f"A range of members includes both limits and stops at its set's ends{unless}."]
        if tree.Position in kinds:
            yield ["A member's place in its set, from 1, is ", Maths(r"\mathrm{pos}"), "."]
        if any(isinstance(node, tree.Call) and node.function == "trunc" for node in nodes):
            yield ["The function ", Maths(r"\mathrm{trunc}"), " rounds towards zero."]


def _domain_text(c: Component) -> str:
    texts = [text_of(factor).replace(" | ", " ∪ ") for factor in c.domain]
    return " × ".join(f"({t})" if " " in t and len(texts) > 1 else t for t in texts)


def without_empty_columns(headers: Sequence[str], rows: Sequence[Sequence[Line]]) -> Tabular:
    kept = [place for place in range(len(headers)) if any(any(row[place]) for row in rows)]
    return Tabular([headers[p] for p in kept], [[row[p] for p in kept] for row in rows])
