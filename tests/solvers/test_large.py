"""The package's own method on real cases. It must never need to hand over to HiGHS."""

import json

import polars as pl
import pytest
from helpers import EXAMPLE, SHARED, needs_shared
from solvers.against_simplex import compare

import dieter_dsl
from dieter_dsl.energy.importing import import_case

pytestmark = pytest.mark.slow
CASES = SHARED / "cases"
LIMITS = {"ValueOfLostLoad": 100, "CarbonBudget": 5e6}
VARIANTS = {
    "plain": [],
    "published": ["as_published"],
    "economic": ["cyclic_storage", "unserved_energy", "carbon_budget", "vre_variable_cost"],
    "technical": ["h2_balance", "line_losses"],
    "exact": ["exact_balance", "zone_exports", "store_levels"],
}


def assert_agrees_with_simplex(case, **options):
    handed_over, unique = compare(dieter_dsl.build(case, **options)._program, 4, until_unique=True)
    assert not handed_over
    assert unique


@needs_shared
@pytest.mark.parametrize("kind", VARIANTS)
@pytest.mark.parametrize("case", [*(f"mixed-{k}" for k in range(1, 7)), "germany", "nem"])
def test_each_case_with_variants(case, kind):
    settings = LIMITS if kind == "economic" else {}
    hours = {"germany": 96, "nem": 12}.get(case, 36)
    assert_agrees_with_simplex(
        CASES / case, variants=VARIANTS[kind], settings=settings, hours=hours
    )


def test_weather_years():
    usual = pl.read_csv(EXAMPLE / "availability.csv", infer_schema_length=None)
    calm = usual.with_columns(pl.exclude("Hour") * 0.6)
    series = pl.concat([usual.with_columns(Weather=1), calm.with_columns(Weather=2)])
    tables = {"weather": [1, 2], "availability": series}
    assert_agrees_with_simplex(EXAMPLE, variants=["weather_years"], tables=tables, hours=100)


def test_typical_days():
    assert_agrees_with_simplex(EXAMPLE, periods=4)


@needs_shared
@pytest.mark.parametrize(
    ("name", "hours"),
    [("model-energy", 400), ("storage-hvdc", None), ("stochastic-network", 100), ("scigrid-de", 3)],
)
def test_a_network_from_pypsa(name, hours, tmp_path):
    with pytest.importorskip("pypsa").option_context("general.allow_network_requests", False):
        import_case(SHARED / "pypsa" / f"{name}.nc", tmp_path / "case")
    assert_agrees_with_simplex(tmp_path / "case", hours=hours)


@needs_shared
def test_a_month_of_a_large_case():
    entries = json.loads((CASES / "expected.json").read_text("utf-8"))
    (expected,) = (e for e in entries if (e["case"], e["args"]) == ("nem", ["--hours=720"]))
    result = dieter_dsl.solve(CASES / "nem", hours=720, time_limit=900)
    assert result.manifest["algorithm"] == "dieter-ipm"
    assert result.objective == pytest.approx(expected["objective"], rel=1e-7)
