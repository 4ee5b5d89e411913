"""A year has 100 hours and the load is 10 MW. A MW of gas costs 100, and 200 more if it runs all
year. A MW of wind costs 60, and runs all of the windy year and none of the calm one."""

import shutil

import polars as pl
import pytest
from helpers import EXAMPLE, dieter
from pytest import approx

from dieter_dsl import DataError, build, load_model, load_result, solve

MODEL = load_model("dieter", ["weather_years"])
TABLES = {
    "nodes": "Node,NodeType,Region A,TxZone,N",
    "technologies": """Node,Tech,Dispatchable,Renewable,OvernightCost,VariableCost,Lifetime
        A,gas,1,0,100,2,1 A,wind,0,1,60,0,1""",
    "load": "Hour,A 1,10 2,10",
    "availability": "Weather,Hour,A/wind calm,1,0 calm,2,0 windy,1,1 windy,2,1",
    "weather": "Weather,Probability calm,0.25 windy,0.75",
}


@pytest.fixture
def run(tmp_path):
    def run(*variants, settings=None, hours=None, resolution=None, **tables):
        for name, text in (TABLES | tables).items():
            (tmp_path / f"{name}.csv").write_text("\n".join(text.split()) + "\n", "utf-8")
        settings = {"hours_in_year": 100, "interest": 0} | (settings or {})
        steps = {"hours": hours, "resolution": resolution}
        return solve(tmp_path, MODEL, variants=variants, settings=settings, **steps)

    return run


def by_label(result, name):
    return {"/".join(map(str, key)): value for *key, value in result.value(name).rows()}


def test_one_fleet_serves_both_years_at_the_least_expected_cost(run):
    result = run()
    assert result.objective == approx(1000 + 600 + 0.25 * 2000)
    assert by_label(result, "TechCapacity") == approx({"gas": 10, "wind": 10})
    assert by_label(result, "TechGeneration") == approx(
        {"calm/gas": 1000, "calm/wind": 0, "windy/gas": 0, "windy/wind": 1000}
    )
    parts = {name: cost for name, cost in result.objective_parts.items() if cost}
    assert parts == approx({"GenerationInvestment": 1600, "GenerationCost": 500})
    assert not result.warnings


def test_prices_are_per_mwh_of_their_year(run):
    assert by_label(run(), "MeanPrice") == approx({"calm": 2 + 100 / 25, "windy": 60 / 75})


@pytest.mark.slow
def test_wind_that_seldom_blows_is_not_built(run):
    result = run(weather="Weather,Probability calm,0.75 windy,0.25")
    assert result.objective == approx(3000)


def test_probabilities_are_equal_if_absent(run):
    assert run(weather="Weather calm windy").objective == approx(1600 + 0.5 * 2000)


@pytest.mark.parametrize("rows", ["calm,0.5 windy,0.6", "calm,0.25 windy,", "calm,0 windy,0"])
def test_probabilities_must_add_up_to_one(run, rows):
    with pytest.raises(DataError, match="do not add up to 1"):
        run(weather=f"Weather,Probability {rows}")


def test_a_year_without_probability_is_served_but_has_no_prices(run):
    result = run(weather="Weather,Probability calm,0 windy,1")
    assert result.objective == approx(1600)
    assert by_label(result, "MeanPrice") == {"calm": None, "windy": approx(0.6)}
    assert ["calm has Probability 0" in warning for warning in result.warnings] == [True]


@pytest.mark.parametrize(
    "load",
    [
        "Weather,Hour,A calm,1,10 calm,2,10 windy,1,20 windy,2,20",
        "Hour,A,weather 2,20,windy 1,10,calm 1,20,windy 2,10,calm",
        "Node,Hour,Weather,Load A,1,calm,10 A,2,calm,10 A,1,windy,20 A,2,windy,20",
    ],
)
def test_a_series_may_have_a_weather_column_long_or_wide(run, load):
    assert run(load=load).objective == approx(1000 + 1200 + 500)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"load": "Weather,Hour,A calm,1,10 calm,2,10"}, r"Load.*windy"),
        ({"load": "Weather,Hour,A calm,1,1 calm,2,1 windy,1,1"}, r"windy has no row for Hour 2"),
        ({"load": "Weather,Hour,A calm,1,1 calm,2,1 windi,1,1 windi,2,1"}, r"did you mean 'windy'"),
        ({"load": "Weather,Hour,A calm,1,1 calm,2,1 ,1,1 ,2,1"}, r"the row has no Weather"),
        ({"load": "Year,Hour,A calm,1,1 calm,2,1 windy,1,1 windy,2,1"}, r"must be headed Weather"),
        ({"availability": "Weather,Hour,A/wind calm,1,0 calm,2,0"}, r"Weather windy: wind at A"),
    ],
)
def test_a_series_that_leaves_out_a_year_or_its_steps_is_refused(run, table, message):
    with pytest.raises(DataError, match=message):
        run(**table)


@pytest.mark.slow
def test_a_year_that_falls_back_on_a_default_is_named(run):
    result = run(capacity_derating="Weather,Hour,A/gas calm,1,0.5 calm,2,0.5")
    assert by_label(result, "TechCapacity")["gas"] == approx(20)
    assert "no row for Weather windy, where CapacityDerating takes" in result.warnings[0]


def test_a_yearly_limit_holds_in_each_year(run):
    """On average, gas would make only 250 MWh. The calm year sheds 600 MWh at 10 each."""
    technologies = """Node,Tech,Dispatchable,OvernightCost,VariableCost,Lifetime,MaxEnergy
        A,gas,1,100,2,1,400 A,wind,0,60,0,1,"""
    result = run("unserved_energy", technologies=technologies, settings={"ValueOfLostLoad": 10})
    assert by_label(result, "UnservedEnergy") == approx({"calm/A": 600, "windy/A": 0})
    assert result.objective == approx(400 + 600 + 0.25 * (800 + 6000))


def test_an_impossible_target_is_explained_with_its_year(run):
    result = run(settings={"MinimumRenewShare": 50})
    assert result.status == "infeasible"
    assert "MinRESsystem" in result.conflict
    assert "calm" in result.explanation and "windy" not in result.explanation


@pytest.mark.slow
@pytest.mark.parametrize("steps", [{"hours": 1}, {"resolution": "2h"}])
def test_steps_can_be_cut_and_merged(run, steps):
    result = run(**steps)
    assert result.objective == approx(2100)
    assert result.value("G").columns == ["Weather", "Node", "Tech", "Hour", "value"]
    assert len(result.value("G")) == 4


@pytest.mark.slow
def test_a_saved_result_opens_with_its_index(run, tmp_path):
    result = run()
    result.save(tmp_path / "out")
    loaded = load_result(tmp_path / "out")
    assert loaded.value("Price").equals(result.value("Price"))
    assert loaded.model.components == MODEL.components
    assert loaded.model.as_written.components == MODEL.as_written.components


@pytest.mark.slow
def test_like_years_cost_what_one_does_and_take_no_more_rows_each():
    one = build(EXAMPLE, hours=6)
    three = build(EXAMPLE, MODEL, tables={"weather": ["a", "b", "c"]}, hours=6)
    assert all(three.size[noun] <= 3 * count for noun, count in one.size.items())
    plain, indexed = one.solve(), three.solve()
    assert indexed.objective == approx(plain.objective)
    assert indexed.objective_parts == approx(plain.objective_parts, abs=1)


@pytest.mark.slow
def test_the_command_takes_the_variant(tmp_path):
    case = shutil.copytree(EXAMPLE, tmp_path / "case")
    pl.DataFrame({"Weather": [2011, 2012]}).write_csv(case / "weather.csv")
    ran = dieter("solve", case, "--variant", "weather_years", "--hours", 4)
    assert ran.exit_code == 0 and "2012" in ran.stdout
