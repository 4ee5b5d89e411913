"""What a variant replaces can still be named, and a row that follows a replacement is told of."""

import pytest
from helpers import dieter, model_of, write_model

import dieter_dsl
from dieter_dsl import ModelError, add_to, constraint, load_model, minimize, original
from dieter_dsl.language.shipped import shipped_variants
from dieter_dsl.language.storing import from_plain, to_plain

MODEL = """
rate = Parameter(default=3)
build = Variable(lower=0)
buy = Variable(lower=0)
@constraint
def Need():
    return build + buy >= 10
@expression
def Z_inv():
    return build
@expression
def Z_op():
    return rate * buy
@minimize(tex="Z")
def Z():
    return Z_inv + Z_op
"""
LEAST_BUILT = "@minimize(replace=True)\ndef Z():\n    return Z_inv\n"
FEE = "@add_to(Z)\ndef Fee():\n    return 4\n"


def row(formula):
    return f"@constraint\ndef Budget():\n    return {formula}\n"


def varied(tmp_path, *sources):
    files = [
        write_model(tmp_path, f"from dieter_dsl.base import *\n{source}", f"v{number}.py")
        for number, source in enumerate(sources)
    ]
    return load_model(model_of(tmp_path, MODEL), files)


@pytest.mark.parametrize(
    "sources",
    [
        [row("Z <= 20") + LEAST_BUILT],
        [LEAST_BUILT + row("Z <= 20")],
        [row("Z <= 20"), LEAST_BUILT],
        [row("Z_op <= 20") + "@expression(replace=True)\ndef Z_op():\n    return buy"],
        [row("rate * buy <= 20") + "@parameter(replace=True)\ndef rate():\n    return 5"],
    ],
)
def test_a_row_that_follows_a_replacement_is_named_wherever_the_model_is_shown(sources, tmp_path):
    model = varied(tmp_path, *sources)
    (warning,) = dieter_dsl.solve(model=model).warnings
    assert "Budget uses" in str(warning) and "original(" in str(warning)
    changes = dieter_dsl.diff(model.base, model)
    for text in repr(model), str(changes), changes.document("html"), dieter_dsl.document(model):
        assert "Warning" in text


@pytest.mark.parametrize("command", ["check", "solve", "diff"])
def test_each_command_warns_of_such_a_row(command, tmp_path):
    varied(tmp_path, row("Z <= 20") + LEAST_BUILT)
    (tmp_path / "case").mkdir()
    (tmp_path / "case" / "case.toml").write_text("rate = 3", "utf-8")
    case = [tmp_path / "case"] if command == "solve" else []
    ran = dieter(command, *case, "--model", tmp_path / "model.py", "--variant", tmp_path / "v0.py")
    assert ran.exit_code == 0 and "Budget uses Z, which v0 replaces" in ran.output


def test_a_row_below_a_replacement_means_it(tmp_path):
    source = "@expression(replace=True)\ndef Z_op():\n    return buy\n" + row("Z_op <= 20")
    assert not varied(tmp_path, source).warnings


@pytest.mark.parametrize(
    ("sources", "objective"),
    [
        ([row("original(Z) <= 20") + LEAST_BUILT], 5),
        ([LEAST_BUILT + row("original(Z) + 0 * original(Z) <= 20")], 5),
        ([LEAST_BUILT, row("original(Z) <= 20"), FEE], 7 + 4),
        (["@minimize(replace=True)\ndef Z():\n    return 2 * original(Z)", FEE], 2 * (10 + 4)),
        (
            ["drop(Z)\n@maximize\ndef Bought():\n    return buy\n" + row("original(Z) <= 20"), FEE],
            3,
        ),
        (["@expression(replace=True)\ndef Z_inv():\n    return 2 * original(Z_inv)"], 20),
        (["@parameter(replace=True)\ndef rate():\n    return original(rate) / 6"], 5),
    ],
)
def test_the_original_is_what_is_replaced_with_the_terms_added_to_it(sources, objective, tmp_path):
    model = varied(tmp_path, *sources)
    assert not model.warnings
    for copy in model, from_plain(to_plain(model)):
        assert dieter_dsl.solve(model=copy).objective == pytest.approx(objective)
    assert "orig" in dieter_dsl.document(model)


def test_a_function_and_a_list_have_the_original_and_the_warning_too(tmp_path):
    model = model_of(tmp_path, MODEL)

    def declared(base, name):
        @minimize(replace=True)
        def Z():
            return base["Z_inv"]

        @constraint
        def Budget():
            return name(base["Z"]) <= 20

        return [Z, Budget]

    for name, objective, warnings in (original, 5, 0), (lambda z: z, 0, 1):
        for variant in declared(model, name), lambda _, name=name: declared(model, name):
            result = dieter_dsl.solve(model=model, variants=[variant])
            assert (result.objective, len(result.warnings)) == (objective, warnings)


def test_data_can_be_scaled_where_it_is_read():
    def doubled(base):
        @dieter_dsl.parameter(base.Plants, base.Markets, replace=True)
        def Distance(i, j):
            return 2 * original(base.Distance)[i, j]

    result = dieter_dsl.solve("transport", "transport", variants=[doubled])
    assert result.objective == pytest.approx(2 * 153.675) and not result.warnings


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("@minimize(replace=True)\ndef Z():\n    return 2 * Z", r"write original\(Z\)"),
        (row("original(buy) <= 1"), "has no original"),
        (row("original(2 * Z) <= 1"), "without indices"),
        (row("buy <= original(rate)"), "still read from the data"),
        ("Z_original = Variable()\n" + row("original(Z) <= 1"), "taken"),
    ],
)
def test_a_mistake_with_an_original_is_explained(source, said, tmp_path):
    with pytest.raises(ModelError, match=said):
        varied(tmp_path, source)


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("@expression\ndef Tax():\n    return 2 * buy", "nothing uses the expression Tax"),
        ("Rate = Parameter(default=5)", "nothing uses the parameter Rate"),
        ("sell = Variable()", "sell is in no constraint"),
        (row("buy <= rate.where(rate > 5)"), "on the right side alone"),
        ("drop(Z)", "no objective"),
    ],
)
def test_a_declaration_that_may_not_do_what_was_meant_is_warned_of(source, said, tmp_path):
    (warning,) = varied(tmp_path, source).warnings
    assert said in warning.what


def test_a_model_without_an_objective_finds_a_point_and_can_be_given_one(tmp_path):
    model = model_of(tmp_path, "x = Variable(integer=True)\n" + row("2 * x == 6"))
    result = dieter_dsl.solve(model=model)
    assert (result.status, result.objective, result.scalar("x")) == ("optimal", 0, 3)
    assert "any point that meets the constraints" in dieter_dsl.document(model)

    def cheapest(base):
        @minimize
        def Cost():
            return base.x

        @add_to(Cost)
        def Fee():
            return 1

    result = dieter_dsl.solve(model=model, variants=[cheapest])
    assert result.objective == 4 and not result.warnings


@pytest.mark.slow
def test_nothing_that_is_shipped_is_warned_of():
    model = load_model("dieter")
    assert [w for name in shipped_variants() for w in load_model(model, [name]).warnings] == []
