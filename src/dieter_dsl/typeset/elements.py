"""A document before it has a format, and what each format has to provide."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from dieter_dsl.typeset.statements import Statement


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Maths:
    tex: str
    plain: str | Code | None = None
    """The same without maths, for a format that can afford only so many formulas."""


@dataclass(frozen=True)
class Reference:
    """The number of a component's equation."""

    name: str


@dataclass(frozen=True)
class Mark:
    """What a variant did to a component."""

    text: str


Span = str | Code | Maths | Reference | Mark
Line = Sequence[Span]


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    line: Line


@dataclass(frozen=True)
class Tabular:
    headers: Sequence[str]
    rows: Sequence[Sequence[Line]]


@dataclass(frozen=True)
class Caption:
    """The name and description that lead into an equation."""

    name: str
    line: Line
    strong: bool


@dataclass(frozen=True)
class Equation:
    """With a `name` it is numbered and labelled. A `tag` stands in place of the number."""

    statement: Statement
    name: str = ""
    tag: str = ""


Element = Heading | Paragraph | Tabular | Caption | Equation


def paragraphs(text: str) -> list[Paragraph]:
    return [Paragraph([part]) for part in re.split(r"\n\s*\n", text) if part.strip()]


def series(items: Sequence[Line]) -> list[Span]:
    """a, b and c."""
    spans = list(items[0])
    for place, item in enumerate(items[1:], 2):
        spans += [" and " if place == len(items) else ", ", *item]
    return spans


def sentence(text: str) -> str:
    text = " ".join(text.split())
    return text if not text or text[-1] in ".!?:" else f"{text}."


class Format(ABC):
    def __init__(self, title: str, elements: Sequence[Element], fragment: bool) -> None:
        self.title, self.elements, self.fragment = title, elements, fragment
        names = [
            element.name for element in elements if isinstance(element, Equation) and element.name
        ]
        self.numbers = {name: number for number, name in enumerate(names, 1)}

    def render(self) -> str:
        return self.page([self.element(element) for element in self.elements])

    def line(self, line: Line) -> str:
        return "".join(map(self.span, line))

    @abstractmethod
    def span(self, span: Span) -> str: ...

    @abstractmethod
    def element(self, element: Element) -> str: ...

    @abstractmethod
    def page(self, rendered: Sequence[str]) -> str: ...
