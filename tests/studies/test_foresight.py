"""Pathways whose years are solved together."""

import itertools
import math
import random

import polars as pl
import pytest
from helpers import dieter, model_of, write_model
from pytest import approx

from dieter_dsl import DataError, ModelError, load_model, load_study, pathway, report_charts

DIETER = load_model("dieter")
FLEET = """
Kinds = Set()
Need = Parameter()
Rent = Parameter(Kinds)
Life = Parameter(Kinds, default=100)
Most = Parameter(Kinds, default=1000)
Owned = Parameter(Kinds, default=0)
Buy = Variable(Kinds, lower=0)

@constraint
def Enough():
    return Sum(Buy[k] + Owned[k] for k in Kinds) >= Need

@minimize
def Cost():
    return Sum(Rent[k] * Buy[k] for k in Kinds)

@carry(Kinds, into=Owned, lifetime=Life)
def Kept(k):
    return Buy[k]
"""


def power(co2_price, load=10, **plants):
    """A year has 100 hours, in which a MW of coal costs 100 + 100 × co2_price, and a MW of wind
    that always blows costs 300. Both stand for 20 years."""
    plants = {
        "coal": {"OvernightCost": 2000, "CarbonContent": 1},
        "wind": {"OvernightCost": 6000},
    } | plants
    rows = [
        {"Node": "A", "Tech": tech, "Dispatchable": 1, "Lifetime": 20} | columns
        for tech, columns in plants.items()
        if columns is not None
    ]
    return {
        "nodes": [{"Node": "A", "NodeType": "TxZone", "Region": "N"}],
        "technologies": rows,
        "load": {"Hour": [1, 2], "A": [load, load]},
        "co2_price": co2_price,
        "hours_in_year": 100,
        "interest": 0,
    }


def total(study):
    return study.summary["weight"].dot(study.summary["full_cost"])


def built(study):
    table = pl.read_csv(study.folder / "builds.csv")
    return {(year, name): amount for year, name, amount, *_ in table.rows()}


def fleet(need, **rents):
    return {"Kinds": list(rents), "Rent": rents, "Need": need}


@pytest.mark.slow
def test_looking_ahead_builds_wind_where_coal_would_be_stranded(tmp_path):
    """Coal is cheapest in 2030. By 2040 it is idle but still paid for, and wind costs 500. So a MW
    costs 100 + 600 over the two rows, against 300 + 300 for wind that is built at once."""
    years = {2030: power(0), 2040: power(10, wind={"OvernightCost": 10_000})}
    blind = pathway(years, DIETER, out=tmp_path / "blind")
    ahead = pathway(years, DIETER, out=tmp_path / "ahead", foresight=True)
    assert built(blind) == approx({(2030, "N_TECH[A, coal]"): 10, (2040, "N_TECH[A, wind]"): 10})
    assert blind.summary["full_cost"].to_list() == approx([1000, 6000])
    assert built(ahead) == approx({(2030, "N_TECH[A, wind]"): 10})
    assert ahead.summary["objective"].to_list() == approx([3000, 0])
    assert ahead.summary["full_cost"].to_list() == approx([3000, 3000])
    assert (total(blind), total(ahead)) == approx((70_000, 60_000))
    later = ahead.result(1)
    assert later.scalar("CapAdd_N_TECH", "A", "wind") == approx(10)
    assert later.model.components == DIETER.components
    assert not ahead.warnings


@pytest.mark.slow
def test_a_high_discount_rate_makes_the_later_year_count_for_less(tmp_path):
    years = {2030: power(0), 2040: power(10, wind={"OvernightCost": 10_000})}
    study = pathway(years, DIETER, out=tmp_path, foresight=True, discount_rate=0.1)
    first = sum(1.1**-t for t in range(10))
    assert study.summary["weight"].to_list() == approx([first, first / 1.1**10])
    assert study.summary["full_cost"].to_list() == approx([1000, 6000])


@pytest.mark.slow
def test_prices_are_per_mwh_of_their_year(tmp_path):
    """Load grows, so each year's last MW is wind of its own. That of 2030 costs 400 in both rows,
    and saves one at 300 in 2040."""
    wind = {"OvernightCost": 8000}
    years = {2030: power(10, wind=wind), 2040: power(10, 20)}
    study = pathway(years, DIETER, out=tmp_path, foresight=True, discount_rate=0.05)
    later = 1.05**-10
    prices = study.value("MeanPrice")["value"].to_list()
    assert prices == approx([(400 + later * (400 - 300)) / 100, 3])


def test_a_row_stands_for_the_years_up_to_the_next(tmp_path):
    model = model_of(tmp_path, FLEET)
    years = dict.fromkeys([2030, 2032, 2037], fleet(1, van=1))
    assert pathway(years, model, out=tmp_path / "a").summary["weight"].to_list() == [2, 5, 5]
    alone = pathway({2030: fleet(1, van=1)}, model, out=tmp_path / "b", foresight=True)
    assert alone.summary.select("weight", "full_cost").rows() == [(1, 1)]


@pytest.mark.parametrize("rate", [-1, 5, math.nan, "high"])
def test_a_rate_must_be_a_fraction(tmp_path, rate):
    with pytest.raises(DataError, match="as a fraction"):
        pathway({2030: "example"}, out=tmp_path, discount_rate=rate)


@pytest.mark.parametrize("seed", range(4))
def test_the_plan_is_the_best_of_all_that_can_be_listed(tmp_path, seed):
    draw, years = random.Random(seed), [2030, 2033, 2035]
    needs = {year: draw.randint(1, 2) for year in years}
    rents = {(year, kind): draw.randint(1, 9) for year in years for kind in ("car", "van")}
    lives = {key: draw.choice([2, 4, 9]) for key in rents}
    weights = {
        y: sum(1.2 ** (2030 - t) for t in range(y, y + n))
        for y, n in zip(years, [3, 2, 2], strict=True)
    }
    best = math.inf
    for amounts in itertools.product(range(3), repeat=len(rents)):
        plan = dict(zip(rents, amounts, strict=True))
        held = {y: [key for key in plan if key[0] <= y < key[0] + lives[key]] for y in years}
        if all(sum(plan[key] for key in held[y]) >= needs[y] for y in years):
            best = min(best, sum(weights[y] * plan[k] * rents[k] for y in years for k in held[y]))
    cases = {
        y: fleet(needs[y], car=rents[y, "car"], van=rents[y, "van"])
        | {"Life": {kind: lives[y, kind] for kind in ("car", "van")}}
        for y in years
    }
    model = model_of(tmp_path, FLEET.replace("lower=0", "lower=0, integer=True"))
    study = pathway(cases, model, out=tmp_path / "out", foresight=True, discount_rate=0.2)
    assert total(study) == approx(best)


@pytest.mark.slow
def test_years_may_have_other_members_and_steps(tmp_path):
    later = power(10, 15, biogas={"OvernightCost": 1000, "MaxCapacity": 2}, coal=None)
    later |= {"load": {"Hour": [1, 2, 3], "A": [30, 30, 30]}, "time_ratio": 2}
    study = pathway({2030: power(10), 2040: later}, DIETER, out=tmp_path, foresight=True)
    assert sum(built(study).values()) == approx(15)
    assert study.summary["full_cost"].to_list() == approx([3000, 13 * 300 + 2 * 50])


def test_a_build_that_a_later_year_has_no_row_for_is_an_error(tmp_path):
    years = {2030: fleet(1, car=1), 2031: fleet(1, van=1)}
    study = pathway(years, model_of(tmp_path, FLEET), out=tmp_path / "out", foresight=True)
    assert study.summary["status"].to_list() == ["error", "error"]
    assert study.summary["weight"].to_list() == [1, 1]
    assert "1 of Buy[car], built in 2030, still stands" in study.summary["message"][0]


LIMITS = {
    "a bound": "Buy = Variable(Kinds, lower=0, upper=lambda k: Most[k] - Owned[k])",
    "a row": "@constraint(Kinds)\ndef Limit(k):\n  return Most[k] - Owned[k] >= Buy[k]",
    "a range": "@constraint(Kinds)\ndef Limit(k):\n  return between(0, Buy[k], Most[k]-Owned[k])",
    "a formula": "@parameter(Kinds)\ndef Room(k):\n  return Most[k] - Owned[k]\n"
    "@constraint(Kinds)\ndef Limit(k):\n  return Buy[k] <= Room[k]",
}


@pytest.mark.parametrize("form", LIMITS)
def test_a_later_limit_holds_for_earlier_builds_however_it_is_written(tmp_path, form):
    """One more car in 2031's limit replaces a van in that year, which saves 5 - 1."""
    plain = "Buy = Variable(Kinds, lower=0)"
    source = FLEET.replace(plain, LIMITS[form]) if form == "a bound" else FLEET + LIMITS[form]
    years = {2030: fleet(2, car=1, van=5), 2031: fleet(6, car=1, van=5) | {"Most": {"car": 3}}}
    study = pathway(years, model_of(tmp_path, source), out=tmp_path / "out", foresight=True)
    assert study.summary["full_cost"].to_list() == approx([2, 18])
    later = study.result(1)
    worth = later.reduced_cost("Buy") if form == "a bound" else later.dual("Limit")
    assert worth[0, -1] == approx(-4)


@pytest.mark.parametrize(
    "use",
    [
        "@constraint(Kinds)\ndef R(k):\n  return Buy[k] * Owned[k] <= 9",
        "@constraint(Kinds)\ndef R(k):\n  return Buy[k] <= Max(0, 9 - Owned[k])",
        "@constraint(Kinds)\ndef R(k):\n  return Buy[k] <= 9 - floor(Owned[k] / 2)",
        "@constraint(Kinds, where=lambda k: Owned[k] > 0)\ndef R(k):\n  return Buy[k] <= 9",
        "@constraint(Kinds, where=given(Owned))\ndef R(k):\n  return Buy[k] <= 9",
    ],
)
def test_a_use_of_earlier_builds_that_is_not_linear_is_refused_by_its_line(tmp_path, use):
    model = model_of(tmp_path, FLEET + use)
    with pytest.raises(ModelError, match=r"(?s)model.py:\d+.*in R, .*leave out --foresight"):
        pathway({2030: fleet(1, car=1)}, model, out=tmp_path / "out", foresight=True)
    assert not (tmp_path / "out").exists()


def test_a_piecewise_cost_may_depend_on_what_is_inherited(tmp_path):
    """Upkeep is free for two vans and 10 for each one more, which outweighs buying early."""
    extra = """
Points = Set(members=[1, 2, 3])
Vans, Bill = Parameter(Points, name="Vans"), Parameter(Points, name="Bill")
Paid = Variable()

@constraint
def Upkeep():
    return Paid >= piecewise(Buy["van"] + Owned["van"], ((Vans[p], Bill[p]) for p in Points))
"""
    source = FLEET.replace("@minimize", f"{extra}\n@minimize")
    source = source.replace("return Sum(Rent", "return Paid + Sum(Rent")
    curve = {"Vans": [0, 2, 9], "Bill": [0, 0, 70]}
    years = {2030: fleet(1, van=1) | curve, 2031: fleet(4, van=5) | curve}
    study = pathway(years, model_of(tmp_path, source), out=tmp_path / "out", foresight=True)
    assert study.summary["full_cost"].to_list() == approx([2, 2 + 10 + 20])


def test_checks_and_reports_see_the_builds_as_data(tmp_path):
    extra = """
@report
def Square():
    return Sum(Owned[k] ** 2 for k in Kinds)

@check(Kinds, warn=True)
def Few(k):
    '''Many of {k}.'''
    return Owned[k] < 3
"""
    years = dict.fromkeys([2030, 2031], fleet(3, car=1))
    study = pathway(years, model_of(tmp_path, FLEET + extra), out=tmp_path / "out", foresight=True)
    assert study.value("Square")["value"].to_list() == approx([0, 9])
    assert "Many of car" in study.warnings[0]


@pytest.mark.slow
def test_only_the_datas_own_earlier_builds_are_rounded_and_a_warning_says_so(tmp_path):
    """The zone has room for 1.9 + 4.5 MW, however the 4.5 are spread over the years."""

    def year(load):
        case = power(0, load, coal={"OvernightCost": 20_000}, wind={"Node": "Z", "Dispatchable": 0})
        case["technologies"][1]["OvernightCost"] = 20
        zone = {"Node": "Z", "NodeType": "REZone", "Region": "N", "NodePromote": "A"}
        zone |= {"TotalBuildCap": 0, "ExpansionLimit_REZ": 5.5, "CapAdd_N_REZ_EXP": 1.9}
        case["nodes"].append(zone | {"REZExpansionCost": 50})
        return case | {"availability": {"Hour": [1, 2], "Z/wind": [1, 1]}}

    study = pathway({2030: year(3.8), 2040: year(10)}, DIETER, out=tmp_path, foresight=True)
    assert study.value("HostingCapacity")["value"].to_list() == approx([3.8, 6.4])
    assert study.result(0).warnings == []
    (warning,) = study.result(1).warnings
    assert "`trunc(CapAdd_N_REZ_EXP[z])` in REZExpansionBound rounds only what the data" in warning


@pytest.mark.slow
@pytest.mark.parametrize(("stay_closed", "costs"), [(False, [50, 100]), (True, [100, 100])])
def test_plant_that_must_stay_closed_is_kept_for_a_later_need(tmp_path, stay_closed, costs):
    old = {"New": 0, "MaxCapacity": 10, "FixedCost": 10}
    years = {2030: power(0, 5, coal=old), 2040: power(0, 10, coal=old)}
    study = pathway(years, DIETER, out=tmp_path, foresight=True, stay_closed=stay_closed)
    assert study.summary["full_cost"].to_list() == approx(costs)
    assert any("reopens" in warning for warning in study.warnings) != stay_closed


@pytest.mark.slow
def test_weather_years_share_the_builds_of_each_year(tmp_path):
    loads = {"Weather": ["a", "a", "b", "b"], "Hour": [1, 2, 1, 2], "A": [4, 4, 10, 10]}
    years = dict.fromkeys([2030, 2040], power(1) | {"load": loads, "weather": ["a", "b"]})
    study = pathway(years, DIETER, variants=["weather_years"], out=tmp_path, foresight=True)
    assert study.summary["full_cost"].to_list() == approx([1000 + 700] * 2)
    assert "Generation in a year, by Tech: Weather a" in report_charts(study)


@pytest.mark.slow
def test_a_year_that_fails_by_itself_is_explained(tmp_path):
    small = {"OvernightCost": 1, "MaxCapacity": 1}
    years = {2030: power(0, 1), 2040: power(0, coal=small, wind=small)}
    study = pathway(years, DIETER, out=tmp_path, foresight=True)
    assert study.summary["status"].to_list() == ["infeasible"] * 2
    assert "2040 fails whatever is built before" in study.result(0).explanation
    assert "MaxCapacityBound" in study.summary["message"][0]


def test_years_that_conflict_are_named_with_their_rows(tmp_path):
    years = {2030: fleet(5, car=1), 2031: fleet(1, car=1) | {"Most": {"car": 3}}}
    model = model_of(tmp_path, FLEET + LIMITS["a row"])
    result = pathway(years, model, out=tmp_path / "out", foresight=True).result(1)
    assert result.conflict == ["2030: Enough", "2031: Limit", "2031: earlier builds in Owned[car]"]


def test_a_plan_without_a_bound_names_what_runs_away(tmp_path):
    years = {2030: fleet(1, car=1), 2031: fleet(1, car=-1)}
    study = pathway(years, model_of(tmp_path, FLEET), out=tmp_path / "out", foresight=True)
    assert study.summary["status"].to_list() == ["unbounded"] * 2
    assert "2031: Buy[car]" in study.result(0).explanation


def test_a_second_run_solves_nothing_unless_some_year_has_changed(tmp_path):
    model, out = model_of(tmp_path, FLEET), tmp_path / "out"
    years = {2030: fleet(1, car=1), 2031: fleet(2, car=5)}
    first, again = (pathway(years, model, out=out, foresight=True) for _ in range(2))
    assert (first.solved, again.solved) == (2, 0) and again.summary.equals(first.summary)
    assert built(again) == {(2030, "Buy[car]"): 2}
    assert pathway(years | {2031: fleet(3, car=5)}, model, out=out, foresight=True).solved == 2
    assert pathway(years, model, out=out).summary["full_cost"].to_list() == [1, 6]


def test_the_command_prints_the_sum_that_is_minimised(tmp_path):
    model = write_model(tmp_path, FLEET)
    for year, need, rent in (2030, 1, 1), (2031, 2, 5):
        (case := tmp_path / str(year)).mkdir()
        (case / "Kinds.csv").write_text(f"Kinds,Rent\ncar,{rent}\n")
        (case / "case.toml").write_text(f"Need = {need}\n")
    cases = [f"{year}={tmp_path / str(year)}" for year in (2030, 2031)]
    flags = ["--foresight", "--discount-rate", 0.25, "--model", model, "--out", tmp_path / "out"]
    assert "weight × full_cost is 3.6." in dieter("pathway", *cases, *flags).stdout
    assert load_study(tmp_path / "out").summary["weight"].to_list() == approx([1, 0.8])
