"""Documents as HTML with MathML, which browsers show with no script and no network."""

from __future__ import annotations

import functools
import re
from collections.abc import Sequence
from html import escape

from math_core import LatexError, LatexToMathML

from dieter_dsl.typeset import elements
from dieter_dsl.typeset.layout import flat, lay_out

_ROOM = 400

CSS = """\
.dieter-maths { font-family: "Latin Modern Roman", "STIX Two Text", Cambria, Georgia, serif;
  line-height: 1.4; }
.dieter-maths math { font-family: "Latin Modern Math", "STIX Two Math", "Cambria Math", math; }
.dieter-maths mtext { font-family: inherit; }
/* Chromium sinks an accent into its letter. */
.dieter-maths mover > mo:last-child { margin: 0 0 0.12em 0.15em; }
.dieter-maths mtd { padding-block: 0.2em; }
.dieter-maths mtd:first-child { padding-left: 0; }
.dieter-maths code { font-family: "Latin Modern Mono", ui-monospace, monospace; font-size: 0.95em; }
.dieter-maths .scroll { overflow-x: auto; }
.dieter-maths table { border-collapse: collapse; width: 100%; font-size: 0.88em;
  border-block: 1.5px solid; }
.dieter-maths th { border-bottom: 1px solid; font-weight: normal; }
.dieter-maths th, .dieter-maths td { padding: 0.3em 0.9em 0.3em 0; text-align: left;
  vertical-align: baseline; }
.dieter-maths a { color: inherit; text-decoration: none; }
.dieter-maths a:hover { text-decoration: underline; }
.dieter-maths .caption { margin: 1.1em 0 0.2em; break-after: avoid; }
.dieter-maths .equation { display: flex; align-items: last baseline; gap: 1em; padding: 0.3em 0;
  break-inside: avoid; }
.dieter-maths .equation:target { background: #fc02; }
.dieter-maths .formula { flex: 1; display: flex; flex-wrap: wrap; align-items: last baseline;
  gap: 0.2em 2em; padding: 0.3em 0 0.3em 2em; min-width: 0; overflow: auto hidden; }
.dieter-maths .formula > math + math { margin-left: auto; }
.dieter-maths .number { min-width: 2.4em; text-align: right; }
.dieter-maths mark { font: 0.8em sans-serif; padding: 0.1em 0.4em; border-radius: 0.3em;
  background: #fc04; color: inherit; }
"""
_PAGE_CSS = """\
:root { color-scheme: light dark; }
body { max-width: 54rem; margin: 3rem auto; padding: 0 1rem; font-size: 1.1rem; }
h1 { text-align: center; font-weight: normal; font-size: 1.7em; }
h2 { margin-top: 1.8em; }
"""


@functools.cache
def _converter() -> LatexToMathML:
    stack = r"\begin{subarray}{c}#1\end{subarray}"
    return LatexToMathML(macros={"substack": stack}, allow_unreliable_rendering=True)


def mathml(tex: str, display: bool = False) -> str:
    """Maths that the converter cannot read, such as a macro of the user's, is shown as TeX."""
    # Chromium pads a bracket that stretches, and the converter knows no extra room between rows.
    tex = re.sub(r"\\big[lr]\b|(?<=\\\\)\[2ex\]", "", flat(tex))
    try:
        return _converter().convert_with_local_state(tex, displaystyle=display)
    except LatexError:
        return f"<code>{escape(tex)}</code>"


class Html(elements.Format):
    def span(self, span: elements.Span) -> str:
        match span:
            case elements.Code(text):
                return f"<code>{escape(text).replace('_', '_<wbr>')}</code>"
            case elements.Maths(tex):
                return mathml(tex)
            case elements.Reference(name):
                return f'<a href="#eq-{escape(name)}">({self.numbers[name]})</a>'
            case elements.Mark(text):
                return f"<mark>{escape(text)}</mark>"
        return escape(re.sub(r"\s+", " ", span))

    def element(self, element: elements.Element) -> str:
        match element:
            case elements.Heading(text, level):
                tag = f"h{level + 1 + self.fragment}"
                return f"<{tag}>{escape(text)}</{tag}>"
            case elements.Paragraph(line):
                return f"<p>{self.line(line)}</p>"
            case elements.Caption(name, line, strong):
                tag = "b" if strong else "i"
                return f'<p class="caption"><{tag}>{escape(name)}.</{tag}> {self.line(line)}</p>'
            case elements.Tabular(headers, rows):
                head = "".join(f"<th>{header}</th>" for header in headers)
                cells = ("".join(f"<td>{self.line(cell)}</td>" for cell in row) for row in rows)
                body = "\n".join(f"<tr>{row}</tr>" for row in (head, *cells))
                return f'<div class="scroll"><table>\n{body}\n</table></div>'
        return self._equation(element)

    def _equation(self, equation: elements.Equation) -> str:
        rows = lay_out(equation.statement.body, "", _ROOM).rows
        lines = r" \\ ".join(f"{left} &{right}" for left, right in rows)
        body = f"\\begin{{aligned}}{lines}\\end{{aligned}}" if rows[1:] else "".join(rows[0])
        maths = "".join(mathml(tex, True) for tex in (body, equation.statement.quantifier) if tex)
        anchor = f' id="eq-{escape(equation.name)}"' if equation.name else ""
        number = self.span(elements.Reference(equation.name)) if equation.name else ""
        number = f"<i>{equation.tag}</i>" if equation.tag else number
        return (
            f'<div class="equation"{anchor}><div class="formula">{maths}</div>'
            f'<span class="number">{number}</span></div>'
        )

    def page(self, rendered: Sequence[str]) -> str:
        title = escape(self.title)
        heading = [] if self.fragment else [f"<h1>{title}</h1>"]
        body = "\n".join(['<div class="dieter-maths">', *heading, *rendered, "</div>\n"])
        if self.fragment:
            return body
        return (
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f"<title>{title}</title>\n<style>\n{_PAGE_CSS}{CSS}</style>\n</head>\n"
            f"<body>\n{body}</body>\n</html>\n"
        )
