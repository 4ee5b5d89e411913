"""A stall buys loaves before it knows the day's demand. Each costs 1, and sells for 3."""

import itertools
import textwrap

import pytest
from helpers import costs_of, model_of, rows_of, write_model
from pytest import approx

from dieter_dsl import (
    DataError,
    ModelError,
    Parameter,
    Set,
    add_index,
    build,
    diff,
    document,
    load_model,
    pathway,
    solve,
)

STALL = """
Loaves = Set()
Demand = Parameter(Loaves)
price = Parameter(default=3)
buy = Variable(Loaves, lower=0)
sell = Variable(Loaves, lower=0, upper=Demand)

@constraint(Loaves)
def Stock(b):
    return sell[b] <= buy[b]

@expression
def Purchases():
    return Sum(buy[b] for b in Loaves)

@expression
def Takings():
    return Sum(price * sell[b] for b in Loaves)

@maximize
def Profit():
    return Takings - Purchases

@report(Loaves)
def Worth(b):
    return dual(Stock[b])
"""
DAYS = """
Days = Set(ordered=True, members=["wet", "dry"], key="Day")
Chance = Parameter(Days, default=0.5)
add_index(Days, to=[Demand, sell], weight=Chance)
"""
DATA = {"Loaves": ["rye"], "Demand": {("wet", "rye"): 2, ("dry", "rye"): 10}}


@pytest.fixture
def varied(tmp_path):
    serial = itertools.count()

    def varied(*variants, model=STALL):
        texts = ("from dieter_dsl.base import *\n" + textwrap.dedent(text) for text in variants)
        paths = [write_model(tmp_path, text, f"variant_{next(serial)}.py") for text in texts]
        return load_model(model_of(tmp_path, model), paths)

    return varied


def values(result, name):
    return {"/".join(map(str, key)): value for *key, value in result.value(name).rows()}


def test_the_program_is_that_of_copies_written_out_by_hand(varied, tmp_path):
    by_hand = """
    Days = Set(ordered=True, members=["wet", "dry"], key="Day")
    Loaves = Set()
    Demand = Parameter(Days, Loaves)
    buy = Variable(Loaves, lower=0)
    sell = Variable(Days, Loaves, lower=0, upper=Demand)
    @constraint(Days, Loaves)
    def Stock(d, b):
        return sell[d, b] <= buy[b]
    @maximize
    def Profit():
        return Sum(1.5 * sell[d, b] for d in Days for b in Loaves) - Sum(buy[b] for b in Loaves)
    """
    ours, theirs = (build(DATA, m)._program for m in (varied(DAYS), model_of(tmp_path, by_hand)))
    assert (rows_of(ours), costs_of(ours)) == (rows_of(theirs), costs_of(theirs))
    assert ours.column_upper.tolist() == theirs.column_upper.tolist()


def test_results_carry_the_index_and_reports_see_duals_without_the_weight(varied):
    result = solve(DATA, varied(DAYS))
    assert result.objective_parts == approx({"Takings": 18, "Purchases": -10})
    assert values(result, "Takings") == approx({"wet": 6, "dry": 30})
    assert values(result, "Purchases") == approx({"": 10})
    assert result.dual("Stock")["dual"].to_list() == approx([0, 1])
    assert values(result, "Worth") == approx({"wet/rye": 0, "dry/rye": 2})


def test_a_member_sees_its_own_tables_objective_and_duals(varied):
    result = solve(DATA, varied(DAYS))
    wet, dry = result.member("wet"), result.member("dry")
    assert (wet.objective, dry.objective, dry.scalar("Profit")) == approx((-4, 20, 20))
    assert wet.objective_parts == approx({"Takings": 6, "Purchases": -10})
    assert dry.dual("Stock").rows() == [("rye", approx(2))]
    assert dry.scalar("Takings") == approx(30)
    with pytest.raises(DataError, match=r"(?s)'dri' is not in Days.*did you mean"):
        result.member("dri")
    with pytest.raises(DataError, match="no members"):
        wet.member("wet")


def test_without_a_weight_the_members_are_added_up(varied):
    result = solve(DATA, varied(DAYS.replace(", weight=Chance", "")))
    assert result.objective == approx(36 - 20)


@pytest.mark.parametrize("demand", [{"rye": 4}, 4, [4], [[4], [4]]])
def test_data_without_the_new_key_serves_every_member(varied, demand):
    result = solve(DATA | {"Demand": demand}, varied(DAYS))
    assert values(result, "Demand") == {"wet/rye": 4, "dry/rye": 4}


def test_a_column_of_a_sets_table_can_differ_by_member(varied):
    table = {"Day": ["wet", "dry"], "Loaves": ["rye", "rye"], "Demand": [2, 10]}
    assert solve({"Loaves": table}, varied(DAYS)).objective == approx(8)


@pytest.mark.parametrize(
    ("tables", "settings", "prices"),
    [
        ({}, {}, [3, 3]),
        ({"price": 4}, {}, [4, 4]),
        ({"price": {"wet": 5}}, {}, [5, 3]),
        ({"price": {"wet": 5}}, {"price": 4}, [4, 4]),
    ],
)
def test_a_setting_can_gain_the_index_from_a_second_variant(varied, tables, settings, prices):
    model = varied("add_index(Days, to=price)", DAYS)
    result = solve(DATA | tables, model, settings=settings)
    assert result.value("price")["value"].to_list() == prices


def test_a_column_comes_before_the_setting_of_a_case(varied, tmp_path):
    model = varied("Days = Set(table='days')\nadd_index(Days, to=price)")
    (case := tmp_path / "case").mkdir()
    (case / "days.csv").write_text("Days,price\ndry,\nwet,5\n")
    (case / "case.toml").write_text("price = 4\n")
    result = solve(case, model, tables={"Loaves": ["rye"], "Demand": 1})
    assert values(result, "price") == {"dry": 4, "wet": 5}


def test_a_shared_variable_keeps_the_bounds_of_every_member(varied):
    result = solve(DATA, varied(DAYS.replace("[Demand, sell]", "Demand")))
    assert values(result, "sell") == approx({"rye": 2})


@pytest.mark.parametrize(
    ("row", "profit"),
    [
        ("@constraint\ndef R():\n  return Sum(Chance[d] * Takings for d in Days) <= 12", 6),
        ("@constraint\ndef R():\n  return Takings <= 12", 5),
        ("@constraint(Days)\ndef R(d):\n  return Takings <= 6 * position(d)", 5),
        ("@constraint\ndef R():\n  return Takings['dry'] <= 12", 5),
        ("@constraint(Days, Days)\ndef R(d, e):\n  return Takings[d] <= 2 * Takings[e]", 5),
        ("@constraint(Days)\ndef R(d):\n  return Takings[d] <= 2 * Takings[cyclic(d - 1)]", 5),
        ("@constraint\ndef R():\n  return 3 * Takings <= 2 * Sum(Takings for d in Days)", 5),
        ("@constraint\ndef R():\n  return Profit <= 7", 7),
    ],
)
def test_a_row_holds_in_each_member_or_across_them(varied, row, profit):
    assert solve(DATA, varied(row, DAYS)).objective == approx(profit)


def test_other_variants_need_not_know_of_the_index_and_come_in_any_order(varied, tmp_path):
    fee = "@add_to(Takings)\ndef Fee():\n  return -Sum(0.5 * sell[b] for b in Loaves)"
    first, second = varied(fee, DAYS), varied(DAYS, fee)
    later = load_model(varied(DAYS), [tmp_path / f"{first.variants[0].name}.py"])
    assert first.components == second.components == later.components
    assert solve(DATA, later).objective == approx(15 - 10)


def test_two_indices_combine_in_either_order(varied):
    towns = """
    Towns = Set(members=["a", "b"])
    Share = Parameter(Towns)
    add_index(Towns, to=[price, sell], weight=Share)
    """
    cap = "@constraint(Days)\ndef Cap(d):\n  return Takings[d] <= 1000"
    assert varied(DAYS, towns, cap).components == varied(cap, towns, DAYS).components
    data = DATA | {"Share": {"a": 0.75, "b": 0.25}, "price": {"a": 2, "b": 6}}
    result = solve(data, varied(towns, cap, DAYS))
    assert result.objective == approx(8)
    assert result.value("sell").columns == ["Day", "Towns", "Loaves", "value"]
    assert result.member("dry", "b").objective == approx(50)
    assert values(result, "Worth")["dry/b/rye"] > values(result, "Worth")["wet/b/rye"] == 0


PEAKS = """
T = Set(ordered=True)
Need = Parameter(T)

@subset(T)
def Peak(t):
    return Need[t] > 1

Fee = Parameter(Peak, default=0)
Floor = Parameter(T, default=lambda t: Need[t] / 2)
x = Variable(Peak, lower=lambda t: Floor[t])

@minimize
def Cost():
    return Sum((1 + Fee[t]) * x[t] for t in Peak)

@check(T)
def Sane(t):
    '''Step {t} needs too much.'''
    return Need[t] < 100

@report
def Span():
    return 10 * position(Peak.first) + position(Peak.last)

@report(T)
def Priced(t):
    return cases((given(Fee[t]), 1), otherwise=0)
"""
NEEDS = {"T": [1, 2, 3], "Need": [[2, 4, 0], [0, 6, 8]], "Fee": {1: 1}}


@pytest.mark.parametrize(("named", "cost"), [("[Need, x]", 4 + 7), ("Need", 5 + 7), ("T", 4 + 7)])
def test_derived_sets_defaults_and_given_follow_the_member(varied, named, cost):
    model = varied(f"S = Set(members=['u', 'v'])\nadd_index(S, to={named})", model=PEAKS)
    result = solve(NEEDS, model)
    assert result.objective == approx(cost)
    assert values(result, "Span") == {"u": 12, "v": 23}
    assert [key for key, priced in values(result, "Priced").items() if priced] == ["u/1"]
    with pytest.raises(DataError, match="S v: Step 3 needs too much"):
        solve(NEEDS | {"Need": [[2, 4, 0], [0, 6, 800]]}, model)


def test_hours_cut_the_models_own_steps_though_the_new_set_is_ordered(varied):
    model = varied("S = Set(members=[1, 2], ordered=True)\nadd_index(S, to=T)", model=PEAKS)
    assert solve(NEEDS, model, hours=2).objective == approx(4 + 3)


def test_what_is_carried_by_member_is_inherited_by_member(varied, tmp_path):
    fleet = """
    Need, Owned = Parameter(name="Need"), Parameter(default=0, name="Owned")
    Buy = Variable(lower=0)
    @constraint
    def Enough():
        return Buy + Owned >= Need
    @minimize
    def Cost():
        return 7 * Buy
    @carry(into=Owned, lifetime=5)
    def Kept():
        return Buy
    """
    variant = "S = Set(members=['u', 'v'])\nadd_index(S, to={})"
    years = {2030: {"Need": {"u": 1, "v": 3}}, 2031: {"Need": 3}}
    study = pathway(years, varied(variant.format("[Need, Buy]"), model=fleet), out=tmp_path / "out")
    assert values(study.result(1), "Owned") == {"u": 1, "v": 3}
    assert study.summary["full_cost"].to_list() == approx([28, 42])
    with pytest.raises(ModelError, match=r"(?s)Kept would differ by S.*drop\(Kept\)"):
        varied(variant.format("Owned"), model=fleet)


def test_a_notebook_lists_the_index_with_its_set(varied):
    model = varied()
    Days = Set(members=["wet", "dry"])
    Chance = Parameter(Days, default=0.5)
    index = add_index(Days, to=[model["Demand"], model["sell"]], weight=Chance)
    assert solve(DATA, model, variants=[[Days, Chance, index]]).objective == approx(8)


@pytest.mark.parametrize(
    ("variant", "message"),
    [
        ("add_index(Loaves, to=price)", "Loaves is no new set"),
        ("add_index(price, to=sell)", "price is not a set of single labels"),
        ("S = Set()\nadd_index(S, to=Takings)", "Takings is neither a parameter"),
        ("S = Set()\nadd_index(S, to='sell')", "sell is neither a parameter"),
        ("S = Set()\nadd_index(S, to=[])", "`to` is empty"),
        ("S = Set()\nadd_index(S, to=sell, weight=price)", "not a parameter over S alone"),
        (DAYS + "W = Parameter(Days)\nadd_index(Days, to=buy, weight=W)", "by Chance already"),
        (DAYS + "@report(Days, Days)\ndef R(d, e):\n  return Takings", "may be that of d or e"),
        (DAYS + "@report(Days)\ndef R(d):\n  return Purchases[d]", "takes 0 indices, not 1"),
        (DAYS + "@report(Days, Loaves)\ndef R(d, b):\n  return sell[b, d]", r"place 1 of sell"),
        (DAYS + "drop(Chance)", "already declared or dropped Chance"),
    ],
)
def test_a_mistake_is_refused_with_its_line(varied, variant, message):
    with pytest.raises(ModelError, match=rf"(?s)variant_0.py:\d+.*{message}"):
        varied(variant)


def test_only_a_variant_adds_an_index(varied):
    with pytest.raises(ModelError, match="only a variant can add an index"):
        varied(model=STALL + DAYS)


def test_the_difference_is_a_sentence_and_the_objective(varied):
    plain, indexed = varied(), varied(DAYS)
    changes = diff(plain, indexed)
    assert [change.name for change in changes.changed] == ["Profit"]
    assert [c.name for c in changes.indexed] == ["Demand", "sell", "Stock", "Takings", "Worth"]
    text = " ".join(str(changes).split())
    assert "These gain the index d in Days: Demand and sell. So does all that depends" in text
    assert "Profit = Sum(Chance[d] * (Takings[d] - Purchases) for d in Days)" in text
    assert "These lose the index d in Days" in str(diff(indexed, plain))
    assert not diff(indexed, varied(DAYS))


def test_a_row_that_is_changed_as_well_is_shown_in_full(varied):
    stock = "@constraint(Loaves, replace=True)\ndef Stock(b):\n  return 2 * sell[b] <= buy[b]"
    assert "+ 2 * sell[d, b] <= buy[b]" in str(diff(varied(), varied(DAYS, stock)))


def test_the_document_has_the_equations_that_are_solved(varied):
    text = document(varied(DAYS), "markdown")
    assert r"\mathit{sell}_{d,b}" in text and r"\mathit{sell}_{b}" not in text
    assert "These gain the index `d` in `Days`" in text


def test_recursions_products_and_curves_follow_the_member(varied):
    fading = """
    n = Parameter(default=3, values=int)
    Years = Set(size=n)
    Points = Set(members=["a", "b", "c"])
    Keep = Parameter()
    X = Parameter(Points, default=0)
    Y = Parameter(Points, default=0)
    build = Variable(Years, lower=0, upper=8)

    @expression(Years)
    def Fleet(y):
        return build[y] + Keep * Fleet[y - 1].where(y != Years.first)

    @maximize
    def Final():
        worth = piecewise(Fleet[Years.last], ((X[k], Y[k]) for k in Points))
        return worth + Product(Keep for y in Years) - Sum(0.1 * build[y] for y in Years)
    """
    members = {"u": (0.5, [0, 30, 31]), "v": (0.25, [0, 1, 90])}
    common = {"X": [0, 10, 20]}
    alone = [
        solve(common | {"Keep": keep, "Y": heights}, varied(model=fading)).objective
        for keep, heights in members.values()
    ]
    model = varied("S = Set(members=['u', 'v'])\nadd_index(S, to=[Keep, Y, build])", model=fading)
    keeps, heights = zip(*members.values(), strict=True)
    result = solve(common | {"Keep": dict(zip(members, keeps, strict=True)), "Y": heights}, model)
    assert [result.member(label).objective for label in members] == approx(alone)
    assert result.objective == approx(sum(alone))
    with pytest.raises(ModelError, match="Years is made from n, which cannot differ by S"):
        varied("S = Set()\nadd_index(S, to=n)", model=fading)
