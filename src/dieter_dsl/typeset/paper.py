"""What a model's document holds, and in which order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from dieter_dsl.language import Model
from dieter_dsl.language import components as parts
from dieter_dsl.language.components import Component, Variant
from dieter_dsl.language.doubts import following_replacements
from dieter_dsl.language.units import units_of
from dieter_dsl.typeset.added_indices import holders, index_line
from dieter_dsl.typeset.elements import (
    Caption,
    Code,
    Element,
    Equation,
    Heading,
    Line,
    Paragraph,
    Reference,
    Span,
    paragraphs,
    sentence,
    series,
)
from dieter_dsl.typeset.nomenclature import (
    Nomenclature,
    formulation,
    has_equation,
    marks,
    meaning_of,
    unit_cell,
    without_empty_columns,
)
from dieter_dsl.typeset.statements import statement_of, writer_for


def caption_of(c: Component, *more: Span) -> Caption:
    strong = isinstance(c, parts.ConstraintDef | parts.ObjectiveDef)
    return Caption(c.name, [sentence(c.doc), *more], strong)


class Paper:
    def __init__(self, model: Model) -> None:
        self.model, self.writer = model, writer_for(model.components)
        self.numbered = {c.name for c in formulation(model) if has_equation(c)}
        self.title = model.heading.title or model.name

    def whole(self) -> Iterator[Element]:
        model = self.model
        yield from paragraphs(model.heading.doc)
        if names := [variant.name for variant in model.variants]:
            lead = f"This is the model with the {'variants' if len(names) > 1 else 'variant'} "
            yield Paragraph([lead, *series([[Code(n)] for n in names]), ". Changes are marked."])
        yield from Nomenclature(model, self.writer).elements()
        base = model.base or model
        # A run may add a section of its own, as typical periods do.
        of_variants = [variant.section for variant in model.variants]
        for section in (section for section in model.sections if section not in of_variants):
            held = [c for c in self._kept(base) if c.section == section.name]
            yield from self._section(section, held)
        for variant in model.variants:
            yield from self._variant(variant, base)
        yield from self._reports()

    def some(self, names: Sequence[str], bare: bool) -> Iterator[Element]:
        for name in dict.fromkeys(names):
            yield from list(self._entry(self.model.component(name)))[bare:]

    def _kept(self, base: Model) -> list[Component]:
        return [c for c in self.model.components.values() if c.name in base or not c.variant]

    def _entry(self, c: Component) -> Iterator[Element]:
        yield caption_of(c, *marks(c, self.model))
        yield Equation(statement_of(c, self.writer), c.name)

    def _entries(self, components: Sequence[Component]) -> Iterator[Element]:
        for c in components:
            yield from self._entry(c) if c.name in self.numbered else ()

    def _section(self, section: parts.Section, held: Sequence[Component]) -> Iterator[Element]:
        aside = any(isinstance(c, parts.CheckDef | parts.ReportDef) for c in held)
        if aside and self.numbered.isdisjoint(c.name for c in held):
            return
        top_down = self._parts_of(self.model.objective, held)
        rest = [c for c in held if c.name not in {part.name for part in top_down}]
        if not section.name:  # a model of one file gets the headings of a textbook
            rows = [c for c in rest if isinstance(c, parts.ConstraintDef)]
            others = [c for c in rest if not isinstance(c, parts.ConstraintDef)]
            for title, group in (
                ("Definitions", others),
                ("Objective", top_down),
                ("Constraints", rows),
            ):
                if entries := list(self._entries(group)):
                    yield from (Heading(title), *entries)
        elif content := [*paragraphs(section.doc), *self._entries([*top_down, *rest])]:
            yield from (Heading(section.title or section.name), *content)

    def _parts_of(self, whole: Component, held: Sequence[Component]) -> list[Component]:
        """The objective and then its parts, depth first, as far as this section holds them."""
        if whole.name not in {c.name for c in held}:
            return []
        used = (self.model.components[name] for name in whole.uses())
        below = [
            p for c in used if isinstance(c, parts.ExpressionDef) for p in self._parts_of(c, held)
        ]
        return list({c.name: c for c in [whole, *below]}.values())

    def _variant(self, variant: Variant, base: Model) -> Iterator[Element]:
        yield Heading(f"Variant {variant.name}")
        yield from paragraphs(f"{sentence(variant.section.title)} {variant.section.doc}")
        own = [c for c in self.model.components.values() if c.variant == variant.name]
        wholes = (getattr(c, "adds_to", None) or "" for c in own)
        targets = dict.fromkeys(name for name in wholes if name in self.model)
        drops = [n for c in variant.changes if isinstance(c, parts.Drop) for n in c.names]
        done: dict[str, list[Line]] = {
            "changes": [self._cited(c) for c in own if c.name in base],
            "extends": [self._cited(self.model.components[name]) for name in targets],
            "removes": [[Code(name)] for name in drops],
            "adds": [self._cited(c) for c in own if c.name not in base],
        }
        sentences = [[f"It {verb} ", *series(items), ". "] for verb, items in done.items() if items]
        yield Paragraph([span for line in sentences for span in line])
        for user, new in following_replacements(self.model.as_written):
            if new.variant == variant.name:
                uses: Line = [Code(user.name), " uses the new ", Code(new.name)]
                yield Paragraph(
                    ["Warning: ", *uses, ", and not the one that this variant replaces."]
                )
        added = {c.over for c in variant.changes if isinstance(c, parts.AddedIndex)}
        for index in (index for index in self.model.added_indices if index.over in added):
            gained = holders(self.model, index)
            yield Paragraph(index_line(self.model, index, gained, "gain", is_whole=True))
        yield from self._entries([c for c in own if c.name not in base])

    def _cited(self, c: Component) -> Line:
        return [Code(c.name), " ", Reference(c.name)] if c.name in self.numbered else [Code(c.name)]

    def _reports(self) -> Iterator[Element]:
        units = units_of(self.model)
        rows: list[list[Line]] = [
            [[Code(c.name)], [meaning_of(c), *marks(c, self.model)], unit_cell(units[c.name])]
            for c in self.model.all(parts.ReportDef)
            if c.headline
        ]
        if rows:
            yield Heading("Reported figures")
            yield Paragraph(["These headline figures are worked out from the solution."])
            yield without_empty_columns(["Name", "Meaning", "Unit"], rows)
