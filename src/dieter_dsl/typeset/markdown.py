"""Documents as Markdown, in the forms of maths that GitHub passes on untouched."""

from __future__ import annotations

import re
from collections.abc import Sequence

from dieter_dsl.typeset import elements
from dieter_dsl.typeset.layout import flat, lay_out

_ROOM = 430
_SAFER = {
    "<": r"\lt ",
    ">": r"\gt ",
    r"\|": r"\Vert ",
    "|": r"\vert ",
    r"\operatorname": r"\mathrm",
}


class Markdown(elements.Format):
    def span(self, span: elements.Span) -> str:
        match span:
            case elements.Code(text):
                return f"`{text}`" if text.isidentifier() else _escaped(text)
            case elements.Maths(tex, plain):
                return f"$`{_safe(tex)}`$" if plain is None else self.span(plain)
            case elements.Reference(name):
                return f"({self.numbers[name]})"
            case elements.Mark(text):
                return f"**\\[{_escaped(text)}\\]**"
        return _escaped(span)

    def element(self, element: elements.Element) -> str:
        match element:
            case elements.Heading(text, level):
                return f"{'#' * (level + 1)} {_escaped(text)}"
            case elements.Paragraph(line):
                text = re.sub(r"^(\d+)([.)])", r"\1\\\2", self.line(line).strip())
                return re.sub(r"^[-+=]", r"\\\g<0>", text)
            case elements.Caption(name, line, strong):
                stars = "**" if strong else "*"
                return f"{stars}{_escaped(name)}.{stars} {self.line(line)}".strip()
            case elements.Tabular(headers, rows):
                cells = [headers, ["---"] * len(headers), *(map(self.line, row) for row in rows)]
                return "\n".join(f"| {' | '.join(row)} |" for row in cells)
        return self._equation(element)

    def _equation(self, equation: elements.Equation) -> str:
        layout = lay_out(equation.statement.body, equation.statement.quantifier, _ROOM)
        rows = [*layout.rows, *(("", f"\\qquad {line}") for line in layout.below)]
        # \tag comes out garbled in some browsers on GitHub.
        number = f"({self.numbers[equation.name]})" if equation.name else ""
        ending = [layout.beside, f"\\text{{({equation.tag})}}" if equation.tag else number]
        tail = "".join(f" \\qquad {part}" for part in ending if part)
        if len(rows) == 1:
            return f"```math\n{_safe(''.join(rows[0]) + tail)}\n```"
        body = "\n\\\\ ".join(f"{left.strip()} &{right}".strip() for left, right in rows)
        return f"```math\n\\begin{{aligned}}\n{_safe(body + tail)}\n\\end{{aligned}}\n```"

    def page(self, rendered: Sequence[str]) -> str:
        title = [] if self.fragment else [f"# {_escaped(self.title)}"]
        return "\n\n".join([*title, *rendered]) + "\n"


def _escaped(text: str) -> str:
    spaced = re.sub(r"\s+", " ", text)
    # An underscore between two letters is never emphasis.
    escaped = re.sub(r"[\\`*\[\]<>|#&~]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", spaced)
    return escaped.replace("$", "<span>$</span>")


def _safe(tex: str) -> str:
    """Also drops the braces that change nothing: GitHub renders only so much maths on a page."""
    tex = re.sub("|".join(map(re.escape, _SAFER)), lambda match: _SAFER[match.group()], flat(tex))
    tex = re.sub(r"(?<![A-Za-z_^])\\mathit\{([A-Za-z0-9]{2,3})\}", r"\1", tex)
    tex = re.sub(r"\\mathcal\{([A-Z]+)\}", lambda m: "".join(rf"\mathcal {c}" for c in m[1]), tex)
    tex = re.sub(r"(\\(?:widehat|bar))\{([A-Za-z])\}", r"\1 \2", tex)
    tex = re.sub(r"([_^])\{(\\text\{[^{}]*\}|\w)\}(?![A-Za-z0-9])", r"\1\2", tex)
    return tex.strip()
