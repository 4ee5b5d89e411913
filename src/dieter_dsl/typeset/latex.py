"""Documents as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Sequence

from dieter_dsl.typeset import elements
from dieter_dsl.typeset.escaping import for_pdflatex, text_mode
from dieter_dsl.typeset.layout import BEFORE_TERM, flat, lay_out, width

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
# A longtable would leave its heading behind at the foot of a page.
_KEEP_WITH_NEXT = r"\ifdim\dimexpr\pagegoal-\pagetotal<8\baselineskip\newpage\fi"
# In points: the text of the page above, and of the narrowest of LaTeX's own one-column classes.
_PAGE_WIDTH, _FRAGMENT_WIDTH = 455, 345
_INDENT_AND_NUMBER = 58
_COLUMN_GAP = 8
_NEW_LINE = elements.Code("\n")
# The most that a column may take of a table of six; the meaning has the rest.
_SHARES = {"Symbol": 0.3, "Name": 0.2, "Over": 0.1, "Unit": 0.2}


class Latex(elements.Format):
    @property
    def line_width(self) -> float:
        return _FRAGMENT_WIDTH if self.fragment else _PAGE_WIDTH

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
                return f"\n{_KEEP_WITH_NEXT}\n\\{command}{{{text_mode(text)}}}"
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

    def _table(self, table: elements.Tabular) -> str:
        size, scale = ("footnotesize", 0.86) if not self.fragment else ("scriptsize", 0.83)
        if self.fragment and len(table.headers) > 5:
            table = _names_below_meanings(table)
        line_width = self.line_width - _COLUMN_GAP * (len(table.headers) - 1)
        shares, naturals = {}, {}
        for place, header in enumerate(table.headers):
            cells = [[header], *(row[place] for row in table.rows)]
            natural = scale * max(sum(map(_width, cell)) for cell in cells) / line_width
            least = scale * max(_width(s, whole=False) for cell in cells for s in cell) / line_width
            most = _SHARES.get(header, 0.2) * 6 / len(table.headers)
            shares[header], naturals[header] = max(min(natural, most), least), natural
        shares = naturals if sum(naturals.values()) <= 1 else shares
        if "Meaning" in shares:
            shares["Meaning"] = max(0.1, 1 - sum(shares.values()) + shares["Meaning"])
        total = max(1, sum(shares.values())) + 0.003  # so that rounding never overfills the line
        usable = rf"\dimexpr\linewidth-{_COLUMN_GAP * (len(shares) - 1)}pt\relax"
        columns = f"@{{\\hspace{{{_COLUMN_GAP}pt}}}}\n".join(
            rf"  >{{\raggedright\arraybackslash}}p{{{share / total:.3f}{usable}}}"
            for share in shares.values()
        )
        rows = [" & ".join(map(self.line, row)) + r" \\" for row in table.rows]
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
    pieces = re.split(r"(?<=_)|(?<=[a-z])(?=[A-Z])", name)
    return r"\allowbreak{}".join(map(text_mode, filter(None, pieces)))


def _width(span: elements.Span, whole: bool = True) -> float:
    """Of a span on one line, or else of its widest piece that cannot break."""
    match span:
        case elements.Maths(tex):
            return max(map(width, [tex] if whole else tex.split(BEFORE_TERM))) + 10 * (
                not whole and BEFORE_TERM in tex
            )
        case elements.Reference():
            return 25
    text = span if isinstance(span, str) else span.text
    pieces = [text] if whole else re.split(r" |(?<=_)|(?<=[a-z])(?=[A-Z])", text)
    widest = max(pieces, key=len)
    return 5.3 * len(widest) if isinstance(span, elements.Code) else width(f"\\text{{{widest}}}")
