"""A name that Python has given away, or given twice, never changes a number in silence."""

import textwrap

import pytest
from helpers import model_of

import dieter_dsl
from dieter_dsl import ModelError, Parameter, add_to, constraint, load_model

GAIN = "@maximize\ndef Gain():\n    return {}\n"


def notebook(*cells):
    names = {}
    for cell in "from dieter_dsl import *", *cells:
        exec(textwrap.dedent(cell), names)
    return names


def optimum(source):
    return dieter_dsl.solve(model=load_model(source)).objective


@pytest.mark.parametrize(
    "cell",
    [
        "xs = []\nfor cap in (1, 10):\n    v = Variable(upper=cap)\n    xs.append(v)",
        "xs = []\nfor cap in (1, 1):\n    v = Variable(upper=cap)\n    xs.append(1 * v)",
        "v = Variable(upper=1)\nxs = [v]\nv = Variable(upper=10)\nxs.append(v)",
        "xs = [Variable(upper=cap, name='v') for cap in (1, 10)]",
        "def new(cap):\n    v = Variable(upper=cap)\n    return v\nxs = [new(1), new(10)]",
        "y = Variable(upper=1)\nxs = []\nfor k in (1, 10):\n"
        "    v = Parameter(default=k)\n    xs.append(v * y)",
    ],
)
def test_two_components_of_one_name_are_refused(cell):
    names = notebook(cell, GAIN.format("xs[0] + xs[1]"))
    for source in names, [names["Gain"]]:
        with pytest.raises(ModelError, match="two components share the name v"):
            load_model(source)


def test_two_functions_do_not_share_their_local_components():
    block = "def {0}():\n    x = Variable(upper={1})\n    @expression\n"
    block += "    def {0}_part():\n        return x\n    return {0}_part\n{0} = {0}()"
    names = notebook(block.format("a", 1), block.format("b", 10), GAIN.format("a + b"))
    with pytest.raises(ModelError, match="share the name x"):
        load_model([names["Gain"]])


def test_components_that_a_loop_names_are_kept_apart():
    cell = "xs = [Variable(upper=cap, name=f'v{cap}') for cap in (1, 10)]"
    assert optimum(notebook(cell, GAIN.format("xs[0] + xs[1]"))) == 11


def test_a_cell_that_is_run_again_revises_its_declarations():
    first = "I = Set(members=['a'])\nx = Variable(I, upper={})"
    gain = GAIN.format("Sum(p[i] * x[i] for i in I)")
    cells = first.format(1), "p = Parameter(I, default=2)", gain, first.format(5)
    assert optimum(notebook(*cells)) == 10
    assert optimum([notebook(*cells, gain)["Gain"]]) == 10


def test_rows_that_a_loop_declares_under_one_name_are_refused_unless_each_is_loaded():
    start = "x = Variable()\n" + GAIN.format("x")
    loop = "for cap in (1, 10):\n    @constraint\n    def Row():\n        return x <= cap\n"
    with pytest.raises(ModelError, match="only the last would count"):
        load_model(notebook(start, loop))
    models = notebook(start, f"models = []\n{loop}    models.append(load_model(globals()))")[
        "models"
    ]
    assert [optimum(model) for model in models] == [1, 10]


ROW = "@constraint\ndef Row():\n    return x <= 0.5\n"
REBINDING = "p = Parameter(default=2)\nx = Variable(upper=1)\n" + GAIN.format("p * x")


@pytest.mark.parametrize(
    "line",
    ["p = 7", "p *= 2", "import numpy; p = numpy.int64(7)", "x = 1.5", "Gain = 2", ROW + "Row = 5"],
)
def test_a_value_that_is_assigned_to_a_component_is_refused(line, tmp_path):
    with pytest.raises(ModelError, match="does not change the model"):
        load_model(notebook(REBINDING, line))
    with pytest.raises(ModelError, match="does not change the model"):
        model_of(tmp_path, REBINDING + line)


def test_a_variant_s_function_is_held_to_the_rules_of_a_file():
    def rebinding(base):
        fee = Parameter(default=2)

        @add_to(base.Cost)
        def Fee():
            return fee

        fee = 7

    def forgetful(base):
        fee = Parameter(default=2)
        budget = base.Cost + fee <= 100  # noqa: F841

    with pytest.raises(ModelError, match="assigning to fee"):
        load_model("transport", [rebinding])
    with pytest.raises(ModelError, match="thrown away") as caught:
        load_model("transport", [forgetful])
    assert caught.value.faults[0].source.startswith("budget =")


def test_a_variant_s_list_cannot_take_a_name_of_the_model_unawares():
    model = load_model("transport")
    Ship = dieter_dsl.Variable(upper=1)

    @constraint
    def Row():
        return Ship >= 1

    with pytest.raises(ModelError, match="already has the variable Ship"):
        load_model(model, [[Row]])


def test_a_variant_can_ask_what_the_model_has():
    def careful(base):
        assert hasattr(base, "Cost") and not hasattr(base, "Emissions")
        dieter_dsl.drop(base.MeetDemand)

    assert "MeetDemand" not in load_model("transport", [careful])


def test_a_row_in_a_model_s_list_must_be_a_constraint():
    names = notebook(REBINDING, ROW)
    for stray in names["x"] <= 0.5, [names["Row"]]:
        with pytest.raises(ModelError, match=r"constrains nothing|not part of the model"):
            load_model([names["Gain"], stray])


def test_python_s_own_comparisons_are_no_rows(tmp_path):
    plain = "import sys\nNEW = sys.version_info >= (3, 12)\ndef is_big(n):\n    return n > 3\n"
    assert optimum(model_of(tmp_path, plain + REBINDING)) == 2
    hidden = "@constraint\ndef Row():\n    e = 2 * x\n    low = e >= 1\n    return e <= 2"
    with pytest.raises(ModelError, match="thrown away"):
        model_of(tmp_path, REBINDING + hidden)


@pytest.mark.parametrize(
    ("cell", "said"),
    [
        ("p = {'a': 7}", "assigning to p"),
        ("Limit = x <= 0.5", "constrains nothing"),
        (ROW + "rows = [Row]\ndel Row", "only inside rows"),
    ],
)
def test_what_a_notebook_may_have_meant_for_the_model_is_warned_of(cell, said):
    (warning,) = dieter_dsl.solve(model=notebook(REBINDING, cell)).warnings
    assert said in str(warning)


def test_a_list_is_warned_of_a_value_that_the_notebook_assigned():
    (warning,) = notebook(REBINDING, "p = 7\nmodel = load_model([Gain])")["model"].warnings
    assert "assigning to p" in warning.what


def test_a_function_can_make_several_models_before_any_is_loaded():
    body = "x = Variable()\n@constraint\ndef Row():\n    return x <= cap\n" + GAIN.format("x")
    made = notebook("def made(cap):\n" + textwrap.indent(f"{body}return locals()", "    "))["made"]
    assert [optimum(names) for names in (made(1), made(10))] == [1, 10]
