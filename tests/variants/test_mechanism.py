"""How a variant changes a model, on a bakery whose optimum is plain to see."""

import copy
import pickle
import sys
import textwrap

import polars as pl
import pytest
from helpers import dieter, dieter_json, write_model
from pytest import approx

from dieter_dsl import ModelError, Parameter, Variable, add_to, constraint, drop, load_model, solve

# Rye costs 2 and wheat 3. Each oven bakes 6, and 10 are needed: 6 * 2 + 4 * 3 = 24.
BAKERY = '''
Ovens = Set(table="ovens", key="Oven", index="o")
Price = Parameter(Ovens, column="Tariff")
Size = Parameter(Ovens, default=6, unit="loaf", tex="s")
Need = Parameter(default=10, unit="loaf")
Bake = Variable(Ovens, lower=0, unit="loaf")

@subset(Ovens)
def Lit(o):
    return Price[o] > 0

@parameter(Ovens)
def UnitCost(o):
    return Price[o]

@expression
def Supply():
    return Sum(Bake[o] for o in Lit)

@minimize
def Cost():
    return Sum(UnitCost[o] * Bake[o] for o in Ovens)

@constraint(Ovens)
def Fits(o):
    return Bake[o] <= Size[o]

@constraint
def Enough():
    return Supply >= Need

@check(Ovens, warn=True)
def IsCheap(o):
    """{o} is dear."""
    return Price[o] < 3

@report
def Loaves():
    return Supply
'''
CASE = {"ovens": {"Oven": ["rye", "wheat"], "Tariff": [2, 3]}}
BUYING = """
Buy = Variable(lower=0, upper=3, unit="loaf")
@add_to(Supply)
def Bought():
    return Buy
@add_to(Cost)
def Bill():
    return Buy
"""  # 3 are bought at 1: 3 + 6 * 2 + 1 * 3 = 18
NO_LIMIT = "drop(Fits)"


@pytest.fixture
def bakery(tmp_path):
    return load_model(write_model(tmp_path, BAKERY))


@pytest.fixture
def variant(tmp_path):
    """Writes a variant file. Its own text starts on line 3."""

    def write(source, name="change"):
        source = "from dieter_dsl.base import *\n" + textwrap.dedent(source).lstrip("\n")
        return write_model(tmp_path, source, f"{name}.py")

    return write


def solved(model, *variants):
    case = {name: pl.DataFrame(columns) for name, columns in CASE.items()}
    return solve(case, model, variants=variants, time_limit=30)


def formula(decorator, signature, body):
    return f"@{decorator}\ndef {signature}:\n    return {body}\n"


CHANGES = {
    "adds a constraint": (formula("constraint", "Half()", 'Bake["rye"] <= Need / 2'), 25),
    "adds a variable and terms": (BUYING, 18),
    "adds a set and a parameter": (
        'Small = Set(o for o in Ovens)\nLeast = Parameter(default=5, unit="loaf")\n'
        + formula("constraint(Small)", "Warm(o)", "Bake[o] >= Least"),
        25,
    ),
    "replaces a constraint": (
        formula("constraint(replace=True)", "Enough()", "Supply >= Need / 2"),
        10,
    ),
    "replaces a variable": ("Bake = Variable(Ovens, lower=5, replace=True)", 25),
    "replaces a setting": ("Need = Parameter(default=7, replace=True)", 15),
    "replaces a parameter, from the same column": (
        "Price = Parameter(Ovens, default=9, replace=True)",
        24,
    ),
    "replaces a derived parameter": (
        formula("parameter(Ovens, replace=True)", "UnitCost(o)", "Price[o] + 1"),
        34,
    ),
    "turns data into a formula": (
        formula("parameter(Ovens, replace=True)", "Size(o)", "0.8 * Need"),
        22,
    ),
    "turns data into a decision": ("Size = Variable(Ovens, upper=9, replace=True)", 21),
    "replaces a set": (
        formula("subset(Ovens, replace=True)", "Lit(o)", "Price[o] > 2") + NO_LIMIT,
        30,
    ),
    "replaces an expression": (
        formula("expression(replace=True)", "Supply()", "Sum(2 * Bake[o] for o in Ovens)"),
        10,
    ),
    "replaces the objective": (formula("maximize(replace=True)", "Cost()", "Supply"), 12),
    "drops the objective for another": (
        "drop(Cost)\n" + formula("minimize", "Work()", "Supply"),
        10,
    ),
    "drops a constraint": (NO_LIMIT, 20),
    "drops a parameter with its user": ('drop("Size", Fits)', 20),
    "drops a set and an expression": (
        "drop(Lit, Supply, Loaves)\n"
        + formula("constraint(replace=True)", "Enough()", 'Bake["wheat"] >= Need / 2'),
        15,
    ),
    "drops a variable": (
        "drop(Bake, Fits)\nMake = Variable(unit='loaf')\n"
        + formula("expression(replace=True)", "Supply()", "Make")
        + formula("minimize(replace=True)", "Cost()", "4 * Make"),
        40,
    ),
}


@pytest.mark.parametrize(("source", "optimum"), CHANGES.values(), ids=CHANGES)
def test_users_follow_a_change_and_the_base_stays_as_it_was(bakery, variant, source, optimum):
    before = copy.deepcopy(dict(bakery.components))
    assert solved(bakery, variant(source)).objective == approx(optimum)
    assert bakery.components == before
    assert load_model(bakery, [variant(source)]).base.components == before


def test_reports_follow_and_can_be_replaced_or_dropped(bakery, variant):
    assert solved(bakery, variant(BUYING)).value("Loaves").item() == approx(10)
    doubled = variant(formula("report(replace=True)", "Loaves()", "2 * Supply"))
    assert solved(bakery, doubled).value("Loaves").item() == approx(20)
    assert "Loaves" not in load_model(bakery, [variant("drop(Loaves)")])


def test_checks_can_be_replaced_or_dropped(bakery, variant):
    assert len(solved(bakery).warnings) == 1
    assert solved(bakery, variant("drop(IsCheap)")).warnings == []
    stricter = formula("check(Ovens, warn=True, replace=True)", "IsCheap(o)", "Price[o] < 1")
    assert len(solved(bakery, variant(stricter)).warnings) == 2


def test_a_replacement_keeps_the_place_symbol_and_unit(bakery, variant):
    model = load_model(bakery, [variant("Size = Parameter(Ovens, default=7, replace=True)")])
    assert list(model.components) == list(bakery.components)
    assert (model.component("Size").tex, model.component("Size").unit) == ("s", "loaf")


MISTAKES = {
    "replacing what is not there": (
        formula("constraint(replace=True)", "Enuogh()", "Supply >= Need"),
        3,
        "no Enuogh to replace",
        "'Enough'",
    ),
    "dropping what is not there": ('drop("Fit")', 3, "no Fit to drop", "'Fits'"),
    "dropping an unknown name": ("drop(Fitts)", 3, "Fitts", "did you mean Fits?"),
    "importing what is not there": ("from dieter_dsl.base import Suply", 3, "no Suply", "'Supply'"),
    "redefining a constraint": (
        formula("constraint", "Enough()", "Supply >= Need"),
        3,
        "already has the constraint Enough",
        "replace=True",
    ),
    "redefining a parameter": (
        "Need = Parameter(default=3)",
        3,
        "already has the parameter Need",
        "replace=True",
    ),
    "assigning a number": ("drop(Fits)\nNeed = 3", 4, "does not change the model", "--set"),
    "leaving out the decorator": (
        "drop(Fits)\ndef Supply():\n    return Need",
        4,
        "hides the model's Supply",
        "replace=True",
    ),
    "declaring twice": (
        "Buy = Variable()\nBuy = Variable()",
        4,
        "already declared or dropped Buy",
        "keep one",
    ),
    "dropping and replacing": (
        "drop(Need)\nNeed = Parameter(replace=True)",
        4,
        "already declared or dropped Need",
        "needs no drop",
    ),
    "adding to a constraint": (
        formula("add_to(Enough)", "More()", "Need"),
        3,
        "not a named expression",
        "replace=True",
    ),
    "adding to what is dropped": (
        "drop(Supply, Enough, Loaves)\n" + formula("add_to(Supply)", "More()", "Need"),
        4,
        "More still uses Supply",
        "drop or replace More",
    ),
    "a second objective": (
        formula("minimize", "Work()", "Supply"),
        3,
        "second objective",
        "drop it",
    ),
    "building on a variant that is not given": (
        "drop(G_INF)",
        3,
        "G_INF",
        "variant unserved_energy declares it",
    ),
}


@pytest.mark.parametrize(("source", "line", "what", "fix"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_is_an_error_at_its_line_before_any_data(
    bakery, variant, source, line, what, fix
):
    with pytest.raises(ModelError) as caught:
        solve("no such case", bakery, variants=[variant(source)])
    (fault,) = caught.value.faults
    assert fault.where.endswith(f"change.py:{line}")
    assert what in fault.what
    assert fix in fault.fix


def test_dropping_what_is_in_use_names_each_user_and_the_drop(bakery, variant):
    with pytest.raises(ModelError) as caught:
        solve("no such case", bakery, variants=[variant("drop(Supply)")])
    assert [fault.what.split()[0] for fault in caught.value.faults] == ["Enough", "Loaves"]
    assert all("change.py:3" in fault.what for fault in caught.value.faults)
    assert caught.value.faults[0].source == "return Supply >= Need"


def test_a_replacement_that_no_longer_fits_its_users_is_an_error(bakery, variant):
    with pytest.raises(ModelError, match="in Fits, Size takes 0 indices"):
        load_model(bakery, [variant("Size = Parameter(default=1, replace=True)")])


def test_a_variant_that_forgets_to_import_the_model_is_told_how(bakery, tmp_path):
    with pytest.raises(ModelError, match=r"from dieter_dsl\.base import \*"):
        load_model(bakery, [write_model(tmp_path, NO_LIMIT, "bare.py")])


@pytest.mark.parametrize(
    "second", [NO_LIMIT, formula("constraint(Ovens, replace=True)", "Fits(o)", "Bake[o] <= Need")]
)
@pytest.mark.parametrize("order", [1, -1])
def test_two_variants_that_alter_one_component_conflict(bakery, variant, second, order):
    first = formula("constraint(Ovens, replace=True)", "Fits(o)", "Bake[o] <= 2 * Size[o]")
    with pytest.raises(ModelError, match="conflict: both replace or drop Fits") as caught:
        load_model(bakery, [variant(first, "one"), variant(second, "two")][::order])
    assert "one.py:3" in str(caught.value)
    assert "two.py:3" in str(caught.value)


def test_two_variants_cannot_add_one_name_but_may_drop_one(bakery, variant):
    with pytest.raises(ModelError, match="the variant one already has the variable Buy"):
        load_model(bakery, [variant("Buy = Variable()", name) for name in ("one", "two")])
    assert solved(bakery, variant(NO_LIMIT, "one"), variant(NO_LIMIT, "two")).objective == approx(
        20
    )


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("other", "optimum"),
    [
        (
            formula("expression(replace=True)", "Supply()", "Sum(2 * Bake[o] for o in Ovens)"),
            6 * 2 / 2 + 4,
        ),
        (formula("constraint", "BuyLittle()", "Buy <= Need / 10"), 1 + 12 + 9),
        ("Buy = Variable(lower=0, upper=10, replace=True)", 10),
        (formula("expression(replace=True)", "Bill()", "2.5 * Buy"), 7.5 + 12 + 3),
        (formula("add_to(Bill)", "Tax()", "Buy / 2"), 4.5 + 12 + 3),
        ("drop(Bill)", 12 + 3),
    ],
    ids=[
        "replaces its target",
        "uses",
        "replaces",
        "replaces a term",
        "adds to a term",
        "drops a term",
    ],
)
def test_a_variant_builds_on_another_in_either_order(bakery, variant, other, optimum, order):
    variants = [variant(BUYING, "buying"), variant(other, "other")][::order]
    assert solved(bakery, *variants).objective == approx(optimum)


def test_variants_apply_in_stages_as_they_do_at_once(bakery, variant):
    first, second = variant(BUYING, "buying"), variant(NO_LIMIT)
    staged = load_model(load_model(bakery, [first]), [second])
    assert staged.components == load_model(bakery, [first, second]).components
    assert solved(staged).objective == approx(3 + 7 * 2)


def test_a_variant_can_be_a_folder(bakery, variant, tmp_path):
    (tmp_path / "shop").mkdir()
    variant(BUYING, "shop/buying")
    variant(
        "from .buying import Buy\n" + formula("constraint", "Few()", "Buy <= Need / 10"),
        "shop/rules",
    )
    assert solved(bakery, tmp_path / "shop").objective == approx(22)


def test_a_variant_can_be_a_function_of_the_base(bakery):
    def buying(base):
        """Bread is bought in."""
        Buy = Variable(lower=0, upper=3, unit="loaf")

        @add_to(base.Supply)
        def Bought():
            return Buy

    result = solved(bakery, buying)
    assert result.objective == approx(15)
    assert result.manifest["variants"] == ["buying"]
    assert result.model.variants[0].section.title == "Bread is bought in"


def test_a_slip_in_a_function_is_an_error_with_the_nearest_name(bakery):
    with pytest.raises(ModelError, match=r"(?s)test_mechanism\.py:\d+: .*no Fit\..*'Fits'"):
        load_model(bakery, [lambda base: drop(base.Fit)])


def test_a_variant_can_be_declarations_and_brings_what_they_use(bakery):
    Most = Parameter(default=5, unit="loaf")

    @constraint
    def Cap():
        return bakery["Bake"]["rye"] <= Most

    assert solved(bakery, Cap).objective == approx(25)
    assert solved(bakery, [Cap, drop("Fits")], [Most, drop("Loaves")]).objective == approx(25)
    assert solved(bakery, [drop("Fits")]).objective == approx(20)


def test_a_notebooks_globals_are_a_variant_even_of_a_model_loaded_again(bakery, tmp_path):
    cells = {"model": bakery}
    exec("from dieter_dsl import *\nSupply, Cost = model['Supply'], model['Cost']" + BUYING, cells)
    assert solved(tmp_path / "model.py", cells).objective == approx(18)


@pytest.mark.parametrize(
    ("variants", "message"),
    [
        (["cyclic_storge"], "did you mean 'cyclic_storage'"),
        (["cyclic_storage"], "meant for this model"),
        ([3], "is not a variant"),
        ([[drop("Fits"), "cyclic_storage"]], "is no declaration"),
        ([[]], "declares and drops nothing"),
    ],
)
def test_what_is_no_variant_of_the_model_is_refused(bakery, variants, message):
    with pytest.raises(ModelError, match=message):
        load_model(bakery, variants)


def test_a_variant_given_twice_is_refused(bakery, variant):
    with pytest.raises(ModelError, match="two variants are named change"):
        load_model(bakery, [variant(NO_LIMIT)] * 2)


def test_the_base_exists_only_in_a_variant_and_does_not_trip_other_tools(bakery, variant):
    load_model(bakery, [variant(NO_LIMIT)])
    with pytest.raises(ModelError, match="only while a variant is being applied"):
        from dieter_dsl.base import Bake  # noqa: F401
    assert not hasattr(sys.modules["dieter_dsl.base"], "Bake")
    assert pickle.whichmodule(object(), "anything") == "__main__"
    with pytest.raises(ModelError, match="outside the model's folder"):
        load_model(variant(NO_LIMIT))


@pytest.mark.slow
def test_a_shipped_variant_applies_to_an_edited_copy_of_the_model(tmp_path):
    dieter("init", tmp_path)
    command = "solve", tmp_path / "case", "--hours", 4, "--variant", "unserved_energy"
    cheap = "--set", "ValueOfLostLoad=1"
    shipped = dieter_json(*command, *cheap)["objective"]
    costs = tmp_path / "model" / "costs.py"
    edited = costs.read_text().replace("return Z_cap + Sum(", "return Z_cap + 2 * Sum(")
    costs.write_text(edited)
    doubled = dieter_json(*command, *cheap, "--model", tmp_path / "model")["objective"]
    # The lost load and the running costs weigh double, and the fixed part does not.
    assert shipped < doubled <= 2 * shipped * (1 + 1e-9)
    assert costs.read_text() == edited


@pytest.mark.parametrize("command", [["check"], ["docs"], ["diff"], ["build", "x"], ["solve", "x"]])
def test_every_command_refuses_a_bad_variant_with_exit_code_2(variant, command):
    outcome = dieter(*command, "--variant", variant('drop("StorageLevelEnds")'))
    assert outcome.exit_code == 2
    assert "did you mean 'StorageLevelEnd'" in outcome.stderr


def test_a_function_cannot_assign_to_the_base(bakery):
    def hungry(base):
        base.Need = 20
        drop(base.Lit)

    with pytest.raises(ModelError, match="assigning to Need does not change"):
        load_model(bakery, [hungry])


def test_lambdas_are_numbered_like_other_nameless_variants():
    model = load_model("dieter", [lambda m: drop(m.MinRES), lambda m: drop(m.OperatingReserve)])
    assert [variant.name for variant in model.variants] == ["variant_1", "variant_2"]


@pytest.mark.parametrize(("loaves", "cost"), [(5, 25), (7, None)])
def test_a_variable_can_be_fixed_by_making_it_a_parameter(bakery, variant, loaves, cost):
    fixed = variant(f'Bake = Parameter(Ovens, default={loaves}, unit="loaf", replace=True)')
    result = solved(bakery, fixed)
    assert (result.objective, result.conflict or []) == (cost, [] if cost else ["Fits"])
