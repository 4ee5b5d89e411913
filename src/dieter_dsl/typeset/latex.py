"""Documents as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import takewhile

from dieter_dsl.typeset import elements
from dieter_dsl.typeset.columns import (
    BETWEEN_WORDS,
    column_widths,
    least_width,
    line_count,
    with_breaks,
)
from dieter_dsl.typeset.escaping import for_pdflatex, text_mode
from dieter_dsl.typeset.layout import BEFORE_TERM, flat, lay_out

PACKAGES = r"\usepackage{amsmath,amssymb,array,booktabs,graphicx,longtable}"
_PREAMBLE = rf"""\documentclass[10pt,a4paper]{{article}}
\usepackage[T1]{{fontenc}}
\usepackage{{lmodern,microtype}}
\usepackage[margin=25mm]{{geometry}}
{PACKAGES}
\usepackage[hidelinks,pdfusetitle]{{hyperref}}
\setlength{{\parindent}}{{0pt}}
\raggedbottom
"""
_DISPLAY_SPACING = r"\abovedisplayskip=5pt plus 1pt \belowdisplayskip=9pt plus 2pt"
_KEEP_TOGETHER = r"\par\ifdim\dimexpr\pagegoal-\pagetotal<{lines}\baselineskip\newpage\fi"
_AT_MOST_A_LINE = r"\sbox0{TEX}\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{TEX}\else TEX\fi{}"
# In points: the text of the page above, and of the narrowest of LaTeX's own one-column classes.
_PAGE_WIDTH, _FRAGMENT_WIDTH = 455, 345
_INDENT_AND_NUMBER = 58
_COLUMN_GAP = 8
_NEW_LINE = elements.Code("\n")
_WIDEST_SYMBOL = 110


class Latex(elements.Format):
    @property
    def line_width(self) -> float:
        return _FRAGMENT_WIDTH if self.fragment else _PAGE_WIDTH

    @property
    def _type_scale(self) -> float:
        """Of the type in tables."""
        return 0.83 if self.fragment else 0.86

    def render(self) -> str:
        rendered = []
        for place, element in enumerate(self.elements):
            follows_heading = place > 0 and isinstance(self.elements[place - 1], elements.Heading)
            if isinstance(element, elements.Heading) and not follows_heading:
                lines = self._lines_to_keep(self.elements[place:])
                rendered.append("\n" + _KEEP_TOGETHER.format(lines=lines))
            rendered.append(self.element(element))
        return self.page(rendered)

    def _lines_to_keep(self, following: Sequence[elements.Element]) -> int:
        """Headings, and the start of what they head. A longtable would leave them behind."""
        count = len(list(takewhile(lambda e: isinstance(e, elements.Heading), following)))
        first_row = 1
        for table in following[count : count + 1]:
            if isinstance(table, elements.Tabular) and table.rows:
                table, widths = self._fitted(table)
                first_row = max(map(line_count, table.rows[0], widths))
        return 3 * count + 5 + first_row

    def span(self, span: elements.Span) -> str:
        match span:
            case _ if span is _NEW_LINE:
                return r"\newline "
            case elements.Code(text):
                return f"\\texttt{{{_breakable(text)}}}"
            case elements.Maths(tex):
                return f"${flat(tex)}$"
            case elements.Reference(name):
                return f"\\eqref{{{_label(name)}}}"
            case elements.Mark(text):
                return f"\\textsf{{\\small[{_breakable(text)}]}}"
        before = " " if span[:1].isspace() else ""
        after = " " if span.endswith(" ") and span != " " else ""
        return before + text_mode(span) + after

    def element(self, element: elements.Element) -> str:
        match element:
            case elements.Heading(text, level):
                command = "sub" * (level - 1 + self.fragment) + "section"
                return f"\\{command}{{{text_mode(text)}}}"
            case elements.Paragraph(line):
                return f"\n\\noindent {self.line(line)}\\par\\medskip"
            case elements.Caption(name, line, strong):
                lead = f"\\{'textbf' if strong else 'textit'}{{{_breakable(name)}.}}"
                return f"\n\\noindent{lead}\\enspace {self.line(line)}"
            case elements.Tabular():
                return self._table(element)
        return self._equation(element)

    def _equation(self, equation: elements.Equation) -> str:
        statement = equation.statement
        line_width = self.line_width - _INDENT_AND_NUMBER - (10 if equation.tag else 0)
        layout = lay_out(statement.body, statement.quantifier, line_width)
        rows = [f"{left} &{right}" for left, right in layout.rows]
        if layout.too_wide:  # such as one long fraction, which has no place to break
            whole = r"\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}"
            rows = [
                f"&\\resizebox{{{line_width / self.line_width:.2f}\\linewidth}}{{!}}{{${whole}$}}"
            ]
        rows = [f"\\qquad {row} &" for row in rows]
        if layout.beside:  # it may reach under the longer rows above
            rows[-1] += f" \\llap{{${layout.beside}$}}" if rows[1:] else f" {layout.beside}"
            rows[-1] += r" \quad"
        rows += [f"& & \\llap{{${line}$}} \\quad" for line in layout.below]
        ending = f"\\label{{{_label(equation.name)}}}" if equation.name else r"\notag"
        ending = f"\\tag*{{\\textit{{{equation.tag}}}}}" if equation.tag else ending
        body = " & \\notag \\\\\n  ".join(rows)
        return f"\\begin{{flalign}}\n  {body} & {ending}\n\\end{{flalign}}"

    def _fitted(self, table: elements.Tabular) -> tuple[elements.Tabular, list[float]]:
        """The table as it is set, and each column's width, in points of the normal type size."""
        if self.fragment and len(table.headers) > 5:
            table = _names_below_meanings(table)
        usable = self.line_width - _COLUMN_GAP * (len(table.headers) - 1)
        table = with_breaks(table, _WIDEST_SYMBOL)
        return table, column_widths(table, usable / self._type_scale)

    def _cell(self, line: elements.Line, column_width: float) -> str:
        """A symbol that cannot break is made smaller, but only if it really is too wide."""
        spans = []
        for span in line:
            tex = self.span(span)
            is_rigid = isinstance(span, elements.Maths) and BEFORE_TERM not in span.tex
            if is_rigid and least_width(span) > column_width:
                tex = _AT_MOST_A_LINE.replace("TEX", tex)
            spans.append(tex)
        return "".join(spans)

    def _table(self, table: elements.Tabular) -> str:
        size = "scriptsize" if self.fragment else "footnotesize"
        table, widths = self._fitted(table)
        gaps = _COLUMN_GAP * (len(widths) - 1)
        total = 1.003 * (self.line_width - gaps) / self._type_scale  # rounding must not overfill
        usable = rf"\dimexpr\linewidth-{gaps}pt\relax"
        columns = f"@{{\\hspace{{{_COLUMN_GAP}pt}}}}\n".join(
            rf"  >{{\raggedright\arraybackslash}}p{{{column / total:.3f}{usable}}}"
            for column in widths
        )
        rows = [" & ".join(map(self._cell, row, widths)) + r" \\" for row in table.rows]
        return "\n".join([
            rf"\begingroup\{size}\renewcommand{{\arraystretch}}{{1.5}}",
            f"\\begin{{longtable}}{{@{{}}\n{columns}@{{}}}}",
            r"\toprule " + " & ".join(table.headers) + r" \\ \midrule \endhead",
            r"\bottomrule \endfoot",
            *rows,
            r"\end{longtable}\endgroup",
        ])  # fmt: skip

    def page(self, rendered: Sequence[str]) -> str:
        body = "\n".join(rendered).strip()
        if not body.startswith(r"\begin{flalign}"):  # names in running text do not hyphenate
            body = f"\\begingroup\\emergencystretch=4em\n{body}\n\\par\\endgroup"
        if self.fragment:
            return for_pdflatex(f"% Written by dieter-dsl. It needs {PACKAGES}\n{body}\n")
        title = f"\\title{{{text_mode(self.title)}}}\\author{{}}\\date{{}}"
        start = "\\begin{document}\n\\maketitle\\vspace{-3em}\n" + _DISPLAY_SPACING
        return for_pdflatex(f"{_PREAMBLE}{title}\n{start}\n\n{body}\n\n\\end{{document}}\n")


def _names_below_meanings(table: elements.Tabular) -> elements.Tabular:
    """One column less, for a narrow page."""
    rows = [
        [
            symbol,
            [*meaning, _NEW_LINE, *name] if name and any(meaning) else [*meaning, *name],
            *rest,
        ]
        for symbol, name, meaning, *rest in table.rows
    ]
    return elements.Tabular([header for header in table.headers if header != "Name"], rows)


def _label(name: str) -> str:
    return "eq:" + re.sub(r"[^\x00-\x7f]", lambda match: f"u{ord(match.group()):x}", name)


def _breakable(name: str) -> str:
    """A long name may break after an underscore or between its words."""
    pieces = re.split(BETWEEN_WORDS, name)
    return r"\allowbreak{}".join(map(text_mode, filter(None, pieces)))
