"""Models, components and formulas as maths in Jupyter."""

from __future__ import annotations

from collections.abc import Mapping

from dieter_dsl.language import Model
from dieter_dsl.language.components import Component
from dieter_dsl.language.tree import Node
from dieter_dsl.typeset.html import CSS
from dieter_dsl.typeset.layout import lay_out
from dieter_dsl.typeset.output import document
from dieter_dsl.typeset.statements import Statement, statement_of, with_index_names, writer_for

_LINE_WIDTH = 450


def model_html(model: Model) -> str:
    return f"<style>{CSS}</style>{document(model, 'html', fragment=True)}"


def latex_of(shown: Component | Node, known: Mapping[str, Component]) -> str:
    writer = writer_for(known)
    if isinstance(shown, Component):
        statement = statement_of(shown, writer)
    else:
        statement = Statement(writer.value(with_index_names(shown)).text)
    layout = lay_out(statement.body, statement.quantifier, _LINE_WIDTH)
    rows = [f"{left} &{right}" for left, right in layout.rows]
    rows[-1] += f" \\qquad {layout.beside}" if layout.beside else ""
    rows += [f"&\\qquad {line}" for line in layout.below]
    return r"$$\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$$"
