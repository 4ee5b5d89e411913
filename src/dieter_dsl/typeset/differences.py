"""What differs between two models, by meaning and not by text."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from dieter_dsl.errors import Fault
from dieter_dsl.language import Model, load_model
from dieter_dsl.language.components import Component
from dieter_dsl.language.loading import FilePath
from dieter_dsl.typeset import elements, output
from dieter_dsl.typeset.added_indices import index_lines
from dieter_dsl.typeset.html import CSS
from dieter_dsl.typeset.nomenclature import (
    formulation,
    meaning_of,
    symbol_rows,
    without_empty_columns,
)
from dieter_dsl.typeset.paper import caption_of
from dieter_dsl.typeset.properties import IN_MATHS, Property, kind_of, properties_of
from dieter_dsl.typeset.statements import statement_of, writer_for

_SAME = "The two models mean the same."
_TEXT_WIDTH = 100


@dataclass(frozen=True)
class Change:
    """One component. `old` is None if it was added, and `new` if it was removed."""

    name: str
    old: Component | None
    new: Component | None
    properties: tuple[str, ...] = ()
    """What changed in it, such as "formula", "domain", "default" or "bounds"."""

    @property
    def aspects(self) -> tuple[str, ...]:
        """Another name for `properties`."""
        return self.properties

    @property
    def component(self) -> Component:
        latest = self.new or self.old
        assert latest is not None
        return latest


def diff(old: Model | FilePath, new: Model | FilePath) -> Diff:
    """What differs in meaning between two models.

    Index names, descriptions, symbols, files, and the order of terms and sides do not count.

    >>> from dieter_dsl import diff, load_model
    >>> changes = diff("dieter", load_model("dieter", ["carbon_budget"]))
    >>> "CarbonBudget" in [change.name for change in changes.added]
    True
    """
    old, new, changed, indexed = load_model(old), load_model(new), [], []
    for name, c in new.components.items():
        if name in old:
            earlier = old.components[name]
            if c.added != earlier.added and not _differing(name, old.as_written, new.as_written):
                indexed.append(Change(name, earlier, c, ("domain",)))
            elif properties := _differing(name, old, new):
                changed.append(Change(name, earlier, c, properties))
    added = [Change(name, None, c) for name, c in new.components.items() if name not in old]
    removed = [Change(name, c, None) for name, c in old.components.items() if name not in new]
    return Diff(old, new, tuple(added), tuple(removed), tuple(changed), tuple(indexed))


def _differing(name: str, old: Model, new: Model) -> tuple[str, ...]:
    if name not in old or name not in new:
        return ("kind",)
    before, after = (properties_of(model.components[name], model) for model in (old, new))
    return tuple(key for key in before | after if before.get(key) != after.get(key))


@dataclass(frozen=True, repr=False)
class Diff:
    """The components that were `added`, `removed` and `changed`. Get one from `diff`.

    Those that only gain or lose an added index are in `indexed`, and are told of in a sentence.
    It is true if anything differs, and prints as text.

    >>> from dieter_dsl import diff
    >>> diff("transport", "transport")
    The two models mean the same.
    """

    old: Model
    new: Model
    added: tuple[Change, ...]
    removed: tuple[Change, ...]
    changed: tuple[Change, ...]
    indexed: tuple[Change, ...] = ()

    @property
    def warnings(self) -> tuple[Fault, ...]:
        """Those of the new model that the old one does not have."""
        known = {warning.what for warning in self.old.warnings}
        return tuple(warning for warning in self.new.warnings if warning.what not in known)

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.changed or self.indexed)

    def __repr__(self) -> str:
        return self.document("text").rstrip()

    def _repr_html_(self) -> str:
        return f"<style>{CSS}</style>{self.document('html', fragment=True)}"

    def document(self, format: str = "latex", *, fragment: bool = False) -> str:
        """As "text", "latex", "markdown" or "html"."""
        if format == "text":
            warnings = (f"\nWarning: {warning}" for warning in self.warnings)
            return "\n".join([*self._lines(), *warnings]) + "\n"
        notes = (elements.Paragraph([f"Warning: {warning.what}"]) for warning in self.warnings)
        return output.render(self._title(), [*notes, *self._elements()], format, fragment)

    def write(self, path: FilePath, format: str | None = None, *, fragment: bool = False) -> Path:
        """The format, which may be "pdf", defaults to the suffix's."""
        format = format or ("text" if Path(path).suffix == ".txt" else None)
        return output.write(lambda f: self.document(f, fragment=fragment), path, format, fragment)

    def _title(self) -> str:
        old, new = (
            " + ".join([m.name, *(v.name for v in m.variants)]) for m in (self.old, self.new)
        )
        return f"Changes from {old} to {new}" if old != new else f"Changes to {old}"

    def _groups(self) -> list[tuple[str, tuple[Change, ...]]]:
        groups = {"changed": self.changed, "added": self.added, "removed": self.removed}
        return [(verb, changes) for verb, changes in groups.items() if changes]

    def _properties(self, change: Change) -> tuple[dict[str, Property], dict[str, Property]]:
        before = properties_of(change.old, self.old) if change.old else {}
        return before, properties_of(change.new, self.new) if change.new else {}

    def _lines(self) -> Iterator[str]:
        counts = [f"{len(changes)} {verb}" for verb, changes in self._groups()]
        counts += [f"{len(self.indexed)} changed by an index alone"] if self.indexed else []
        yield f"{self._title()}: {', '.join(counts)}" if self else _SAME
        for line in index_lines(self.old, self.new):
            words = "".join(s.text if isinstance(s, elements.Code) else str(s) for s in line)
            yield from ["", *textwrap.wrap(words, _TEXT_WIDTH)]
        for verb, changes in self._groups():
            for change in changes:
                c = change.component
                yield ""
                heading = f"{verb} {kind_of(c)} {c.name}"
                yield f"{heading}: {meaning_of(c)}" if c.doc else heading
                before, after = self._properties(change)
                for name in after | before:
                    old, new = before.get(name), after.get(name)
                    if name == "kind" and name not in change.properties:
                        continue
                    if old and new and old == new and old.text == new.text:
                        yield from _wrapped(" ", new.text) if name in IN_MATHS else ()
                    else:
                        yield from _wrapped("-", old.text) if old else ()
                        yield from _wrapped("+", new.text) if new else ()

    def _elements(self) -> Iterator[elements.Element]:
        if not self:
            yield elements.Paragraph([_SAME])
            return
        earlier = {variant.name for variant in self.old.variants}
        for section in (v.section for v in self.new.variants if v.name not in earlier):
            if section.title:
                about = f": {elements.sentence(section.title)} {section.doc}"
                yield elements.Paragraph([elements.Code(section.name), about])
        yield from map(elements.Paragraph, index_lines(self.old, self.new))
        old, new = writer_for(self.old.components), writer_for(self.new.components)
        shown = {c.name for model in (self.old, self.new) for c in formulation(model)}
        for verb, changes in self._groups():
            for place, change in enumerate(c for c in changes if c.name in shown):
                yield from [elements.Heading(verb.capitalize())] if place == 0 else ()
                yield caption_of(change.component, *self._in_words(change))
                if change.old and change.new and set(change.properties) & {"kind", *IN_MATHS}:
                    yield elements.Equation(statement_of(change.old, old), tag="before")
                    yield elements.Equation(statement_of(change.new, new), tag="after")
                else:
                    writer = new if change.new else old
                    yield elements.Equation(statement_of(change.component, writer))
        yield from self._symbols(
            [c for _, group in self._groups() for c in group if c.name in shown]
        )
        aside: list[list[elements.Line]] = [
            [[elements.Code(change.name)], [kind_of(change.component)], [verb]]
            for verb, changes in self._groups()
            for change in changes
            if change.name not in shown
        ]
        if aside:
            yield elements.Heading("Data checks and reports")
            yield elements.Tabular(["Name", "Kind", "Change"], aside)

    def _in_words(self, change: Change) -> Iterator[str]:
        before, after = self._properties(change)
        for name in change.properties:
            if name not in IN_MATHS:
                old, new = (side[name].text if name in side else "none" for side in (before, after))
                yield f" {name.capitalize()}: {old} before, {new} after."

    def _symbols(self, changes: Sequence[Change]) -> Iterator[elements.Element]:
        """So that the changes can be read without the whole formulation."""
        rows = symbol_rows(self.new, [change.new for change in changes if change.new])
        before = symbol_rows(self.old, [change.old for change in changes if change.old])
        rows |= {key: row for key, row in before.items() if key not in rows}
        if rows:
            yield elements.Heading("Symbols")
            yield without_empty_columns(["Symbol", "Name", "Meaning", "Unit"], list(rows.values()))


def _wrapped(sign: str, text: str) -> list[str]:
    """Lines break before a term or a relation that stands in no bracket."""

    def space(match: re.Match[str]) -> str:
        before, after = text[: match.start()], text[match.end() :]
        outside = sum(map(before.count, "([")) == sum(map(before.count, ")]"))
        return " " if outside and re.match(r"([-+&|]|[<>=]=) ", after) else "\0"

    held = re.sub(" ", space, text)
    indents = f"  {sign} ", f"  {sign}     "
    lines = textwrap.wrap(
        held,
        _TEXT_WIDTH,
        initial_indent=indents[0],
        subsequent_indent=indents[1],
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [line.replace("\0", " ") for line in lines]
