import html
import re
import xml.etree.ElementTree as ElementTree

import pytest
from helpers import ROOT, dieter
from markdown_it import MarkdownIt
from typeset.tools import EVERY_CONSTRUCT, compiled, katex, maths_of, needs_katex, needs_latex

from dieter_dsl import diff, document, load_model
from dieter_dsl.language.components import ConstraintDef
from dieter_dsl.language.loading import shipped_models, shipped_variants
from dieter_dsl.typeset.latex import PACKAGES

DIETER = load_model()
AWKWARD = load_model(EVERY_CONSTRUCT)
AWKWARD_LABEL = "a_b%&#$\\{c}"


@pytest.fixture(scope="module")
def shipped():
    """Every shipped model, and what each shipped variant changes."""
    models = [load_model(name) for name in shipped_models()]
    diffs = [diff(DIETER, load_model(DIETER, [name])) for name in shipped_variants()]

    def documents(format, **options):
        return [document(model, format, **options) for model in [*models, AWKWARD]] + [
            changes.document(format, **options) for changes in diffs
        ]

    return documents


def text_of(markup):
    return html.unescape(re.sub("<[^>]*>", "", markup))


@pytest.mark.slow
@needs_latex
def test_dieter_compiles_within_its_margins_and_shows_every_constraint(tmp_path):
    text = compiled(document(DIETER), tmp_path)
    assert [c.name for c in DIETER.all(ConstraintDef) if f"{c.name}." not in text] == []


@pytest.mark.slow
@needs_latex
def test_all_that_is_shipped_fits_a_narrow_article_as_fragments(shipped, tmp_path):
    parts = [
        re.sub(r"\{eq:", f"{{eq{number}:", fragment)
        for number, fragment in enumerate(shipped("latex", fragment=True))
    ]
    start = rf"\documentclass{{article}}{PACKAGES}\begin{{document}}\section{{Appendix}}"
    assert "Nomenclature" in compiled("\n".join([start, *parts, r"\end{document}"]), tmp_path)


@needs_latex
def test_awkward_text_prints_as_the_same_characters_in_a_pdf(tmp_path):
    text = re.sub(r"\s", "", compiled(document(AWKWARD), tmp_path))
    assert "construct&100%ofthe#1{awkward}$text$\\" in text
    assert "<b>x</b>a_b" in text and AWKWARD_LABEL in text and "(U+4E2D)" in text


@pytest.mark.slow
@needs_katex
def test_the_maths_of_all_that_is_shipped_passes_katex(shipped):
    formulas = [tex for markdown in shipped("markdown") for tex in maths_of(markdown)]
    rendered = katex(formulas)
    assert len(rendered) > 250
    shown = [re.sub(r"\s", "", text_of(markup)) for markup in rendered]
    assert any(AWKWARD_LABEL in text for text in shown)
    assert any("\N{NO-BREAK SPACE}given" in markup for markup in rendered)


@pytest.mark.slow
def test_markdown_keeps_to_what_github_renders(shipped):
    for markdown in shipped("markdown"):
        formulas = maths_of(markdown)
        assert not re.search(
            r"[|<>`]|\\(operatorname|tag|phantom)|\\\\$", "\n".join(formulas), re.M
        )
        # Pages with a few hundred formulas more are reported to stop rendering part-way.
        assert len(formulas) < 350


def test_awkward_text_stays_text_in_markdown():
    markup = MarkdownIt("commonmark").enable("table").render(document(AWKWARD, "markdown"))
    assert AWKWARD.heading.title in text_of(markup) and AWKWARD.heading.doc in text_of(markup)
    assert "<td>Items, 100% &amp; &lt;more&gt; | less</td>" in markup


@pytest.mark.slow
def test_html_is_well_formed_and_all_its_maths_is_mathml(shipped):
    for fragment in shipped("html", fragment=True):
        root = ElementTree.fromstring(re.sub("<wbr>|&ApplyFunction;", "", fragment))
        assert all(code.text.isidentifier() for code in root.iter("code"))
        assert all(div.find("math") is not None for div in root.findall(".//*[@class='formula']"))
        anchors = {f"#{element.get('id')}" for element in root.iter()}
        assert {link.get("href") for link in root.iter("a")} <= anchors


def test_an_html_page_needs_nothing_else_and_keeps_text_as_text():
    page = document(AWKWARD, "html")
    assert not re.search("<script|<link|https?:|url\\(", page)
    assert f"<h1>{html.escape(AWKWARD.heading.title)}</h1>" in page


def test_the_formulation_in_the_manual_is_up_to_date():
    committed = (ROOT / "docs" / "formulation.md").read_text("utf-8")
    assert committed == document(DIETER, "markdown"), "run `python make.py docs`"


@pytest.mark.slow
def test_dieter_docs_prints_or_writes_in_the_format_of_the_suffix(tmp_path):
    assert dieter("docs").stdout == document(DIETER, "latex")
    assert dieter("docs", "--out", tmp_path / "new" / "a.md").exit_code == 0
    assert (tmp_path / "new" / "a.md").read_text("utf-8") == document(DIETER, "markdown")


@needs_latex
def test_a_pdf_is_the_only_file_that_latex_leaves(tmp_path):
    assert dieter("docs", "--only", "Z", "--out", tmp_path / "z.pdf").exit_code == 0
    assert [path.read_bytes()[:4] for path in tmp_path.iterdir()] == [b"%PDF"]


@needs_latex
def test_a_symbol_that_latex_refuses_is_quoted_and_the_old_file_is_kept(tmp_path):
    model, pdf = tmp_path / "model.py", tmp_path / "paper.pdf"
    model.write_text(
        EVERY_CONSTRUCT.read_text("utf-8").replace(r"L_\text", r"\oops_\text"), "utf-8"
    )
    pdf.write_text("earlier")
    run = dieter("docs", "--model", model, "--out", pdf)
    assert run.exit_code == 2 and r"\oops" in run.stderr and pdf.read_text() == "earlier"


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--out", "a.pdf"], "apt install texlive"),
        (["--format", "pdf"], "--out FILE.pdf"),
        (["--format", "markdwn"], "did you mean 'markdown'?"),
        (["--out", "a.docx"], "names no format"),
        (["--out", "a.pdf", "--format", "latex"], "not the name of a latex file"),
        (["--out", "model.py", "--format", "latex"], "not the name of a latex file"),
        (["--out", "a.pdf", "--fragment"], "cannot be a fragment"),
        (["--out", ".", "--format", "html"], "cannot be written"),
        (["--only", "EnergyBalanse"], "did you mean 'EnergyBalance'?"),
    ],
)
def test_a_bad_request_is_explained_and_writes_nothing(arguments, said, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))
    run = dieter("docs", *arguments)
    assert run.exit_code == 2 and said in run.stderr
    assert list(tmp_path.iterdir()) == []
