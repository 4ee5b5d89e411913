"""Cost, revenue and prices by technology."""

import polars as pl
import pytest
import worked_system as worked
from helpers import EXAMPLE, write_model
from pytest import approx

from dieter_dsl import ModelError, load_model, report_charts, solve


def by_label(result, name):
    return dict(result.value(name).rows())


def test_costs_and_revenues_are_those_worked_by_hand():
    """650 MWh of gas cost 40 each in fuel and 4 in carbon; its 12 MW cost 110 each."""
    result = worked.solved(co2_price=10)
    assert by_label(result, "TechCapacityCost") == approx(
        {"wind": 0, "gas": 1320, "battery": 1.5 + 4, "electrolyser": 5}
    )
    assert result.scalar("TechRunningCost", "gas") == approx(26_000)
    assert result.scalar("TechCarbonPayments", "gas") == approx(2600)
    assert result.scalar("YearlyResourceCost") == approx(result.objective - 2600)
    assert result.scalar("YearlySharedCost") == approx(0, abs=1e-6)
    assert result.scalar("TechRevenue", "gas") == approx(1320 + 26_000 + 2600)
    assert result.scalar("TechMarketValue", "gas") == approx(29_920 / 650)
    assert result.scalar("TechLevelisedCost", "gas") == approx(29_920 / 650)
    # The wind was built earlier, at 1 a MW; all its output comes when it is worth nothing.
    assert result.scalar("TechLevelisedCost", "wind") == approx(
        20 / result.scalar("TechGeneration", "wind")
    )
    assert result.scalar("TechMarketValue", "wind") == approx(0, abs=1e-9)
    assert result.scalar("HydrogenPrice", "A", "electrolyser") == approx(5 / 2)
    assert result.value("StorageLevel")["value"].to_list() == approx([2, 4, 2, 0])
    dispatch = result.value("RegionDispatch").filter(Region="N", Tech="battery")
    assert dispatch["value"].to_list() == approx([-2, -2, 2, 2])
    assert result.scalar("RegionGeneration", "S", "gas") == approx(650)


def unlimited_example():
    """No limit or target that would give a plant a rent, or pay it for more than energy."""
    tables = {
        name: pl.read_csv(EXAMPLE / f"{name}.csv") for name in ("nodes", "regions", "technologies")
    }
    tables["nodes"] = tables["nodes"].select("Node", "NodeType", "Region", "NodePromote")
    tables["regions"] = tables["regions"].select("Region")
    limit = pl.when(pl.col("New") == 0).then("MaxCapacity")
    tables["technologies"] = tables["technologies"].with_columns(MaxCapacity=limit)
    return tables


@pytest.mark.slow
@pytest.mark.parametrize("variants", [(), ("vre_variable_cost", "cyclic_storage", "line_losses")])
def test_plant_that_is_built_freely_just_recovers_its_costs(variants):
    tables = unlimited_example()
    tables["technologies"] = tables["technologies"].with_columns(
        pl.col("VariableCost").fill_null(2)
    )
    settings = {"MinimumRenewShare": 0, "co2_price": 120, "loss_factor_tx": 1.05}
    result = solve("example", variants=variants, tables=tables, settings=settings, hours=96)
    cost, carbon, revenue = (
        by_label(result, f"Tech{n}") for n in ("Cost", "CarbonPayments", "Revenue")
    )
    built = [
        t for t in ("wind", "solar", "gas_turbine", "combined_cycle", "battery") if cost[t] > 1
    ]
    assert len(built) >= 3
    assert {t: revenue[t] for t in built} == approx({t: cost[t] + carbon[t] for t in built})
    assert result.scalar("TechMarketValue", "wind") == approx(
        result.scalar("TechLevelisedCost", "wind")
    )
    assert revenue["hydro"] > 2 * cost["hydro"]
    assert result.scalar("YearlySharedCost") == approx(result.scalar("NetworkInvestment"), abs=1)
    assert result.scalar("YearlyCarbonPayments") == approx(120 * result.scalar("YearlyEmissions"))


@pytest.mark.slow
@pytest.mark.parametrize("variants", [(), ("h2_balance",)])
def test_the_price_of_hydrogen_is_the_cost_of_one_more_tonne(variants):
    def solved(tonnes):
        case = worked.with_column(
            worked.tables(), "hydrogen", H2Demand=[25.0 * tonnes], VariableCost=[2]
        )
        return worked.solved(case=case, variants=variants, loss_factor_tx=1.1)

    result, more = solved(20), solved(20.001)
    price = result.scalar("HydrogenPrice", "A", "electrolyser")
    assert price == approx((more.objective - result.objective) / 0.001, rel=1e-5) and price > 100


def test_a_variants_own_variables_count_towards_their_plant():
    case = worked.with_column(
        worked.tables(),
        "technologies",
        UnitSize=[None, 1],
        StartCost=[None, 3],
        MinStableGen=[None, 0.9],
    )
    result = worked.solved(case=case, variants=["unit_commitment"])
    starts = result.objective_parts["StartUpCost"]
    assert starts > 0 and result.scalar("TechRunningCost", "gas") == approx(26_000 + starts)


def test_hydrogen_turbines_count_as_generating_capacity():
    case = worked.tables()
    turbine = {"Node": "B", "Tech": "turbine", "H2Type": "G2P", "OvernightCost": 1, "FuelCost": 1}
    rows = pl.DataFrame([turbine | {"Lifetime": 1}])
    result = worked.solved(
        case=case | {"hydrogen": pl.concat([case["hydrogen"], rows], how="diagonal")}
    )
    turbines = result.scalar("HydrogenPower", "turbine")
    assert turbines > 1
    assert result.scalar("GeneratingCapacity") == approx(
        result.value("TechCapacity")["value"].sum() + turbines
    )


def test_the_page_charts_them():
    charts = report_charts(worked.solved(co2_price=10))
    costs = {
        bar.name: dict(zip(bar.y, bar.x, strict=True)) for bar in charts["Cost by technology"].data
    }
    assert (costs["Running"]["gas"], costs["Carbon payments"]["gas"]) == approx((26_000, 2600))
    assert list(charts["Energy in store"].data[0].y) == approx([2, 4, 2, 0])
    south = {line.name: list(line.y) for line in charts["Dispatch in S"].data}
    assert south == {"gas": approx([1, 1, 12, 12]), "Load": approx([4] * 4)}


def variant(folder, source):
    return load_model("dieter", [write_model(folder, "from dieter_dsl.base import *\n" + source)])


def test_the_figures_give_way_to_a_variant_that_drops_what_they_use(tmp_path):
    model = variant(tmp_path, "drop(TechGeneration)")
    assert "TechMarketValue" not in model and "TechRevenue" in model


def test_the_figures_give_way_to_a_variant_that_takes_their_names(tmp_path):
    source = "TechRevenue = Parameter(Techs, default=3, unit='currency')\nStorageLevel = 5"
    model = variant(tmp_path, source)
    assert model.components["TechRevenue"].noun == "parameter" and "TechMarketValue" not in model


def test_a_figure_that_a_variant_builds_on_does_not_give_way(tmp_path):
    source = "drop(TechGeneration)\n@report\ndef Mine(): return TechMarketValue['wind']"
    with pytest.raises(ModelError, match="TechMarketValue still uses TechGeneration"):
        variant(tmp_path, source)
