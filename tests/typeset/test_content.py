import re

import pytest
from helpers import dieter, model_of
from typeset.tools import EVERY_CONSTRUCT

from dieter_dsl import ModelError, document, load_model
from dieter_dsl.language import components as parts
from dieter_dsl.typeset import check_symbols
from dieter_dsl.typeset.layout import flat, lay_out, width
from dieter_dsl.typeset.statements import statement_of, writer_for
from dieter_dsl.typeset.symbols import symbols_of

DIETER = load_model()
AWKWARD = load_model(EVERY_CONSTRUCT)
OBJECTIVE = "\nv = Variable()\n@minimize\ndef Goal():\n return v"


def bare(tex):
    """Without fonts, bracket sizes and spacing."""
    tex = re.sub(r"\\(?:text|mathit|mathcal)\{([^{}]*)\}", r"\1", flat(tex))
    return re.sub(r"\\bigg?[lr]|\\[,;]|\\quad|\s", "", tex)


@pytest.mark.parametrize(
    ("model", "name", "expected"),
    [
        (DIETER, "Z", r"minimise Z = Z^{cap} + \sum_{h \in H} W_{h} Z^{op}_{h}"),
        (DIETER, "Supply", r"\sum_{z \mid (z,n) \in M^{D}} G^{TxZ}_{z,h} + "),
        (DIETER, "MaxOutflowStorage", r"\frac{STO^{OUT}_{(n,sto),h}}{\sqrt{\rho_{(n,sto)}}} \leq"),
        (DIETER, "MarginalCost", r"{\eta_{(n,t)}}"),
        (DIETER, "RampingUpLimits", r"\forall (n,t) \in P^{ramp}, h \in H^{+} \mid \widehat{C}"),
        (DIETER, "StorageLevelEnd", r"STO^{L}_{(n,sto),h_{last}} = \sigma_{0,(n,sto)}"),
        (DIETER, "TxZones", r"\lbrace z \in N \mid NodeType_{z} = TxZone \rbrace"),
        (DIETER, "LoadChangeCost", r"\substack{(n,t) \in P^{disp} \\ if h \in H^{+}}"),
        (AWKWARD, "Window", r"\sum_{v = w - L_{min,j} + 1}^{w} on_{j,v}"),
        (AWKWARD, "Window", r"on_{Twin_{j},w \ominus 1} \leq 3"),
        (AWKWARD, "Special", r"\lor Grade_{i} = 50{\%}), x^{max}_{i} not given"),
        (AWKWARD, "crews", r"1 \leq crews_{w} \leq 12, crews_{w} \in \mathbb{Z}"),
        (AWKWARD, "alpha", r"\alpha \in \mathbb{R}, default 10^{-6}"),
    ],
)
def test_a_component_is_written_as_in_a_paper(model, name, expected):
    statement = statement_of(model.components[name], writer_for(model.components))
    assert bare(expected) in bare(statement.body + statement.quantifier)


@pytest.mark.parametrize("room", [200, 290, 400])
def test_breaking_an_equation_loses_nothing_and_keeps_to_the_room(room):
    def content(tex):
        return re.sub(r"\\times|\\cdot|[{}]", "", bare(tex))

    for model in DIETER, AWKWARD:
        writer = writer_for(model.components)
        for c in model.all(parts.ConstraintDef) + model.all(parts.ExpressionDef):
            statement = statement_of(c, writer)
            layout = lay_out(statement.body, statement.quantifier, room)
            cells = [cell for row in layout.rows for cell in row]
            whole = " ".join([*cells, layout.beside, *layout.below])
            assert content(whole) == content(statement.body + statement.quantifier)
            assert all(width(layout.rows[0][0] + right) < room + 10 for _, right in layout.rows)


def test_every_parameter_and_variable_is_in_the_nomenclature_with_unit_and_default():
    text = document(DIETER, "markdown")
    inputs = DIETER.all(parts.InputDef) + DIETER.all(parts.VariableDef)
    assert [c.name for c in inputs if f"| `{c.name}` |" not in text] == []
    assert re.search(r"`time_ratio` \|.*\| h \| 1 \|", text)
    assert re.search(r"`N_GS` \|.*\| Nodes_GasStorages \| t \| ≥ 0 \|", text)
    assert re.search(r"The same, for hydrogen stores \| Nodes_GasStorages \| currency/t", text)


def test_the_objective_comes_before_its_parts_and_checks_are_left_out():
    labels = re.findall(r"\\label\{eq:(\w+)\}", document(DIETER))
    assert labels.index("Z") < labels.index("Z_cap") < labels.index("Z_inv") < labels.index("Z_op")
    assert {c.name for c in DIETER.all(parts.ConstraintDef)} <= set(labels)
    assert {c.name for c in DIETER.all(parts.CheckDef)}.isdisjoint(labels)


def test_only_with_fragment_gives_a_bare_equation():
    lines = document(DIETER, only=["EnergyBalance"], fragment=True).splitlines()
    assert [lines[1], lines[3]] == [r"\begin{flalign}", r"\end{flalign}"] and len(lines) == 4
    assert lines[2].endswith(r"\label{eq:EnergyBalance}")


def test_what_a_variant_did_is_marked(tmp_path):
    variant = tmp_path / "storage.py"
    variant.write_text('''"""Spill."""
from dieter_dsl import *
from dieter_dsl.base import *
Spill = Variable(DemandZones, Hours, lower=0, unit="MWh")
@add_to(Demand)
def Spilled(n, h):
    return Spill[n, h]
@constraint(Nodes_Storages, replace=True)
def StorageLevelEnd(n, sto):
    return STO_L[n, sto, Hours.last] == 0
drop(MinRES)
''')
    text = document(load_model(DIETER, [variant]), "markdown")
    assert text.count(r"**StorageLevelEnd.**  **\[changed by storage\]**") == 1
    assert text.count(r"*Spilled.*  **\[added by storage\]**") == 1
    assert re.search(r"\*Demand\.\* .*extended by storage", text)
    assert "It removes `MinRES`." in text and "**MinRES.**" not in text


def test_a_component_without_tex_gets_a_symbol_that_nothing_else_has(tmp_path):
    source = (
        """
I = Set()
Plants = Set()
beta = Parameter()
x_max = Parameter()
ship_cost = Parameter()
S = Parameter()
Supply = Parameter(tex="S")
"""
        + OBJECTIVE
    )
    symbols = symbols_of(model_of(tmp_path, source).components)
    assert [symbols[name] for name in ("I", "Plants", "beta", "x_max", "ship_cost", "S")] == [
        r"\mathcal{I}",
        r"\text{Plants}",
        r"\beta",
        r"x^{\text{max}}",
        r"\mathit{ship}\_\mathit{cost}",
        r"\text{S}",
    ]


@pytest.mark.parametrize(
    ("one", "other"),
    [("x", "x"), ("x^a", "x^{a}"), ("x_a^b", "x^b_a"), (r"x^\mathrm{in}", r"x^{\text{in}}")],
)
def test_two_components_with_one_symbol_are_an_error(one, other, tmp_path):
    model = model_of(
        tmp_path, f"a = Parameter(tex={one!r})\nb = Variable(tex={other!r}){OBJECTIVE}"
    )
    with pytest.raises(ModelError, match=r"model.py:3: b has the symbol .* so has a at .*py:2"):
        check_symbols(model)
    assert dieter("check", "--model", tmp_path / "model.py").exit_code == 2


@pytest.mark.parametrize("tex", ["x^{a", "}x{", "$x$", "\tau", "x_", "5%", 7])
def test_a_broken_symbol_is_an_error_at_its_line(tex, tmp_path):
    with pytest.raises(ModelError, match=r"model.py:2: the symbol of a"):
        document(model_of(tmp_path, f"a = Parameter(tex={tex!r}){OBJECTIVE}"))


def test_a_notebook_shows_components_formulas_and_models_as_maths():
    for name in AWKWARD.components:
        assert AWKWARD[name]._repr_latex_().startswith("$$")
    assert r"\geq \alpha^{\text{Tx}}" in DIETER["EnergyBalance"]._repr_latex_()
    assert r"\frac{1}{\tau}" in (1 / DIETER["time_ratio"])._repr_latex_()
    assert "<math" in DIETER._repr_html_()


def test_a_notebook_shows_a_component_that_is_in_no_model_yet():
    namespace = {}
    exec(EVERY_CONSTRUCT.read_text("utf-8"), namespace)
    for name in AWKWARD.components:
        assert namespace[name]._repr_latex_() == AWKWARD[name]._repr_latex_()


def test_an_underscore_that_dodges_a_keyword_is_not_shown(tmp_path):
    model = model_of(tmp_path, "lambda_ = Parameter()\nyield_ = Parameter()" + OBJECTIVE)
    symbols = symbols_of(model.components)
    assert (symbols["lambda_"], symbols["yield_"]) == (r"\lambda", r"\mathit{yield}")


def test_the_notation_says_that_a_lag_counts_steps():
    assert "counts steps" in document(DIETER, "markdown")
    assert "counts steps" not in document("transport", "markdown")
