"""What is long is broken at a good place, and neither shrunk nor printed over its neighbour."""

import re
from pathlib import Path

import pytest
from typeset.tools import compiled, katex, maths_of, needs_katex, needs_latex

from dieter_dsl import document, load_model
from dieter_dsl.typeset.latex import PACKAGES

LONG = load_model(Path(__file__).with_name("long_names.py"))


def article(body):
    preamble = r"\documentclass{article}\pagestyle{empty}" + PACKAGES
    return preamble + r"\begin{document}" + body + r"\end{document}"


@pytest.mark.parametrize("fragment", [False, True])
def test_long_cases_are_broken_and_no_line_ends_just_inside_a_bracket(fragment):
    latex = document(LONG, "latex", fragment=fragment, only=["SV", "Nested", "Brackets"])
    assert r"\resizebox" not in latex
    assert latex.count(r"\text{if }") == 4
    assert not re.search(r"\(1 *(&|\\\\)", latex)


@needs_katex
def test_broken_cases_pass_katex():
    assert any("mtable" in mathml for mathml in katex(maths_of(document(LONG, "markdown"))))


@needs_latex
def test_long_symbols_keep_to_their_columns(tmp_path):
    text = compiled(document(LONG, "latex"), tmp_path)
    assert "however long it is" in text


@pytest.mark.slow
@needs_latex
def test_no_heading_ends_a_page_wherever_the_page_ends(tmp_path):
    fragment = document(LONG, "latex", fragment=True)
    fragment = re.sub(r"\\label\{.*?\}|\\eqref\{.*?\}", "", fragment)
    shifted = (rf"\clearpage\null\vspace{{{points}pt}}" + fragment for points in range(0, 540, 20))
    pages = compiled(article("\n".join(shifted)), tmp_path).split("\f")
    headings = (
        r"Nomenclature|Sets|Parameters|Variables|quantities|Definitions|Objective|Constraints"
    )
    assert len(pages) > 50
    assert not [page for page in pages if re.search(rf"({headings})\s*$", page)]
