"""Reports, comparisons, sweeps and exports of results that have an added index."""

import polars as pl
import pytest
import worked_system
from pytest import approx

from dieter_dsl import Parameter, Sum, add_to, compare, export, report_charts, solve, sweep

CASE = worked_system.tables()
STILL = CASE["availability"].with_columns(pl.col("Availability") * 0.6, Weather=pl.lit("still"))
YEARS = CASE | {
    "weather": ["still", "usual"],
    "availability": pl.concat(
        [STILL, CASE["availability"].with_columns(Weather=pl.lit("usual"))], how="vertical_relaxed"
    ),
}


@pytest.fixture(scope="module")
def years():
    return worked_system.solved(case=YEARS, variants=["weather_years"])


@pytest.fixture(scope="module")
def plain():
    return worked_system.solved()


def bars(figure):
    return {bar.name: list(bar.y) for bar in figure.data}


@pytest.mark.slow
def test_each_member_has_the_charts_of_a_plain_result_and_shared_ones_stand_once(years, plain):
    charts = report_charts(years)
    for title in report_charts(plain):
        assert title in charts or f"{title}: Weather usual" in charts
    assert "Capacity" in charts
    still, usual = (charts[f"Output in a year: Weather {y}"].data[0] for y in ("still", "usual"))
    wind = [bars.x[bars.y.index("wind")] for bars in (still, usual)]
    assert wind[0] == approx(600) and wind[1] > 799


def test_the_members_costs_add_up_to_the_objective(years):
    still, usual = years.member("still"), years.member("usual")
    assert (still.objective + usual.objective) / 2 == approx(years.objective)
    assert still.objective_parts["GenerationCost"] == approx(850 * 40)


@pytest.mark.slow
def test_a_plain_result_is_compared_with_each_member(years, plain):
    comparison = compare(plain, years)
    gas = comparison.effects["TechGeneration"].table.filter(Tech="gas")
    assert gas.select("Weather", "a").rows() == [("still", approx(650)), ("usual", approx(650))]
    assert gas["change"][0] == approx(200)
    assert comparison.inputs == (
        "Availability: [still, A, wind, 1] 1 → 0.6; [still, A, wind, 2] 1 → 0.6",
    )
    assert not comparison.notes
    generation = report_charts(comparison)["Generation in a year, by Tech: Weather still"]
    assert bars(generation)["gas"] == approx([650, 850])


@pytest.mark.slow
def test_a_sweep_changes_one_member_and_charts_each(tmp_path):
    change = {"parameter": "Load", "where": {"Weather": "still"}, "scale": 0.5}
    study = sweep(
        YEARS,
        variants=["weather_years"],
        settings={"hours_in_year": 100},
        scenarios=[{"name": "as_is"}, {"name": "mild", "change": [change]}],
        out=tmp_path,
        jobs=1,
    )
    assert study.value("YearlyLoad")["value"].to_list() == approx([1400, 1400, 700, 1400])
    assert "Load in a year: Weather still" in report_charts(study)


@pytest.mark.slow
def test_an_export_has_the_index(years, tmp_path):
    export(years, tmp_path / "out")
    prices = pl.read_csv(tmp_path / "out" / "reports" / "Price.csv")
    assert prices.columns == ["Weather", "DemandZone", "Hour", "value"]
    assert years.to_xarray("Price").dims == ("Weather", "DemandZone", "Hour")


@pytest.mark.slow
def test_typical_periods_keep_each_members_cost_and_the_report():
    def holding_cost(base):
        Rent = Parameter(default=0.1, unit="currency/MWh")

        @add_to(base.Z_op)
        def Holding(h):
            return Sum(Rent * base.STO_L[n, sto, h] for n, sto in base.Nodes_Storages)

    options = {"variants": ["weather_years", holding_cost], "settings": {"hours_in_year": 100}}
    whole = solve(YEARS, **options)
    typical = solve(YEARS, **options, periods=2, period_length="2h")
    costs = [typical.member(year).objective for year in ("still", "usual")]
    assert sum(costs) / 2 == approx(typical.objective)
    assert costs[0] - costs[1] == approx(
        whole.member("still").objective - whole.member("usual").objective, rel=1e-2
    )
    assert "Dispatch, step by step: Weather still" in report_charts(typical)
