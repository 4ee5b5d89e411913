import numpy as np
import polars as pl
import pytest
import worked_system as worked
from helpers import EXAMPLE, dieter, dieter_json, write_model
from pytest import approx

from dieter_dsl import load_result, solve
from dieter_dsl.results.figures import reports_of, time_key

STEPS = pytest.mark.parametrize("step", [0.5, 1, 2], ids="steps of {} h".format)


def values(result, name):
    return {", ".join(key): value for *key, value in result.value(name).rows()}


@STEPS
def test_every_report_has_its_hand_worked_value(step):
    result = worked.solved(step)
    surplus = result.value("YearlySurplus").item()  # any part of the 200 MWh is optimal
    # The gas turbine's 110 a MW is earned in the 50 calm hours: 2.2 on top of its fuel's 40.
    expected = {
        "TechCapacity": ("MW", {"gas": 12, "wind": 20}),
        "TechNewCapacity": ("MW", {"gas": 12, "wind": 0}),
        "TechGeneration": ("MWh", {"gas": 650, "wind": 800 + surplus}),
        "TechCurtailment": ("MWh", {"gas": 0, "wind": 200 - surplus}),
        "YearlyUnusedEnergy": ("MWh", {"": 200}),
        "TechEmissions": ("t", {"gas": 260, "wind": 0}),
        "StoragePower": ("MW", {"battery": 2}),
        "StorageNewPower": ("MW", {"battery": 1.5}),
        "StorageSize": ("MWh", {"battery": 4 * step}),
        "StorageNewSize": ("MWh", {"battery": 4 * step}),
        "StorageDischarge": ("MWh", {"battery": 100}),
        "StorageCycles": (None, {"battery": 25 / step}),
        "HydrogenPower": ("MW", {"electrolyser": 1}),
        "HydrogenNewPower": ("MW", {"electrolyser": 1}),
        "HydrogenStoreSize": ("t", {"electrolyser": 0}),
        "HydrogenPowerUsed": ("MWh", {"electrolyser": 50}),
        "HydrogenPowerMade": ("MWh", {"electrolyser": 0}),
        "HydrogenMade": ("t", {"A, electrolyser": 2}),
        "ArcEnergy": ("MWh", {"A, B": 150, "B, A": 400}),
        "ArcUse": ("%", {"A, B": 50, "B, A": 40}),
        "YearlyLoad": ("MWh", {"": 1400}),
        "YearlyEmissions": ("t", {"": 260}),
        "RegionRenewableShare": ("%", {"N": 100, "S": 0}),
        "RenewableShare": ("%", {"": 100 * (800 + surplus) / (1450 + surplus)}),
        "ZonePrice": ("currency/MWh", {"A": 42.2 / 2, "B": (40 + 42.2) / 2}),
        "MeanPrice": ("currency/MWh", {"": (1000 * 21.1 + 400 * 41.1) / 1400}),
    }
    model = result.model
    tested_here = (r.name for r in reports_of(model) if r.section != "figures")
    assert {name for name in tested_here if not time_key(model, name)} == {
        *expected,
        "YearlySurplus",
    }
    for name, (unit, figures) in expected.items():
        assert (result.unit(name), values(result, name)) == (unit, approx(figures, abs=1e-6)), name
    costs = {"Z_fix": 120, "GenerationInvestment": 1200, "StorageInvestment": 1.5 + 4 * step}
    costs |= {"HydrogenInvestment": 5, "GenerationCost": 26000}
    assert {k: v for k, v in result.objective_parts.items() if abs(v) > 1e-6} == approx(costs)
    assert result.warnings == []


@pytest.mark.parametrize(("target", "surplus"), [(0, 0), (60, 175)])
def test_surplus_is_told_from_curtailment(target, surplus):
    """Wind that costs something is left over only to meet a target: 975 is 60 % of 975 + 650."""
    case = worked.with_column(worked.tables(2), "technologies", VariableCost=[1, 0])
    result = worked.solved(2, case, ["vre_variable_cost"], MinimumRenewShare=target)
    assert result.value("YearlySurplus").item() == approx(surplus, abs=1e-6)
    assert values(result, "TechCurtailment")["wind"] == approx(200 - surplus)


def test_hydrogen_that_is_stored_and_burnt_is_reported():
    """Half the power comes back, so a MWh from hydrogen takes 2 MWh of the 200 curtailed."""
    plants = [
        {"Tech": "electrolyser", "H2Type": "P2G", "H2Conversion": 25},
        {"Tech": "tank", "H2Type": "GasStorage", "StartLevel": 0},
        {"Tech": "engine", "H2Type": "G2P", "H2Conversion": 12.5, "CarbonContent": 0.1},
    ]
    common = {"Node": "A", "OvernightCost": 1, "Lifetime": 1}
    case = worked.tables() | {"hydrogen": pl.DataFrame([plant | common for plant in plants])}
    result = worked.solved(case=case)
    assert values(result, "HydrogenPower") == approx({"electrolyser": 5, "engine": 2.5, "tank": 0})
    assert values(result, "HydrogenPowerMade")["engine"] == approx(125)
    assert values(result, "HydrogenStoreSize")["tank"] == approx(10 / 25)
    assert values(result, "YearlyEmissions")[""] == approx((650 - 125) * 0.4 + 12.5)


def test_a_variants_cost_is_a_part_of_the_objective():
    """At 42 a MWh, lost load beats gas (42.2), but for the 1 MW that runs all year."""
    result = worked.solved(variants=["unserved_energy"], ValueOfLostLoad=42)
    assert result.objective_parts["LostLoadCost"] == approx(11 * 50 * 42)
    assert sum(result.objective_parts.values()) == approx(result.objective)


@pytest.fixture(scope="module")
def example():
    tables = {file.stem: pl.read_csv(file, n_rows=12) for file in EXAMPLE.glob("*.csv")}
    return tables | {
        "load": tables["load"].unpivot(index="Hour", variable_name="Node", value_name="Load")
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("step", "hours_in_year", "variant"),
    [(0.5, 8760, None), (1, 8760, None), (2, 8760, None), (2, 24, None), (2, 8760, "line_losses")],
)
def test_a_price_is_the_cost_of_one_more_megawatt_hour(example, step, hours_in_year, variant):
    model = worked.model_with(*[variant] * bool(variant))
    settings = {"time_ratio": step, "hours_in_year": hours_in_year, "loss_factor_tx": 1.1}
    case = worked.with_column(example, "arcs", LineLoss=[0.05] * 4) if variant else example
    load, weight = case["load"], hours_in_year / (12 * step)

    def run(change):
        changed = load.with_columns(pl.col("Load") + pl.Series(change))
        return solve(case | {"load": changed}, model, settings=settings, time_limit=30)

    base = run(np.zeros(len(load)))
    prices = base.value("Price").rename({"DemandZone": "Node"})
    prices = load.join(prices, ["Node", "Hour"], maintain_order="left")["value"].to_numpy()
    dearest, anywhere = prices == prices.max(), np.random.default_rng(0).random(len(load))
    for direction in 1.0 * dearest, anywhere:
        rise = (run(0.01 * direction).objective - base.objective) / (0.01 * weight)
        assert prices @ direction == approx(rise, rel=1e-4) and rise > 1


def test_a_store_that_is_not_built_has_no_cycles_and_no_warning():
    case = worked.with_column(worked.tables(), "storages", OvernightCostEnergy=[1e6])
    result = worked.solved(case=case)
    assert values(result, "StorageCycles") == {"battery": None}
    assert result.warnings == []


def test_an_integer_model_has_no_prices_and_says_so(tmp_path):
    worked.committed().save(tmp_path / "result")
    result = load_result(tmp_path / "result")
    for name in "Price", "ZonePrice", "MeanPrice":
        assert len(result.value(name)) == result.value(name)["value"].null_count() > 0
    (warning,) = result.warnings
    assert "integer variables" in warning and "Price, ZonePrice, MeanPrice" in warning
    assert values(result, "TechGeneration")["gas"] == approx(650)


@pytest.mark.slow
def test_a_report_that_lacks_data_is_null_with_a_warning_from_check_and_from_solve(tmp_path):
    source = """
        from dieter_dsl.base import *

        @report(Nodes_Techs, unit="MW", headline=True)
        def Headroom(n, t):
            return MaxCapacity[n, t] - Capacity[n, t]
    """
    arguments = "example", "--hours", 4, "--variant", write_model(tmp_path, source, "room.py")
    (warning,) = dieter_json("check", *arguments)["warnings"]
    assert "the report Headroom will have gaps" in warning and "technologies.csv" in warning
    done = dieter("solve", *arguments, "--out", tmp_path / "result")
    assert done.exit_code == 0 and warning in done.stderr and "n/a" in done.stdout
    room = values(load_result(tmp_path / "result"), "Headroom")
    assert room["coast, wind"] is None and room["centre, coal"] >= 0
