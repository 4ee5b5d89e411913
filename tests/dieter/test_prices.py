"""A price is the cost of one more MWh, by finite differences, however its row is written."""

import polars as pl
import pytest
from helpers import write_model
from worked_system import model_with, tables

from dieter_dsl import ModelError, build, diff, load_model, solve

SETTINGS = {"hours_in_year": 100, "interest": 0, "loss_factor_tx": 1.1}
WEIGHT, STEP = 25, 1e-3


def with_idle_zone(turbine):
    """C has no load. It can import from B, or build a turbine that pays in no single step."""
    case = tables()
    rows = {
        "nodes": [{"Node": "C", "NodeType": "TxZone", "Region": "S"}],
        "arcs": [{"From": a, "To": b, "TransferCapacity": 5} for a, b in ("BC", "CB")],
        "load": [{"Node": "C", "Hour": hour, "Load": 0.0} for hour in (1, 2, 3, 4)],
    }
    if turbine:
        plant = {"Node": "C", "Tech": "turbine", "H2Type": "G2P", "Lifetime": 1, "FuelCost": 1}
        rows["hydrogen"] = [plant | {"OvernightCost": turbine}]
    more = {n: pl.concat([case[n], pl.DataFrame(r)], how="diagonal") for n, r in rows.items()}
    return case | more


@pytest.mark.slow
@pytest.mark.parametrize(
    ("turbine", "variants", "settings"),
    [
        (0, (), {}),
        (500, (), {}),
        (0, ("unserved_energy",), {"ValueOfLostLoad": 41}),
    ],
)
def test_a_zone_with_no_load_has_the_cost_of_one_more_mwh(turbine, variants, settings):
    case = with_idle_zone(turbine)
    problem = build(case, model_with(*variants), settings=SETTINGS | settings)
    result = problem.solve()
    for zone, hour, price in result.value("Price").filter(DemandZone="C").rows()[1:3]:
        here = (pl.col("Node") == zone) & (pl.col("Hour") == hour)
        load = case["load"].with_columns(pl.col("Load") + STEP * here)
        cost = problem.update(tables={"load": load}).solve().objective
        assert price == pytest.approx((cost - result.objective) / STEP / WEIGHT, rel=1e-5)


def test_a_zone_that_nothing_can_supply_has_no_price_and_spoils_no_mean():
    case = with_idle_zone(0) | {"arcs": tables()["arcs"]}
    result = solve(case, model_with(), settings=SETTINGS)
    assert result.value("Price").filter(DemandZone="C")["value"].is_null().all()
    plain = solve(tables(), model_with(), settings=SETTINGS)
    assert result.value("MeanPrice").item() == pytest.approx(plain.value("MeanPrice").item())


def variant(folder, source):
    return write_model(folder, f"from dieter_dsl.base import *\n{source}", "changed.py")


@pytest.mark.slow
@pytest.mark.parametrize(
    "row",
    [
        "loss_factor_tx * Demand[n, h] <= Supply[n, h]",
        "(Demand[n, h] - Supply[n, h] / loss_factor_tx) / 1000 <= 0",
        "Load[n, h] + Sum(H2_P2G[n, q, h] for q in Nodes_P2G[n, :])"
        " <= Supply[n, h] / loss_factor_tx",
    ],
)
def test_the_balance_gives_the_same_prices_however_it_is_written(tmp_path, row):
    source = f"@constraint(DemandZones, Hours, replace=True)\ndef EnergyBalance(n, h): return {row}"
    changed = solve(tables(), variants=[variant(tmp_path, source)], settings=SETTINGS)
    plain = solve(tables(), model_with(), settings=SETTINGS)
    assert changed.value("MeanPrice").item() == pytest.approx(plain.value("MeanPrice").item())


SHOP = """
Need = Parameter(default=3)
x = Variable(lower=0)
y = Variable(lower=0, upper=1)
@constraint
def Enough(): return {}
@minimize
def Cost(): return 5 * x
@report
def Worth(): return dual(Enough{})
"""
ROW = "x >= Need - y"


@pytest.mark.parametrize(
    ("source", "worth"),
    [
        ("@constraint(replace=True)\ndef Enough(): return Need - y <= x", 5),
        ("@constraint(replace=True)\ndef Enough(): return Need - y == x", 5),
        ("@constraint(replace=True)\ndef Enough(): return (x + y) / 8 >= Need / 8", 5),
        ("@constraint(replace=True)\ndef Enough(): return 2 * (x + y) >= Need", 2.5),
        ("@maximize(replace=True)\ndef Cost(): return -5 * x / 1000", 5),
    ],
)
def test_a_plain_dual_keeps_its_meaning_under_a_variant(tmp_path, source, worth):
    model = load_model(write_model(tmp_path, SHOP.format(ROW, "")))
    result = solve(model=model, variants=[variant(tmp_path, source)])
    assert result.value("Worth").item() == pytest.approx(worth)


@pytest.mark.parametrize(("per", "differ"), [("", True), (", per=Need", False)])
def test_diff_counts_the_sides_of_a_row_whose_dual_would_turn(tmp_path, per, differ):
    rows = {"a.py": ROW, "b.py": "Need - y <= x"}
    old, new = (write_model(tmp_path, SHOP.format(row, per), name) for name, row in rows.items())
    assert bool(diff(old, new)) == differ


def test_per_must_be_in_the_row(tmp_path):
    with pytest.raises(ModelError, match="the row Enough has no plain term in Need"):
        load_model(write_model(tmp_path, SHOP.format("x >= 3", ", per=Need")))
